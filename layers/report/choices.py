"""Alternatives side by side, and how certain the result is."""

from typing import Any

from geo_core.result import Result
from geo_core.summary import AlternativeRecord, Sensitivity, Summary
from layers.charts import curves_chart
from layers.charts.tornado import tornado_chart
from layers.report.blocks import (
    Block,
    Cell,
    Column,
    Figure,
    Noted,
    Point,
    Points,
    Section,
    Text,
    badge,
    number_column,
    table,
)
from layers.report.parameters import status_badge
from layers.wording import MISSING, Words
from layers.wording.cells import shortened
from layers.wording.standing import area_standing, plan_standing, societal_standing

MOST_CURVES = 8
MOST_BARS = 10


def alternatives(result: Result, words: Words) -> Section | None:
    summary = result.summary
    if len(summary["alternatives"]) < 2:
        return None
    base, *others = summary["alternatives"]
    records: list[Any] = [{**base, "name": words("alternatives.base"), "description": ""}, *others]

    def against_base(value: float | None, reference: float | None, record: Any) -> Cell:
        if record is records[0] or value is None or not reference:
            return words.risk(value)
        change = value / reference - 1
        sign = "+" if change > 0 else "−" if change < 0 else "±"
        return Noted(words.risk(value), sign + words.percent(abs(change)))

    def pll(record: AlternativeRecord) -> float | None:
        return record["societal"]["pll_per_year"] if record["societal"] else None

    def overall(record: AlternativeRecord) -> Cell:
        standing = plan_standing(record["verdict"], record["plan_areas"], record["societal"])
        return badge(standing, words)

    columns = [
        Column(
            words("column.alternative"),
            lambda each: Noted(shortened(each["name"]), shortened(each["description"], 400)),
            "text",
        ),
        Column(
            words("column.highest_risk"),
            lambda each: against_base(
                each["max_individual_risk"], base["max_individual_risk"], each
            ),
        ),
        Column(words("column.pll"), lambda each: against_base(pll(each), pll(base), each)),
        Column(
            words("section.societal"),
            lambda each: badge(societal_standing(each["societal"]), words),
            "text",
        ),
        Column(words("column.plan_verdict"), overall, "text"),
    ]
    scope = words("alternatives.plan" if summary["plan_areas"] else "alternatives.worst")
    blocks: list[Block] = [Text(words("alternatives.intro"))]
    blocks += table(words, words("alternatives.table"), records, columns, note=scope)
    curves = [(each["name"], each["societal"]["fn"]) for each in records if each["societal"]]
    if any(curve for _, curve in curves):
        lines = summary["criteria"]["societal"]
        chart = curves_chart(curves[:MOST_CURVES], lines, language=words.language)
        cut = words("alternatives.cut", shown=MOST_CURVES) * (len(curves) > MOST_CURVES)
        blocks.append(Figure(f"{words('alternatives.figure')} {cut}".strip(), chart))
    measures = [Point(f"{each['name']}: {text}") for each in records for text in each["measures"]]
    if measures:
        blocks += [Text(words("alternatives.measures")), Points(measures, english=True)]
    return Section(
        "alternatives",
        words("section.alternatives"),
        blocks,
        ("alternatives",),
        rests_on=("parameters", "reproduce"),
    )


def uncertainty(result: Result, words: Words) -> Section | None:
    summary = result.summary
    record = summary["uncertainty"]
    if not summary["routes"]:
        return None
    if record is None:
        return Section(
            "uncertainty", words("section.uncertainty"), [Text(words("uncertainty.none"))]
        )
    blocks: list[Block] = []
    if record["draws"]:
        draws = words.number(record["draws"])
        blocks.append(Text(words("uncertainty.intro", draws=draws, seed=record["seed"])))
    blocks += _verdicts(summary, record["verdicts"], words)
    blocks += _ranking(record["ranking"], words)
    if record["notes"]:
        notes = Points([Point(note) for note in record["notes"]], english=True)
        blocks += [Text(words("uncertainty.notes")), notes]
    return Section(
        "uncertainty",
        words("section.uncertainty"),
        blocks,
        ("uncertainty",),
        rests_on=("parameters",),
    )


def _verdicts(summary: Summary, verdicts: list[dict[str, Any]], words: Words) -> list[Block]:
    societal = summary["societal_risk"]
    kilometre = societal["plan_kilometre"] or societal["worst_kilometre"]
    unreached = {a["name"] for a in summary["plan_areas"] if area_standing(a) == "not_reached"}

    def verdict(heading: str, key: str, figure: str) -> Column:
        def cell(row: dict[str, Any]) -> Cell:
            if row["name"] is None:
                own = societal_standing(kilometre["with_plan"] if kilometre else None)
                return badge(own if own in ("not_assessed", "no_one_reached") else row[key], words)
            if row["name"] in unreached and not row.get("p95"):
                return badge("not_reached", words)
            return Noted(badge(row[key], words), words.risk(row[figure]) if figure in row else "")

        return Column(words(heading), cell, "text")

    def name(row: dict[str, Any]) -> Cell:
        remark = words("uncertainty.changes") if row["changes"] else ""
        return Noted(shortened(row["name"] or words("section.societal")), remark)

    columns = [
        Column("", name, "text"),
        verdict("uncertainty.p05", "verdict_p05", "p05"),
        verdict("uncertainty.own", "verdict", ""),
        verdict("uncertainty.p95", "verdict_p95", "p95"),
    ]
    changing_first = sorted(verdicts, key=lambda row: not row["changes"])
    return table(words, words("uncertainty.verdicts"), changing_first, columns)


def _ranking(ranking: list[Sensitivity], words: Words) -> list[Block]:
    def ratios(pair: list[float] | None) -> str:
        return " / ".join(f"×{words.significant(ratio)}" for ratio in pair) if pair else MISSING

    columns = [
        Column(
            words("column.parameter"), lambda e: Noted(e["description"], e["parameter"]), "english"
        ),
        Column(words("column.status"), lambda each: status_badge(each["status"], words), "text"),
        Column(
            words("uncertainty.tried"), lambda each: f"{each['low']} / {each['high']}", "english"
        ),
        number_column(words("uncertainty.individual"), "individual_risk", ratios),
        number_column("PLL", "pll", ratios),
    ]
    blocks: list[Block] = []
    bars = []
    for each in ranking[:MOST_BARS]:
        pairs = [pair for pair in (each["individual_risk"], each["pll"]) if pair]
        if pairs:
            low, high = max(pairs, key=lambda p: max(1, *p) / max(min(1, *p), 1e-12))
            bars.append((each["parameter"], low, high))
    if bars:
        settings = words("uncertainty.low"), words("uncertainty.high")
        chart = tornado_chart(bars, words("chart.ratio"), settings, language=words.language)
        blocks.append(Figure(words("uncertainty.figure"), chart))
    note = words("uncertainty.ranking_note")
    return blocks + table(
        words, words("uncertainty.ranking"), ranking, columns, at_most=25, note=note, style="dense"
    )
