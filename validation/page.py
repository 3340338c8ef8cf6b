"""Fills the page's template with tables and scores."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean, median
from string import Template

from geo_core.methods.dangerous_goods.catalogue.outcomes import Calibration
from validation import clouds, examples, statute, trials
from validation.reference import PARAMETERS, Comparison

PAGE = Path(__file__).resolve().parent.parent / "docs" / "validation.md"
ARCS = PAGE.with_suffix("") / "arcs.csv"


EXAMPLE_KINDS = {
    "published": "Published figures, from transcriptions, met by code that the footprints use",
    "yardstick": "A published example of a Gaussian plume, which no footprint uses",
    "own": "Our own formulas with CoolProp's properties: a check of arithmetic only",
    "recalled": "An example as recalled, with its own radiant share and height in place of ours",
}


def page() -> str:
    template = Path(__file__).with_name("page.template.md").read_text(encoding="utf-8")
    return Template(template).substitute(
        _statute() | _field_trials() | _other_models() | _worked_examples()
    )


def _statute() -> dict[str, str]:
    every = statute.rows()
    sets = {name: statute.comparisons(some) for name, some in statute.parts().items()}
    sets["All"] = statute.comparisons(every)
    sets["All, with our own physics and no calibration"] = statute.comparisons(every, Calibration())
    short = statute.comparisons(every, short=True)
    misses = [
        [
            row.name,
            " / ".join(f"{count:,.0f}" for count in row.goods.values()),
            "held out" if row.held_out else "fitted",
            each.label,
            f"{each.reference:,.0f}",
            f"{each.ours:,.0f}",
            f"{each.ratio:.2f}",
        ]
        for row in every
        for each in statute.comparisons([row])
        if not each.within(statute.FACTOR)
    ]
    return {
        "statute_scores": _table(
            [
                "Distances of 10 m or more",
                "Within a factor of 1.5",
                "Median ratio",
                "Lowest",
                "Highest",
            ],
            ([name, *_statute_score(found)] for name, found in sets.items()),
        ),
        "statute_misses": _table(
            ["Line", "Wagons a year", "Row", "Level", "Statute, m", "Ours, m", "Ratio"], misses
        ),
        "short": str(len(short)),
        "short_met": str(sum(each.ours < statute.FACTOR * statute.SHORTEST_M for each in short)),
        "short_furthest": f"{max(each.ours for each in short):.0f}",
    } | {name: f"{PARAMETERS[f'hart.calibration.{name}']:g}" for name in vars(Calibration())}


def _statute_score(found: Sequence[Comparison]) -> list[str]:
    ratios = [each.ratio for each in found]
    met = sum(each.within(statute.FACTOR) for each in found)
    return [f"{met} of {len(found)}", *(f"{pick(ratios):.2f}" for pick in (median, min, max))]


def _field_trials() -> dict[str, str]:
    every, jack_rabbit, arcs_of = trials.trials(), trials.trials()[0], trials.arcs_of
    dense = [each for each in every if not each.is_tracer]
    lng = [each for each in every if each.series in ("Burro", "Coyote", "Maplin Sands")]
    series = {
        name: arcs_of(each for each in dense if each.series == name)
        for name in dict.fromkeys(each.series for each in dense)
    }
    series["**Dense gas**"] = arcs_of(dense)
    series["**Prairie Grass, a passive tracer**"] = arcs_of(t for t in every if t.is_tracer)
    series["**All**"] = arcs_of(every)
    in_a_study = trials.trials(without=trials.NOT_IN_A_STUDY)
    series["All, without the measured σθ"] = arcs_of(trials.trials(without=("swing_deg",)))
    series["**All, with only the class, as in a study**"] = arcs_of(in_a_study)
    series["All, with ours at the ground"] = [
        arc for trial in every for arc in trial.comparisons(on_ground=True)
    ]
    rounds = {
        name: arcs_of(each for each in every if each.round == key)
        for name, key in (
            ("First", ""),
            ("Second", "second"),
            ("Third", "third"),
            ("Fourth, blind", "fourth"),
        )
    }
    for name, key in (("First", ""), ("Fourth", "fourth")):
        rounds[f"{name}, with only the class"] = arcs_of(t for t in in_a_study if t.round == key)
    others = {
        "LNG, this model": arcs_of(lng),
        "LNG, SLAB": [arc for trial in lng for arc in trial.other_model("slab")],
        "Jack Rabbit II, this model": jack_rabbit.comparisons(),
        "Jack Rabbit II, ALOHA": jack_rabbit.other_model("aloha"),
        "Jack Rabbit II, SLAB": jack_rabbit.other_model("slab"),
    }
    return {
        "series_scores": _scores(series, "Series"),
        "round_scores": _scores(rounds, "Round"),
        "rival_scores": _scores(others),
        "tracer_ratios": _tracer_ratios(),
        "widths": _compared(["Out to", "Arc", "Observed, m", "Ours, m"], trials.widths()),
    }


def _tracer_ratios() -> str:
    by_class, rows = trials.tracers_by_class(), []
    for classes, runs in by_class.items():
        by_arc = zip(*(run.comparisons() for run in runs), strict=True)
        medians = [f"{median(arc.ratio for arc in arcs):.2f}" for arcs in by_arc]
        rows.append([", ".join(classes), *_score(trials.arcs_of(runs))[:2], *medians])
    distances = [arc.label for arc in by_class["D"][0].comparisons()]
    return _table(["Class", "Within a factor of 2", "Too low", *distances], rows)


def arcs_csv() -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["trial", "distance_m", "unit", "observed", "ours", "ratio", "ratio_at_ground"])
    for trial in trials.trials():
        distance_m, observed = trial.arcs()
        ours, on_ground = trial.predicted(distance_m), trial.predicted(distance_m, on_ground=True)
        for x, seen, high, low in zip(distance_m, observed, ours, on_ground, strict=True):
            figures = [f"{float(f'{value:.4g}'):g}" for value in (high, high / seen, low / seen)]
            writer.writerow([trial.name, f"{x:g}", trial.unit, f"{seen:g}", *figures])
    return text.getvalue()


def _other_models() -> dict[str, str]:
    curves, slab, passive = clouds.britter_mcquaid(), clouds.slab(), clouds.passive_limit()
    jets = examples.jet_fires()
    scores = {
        "Britter and McQuaid's distances": curves,
        "SLAB's distances": slab,
        "Gaussian plume, for a tracer": passive,
        "HyRAM's jet fires": jets,
    }
    return {
        "model_scores": _scores(scores),
        "curves": _compared(["Release", "Diluted to", "Workbook, m", "Ours, m"], curves),
        "slab": _compared(["Release", "Distance to", "SLAB, m", "Ours, m"], slab),
        "passive": _compared(["Weather", "Distance", "Gaussian, mg/m³", "Ours, mg/m³"], passive),
        "dutch": _compared(["Mode", "Cargo", "Dutch, m", "Ours, m"], clouds.dutch_distances()),
        "jets": _compared(["Outflow", "Quantity", "HyRAM", "Ours"], jets),
    }


def _worked_examples() -> dict[str, str]:
    worked = examples.worked_examples()
    met = {kind: [each.met for each in worked if each.kind == kind] for kind in EXAMPLE_KINDS}
    return {
        "example_scores": _table(
            ["Kind", "What it is", "Met, to within 1%"],
            (
                [kind, what, f"{sum(met[kind])} of {len(met[kind])}"]
                for kind, what in EXAMPLE_KINDS.items()
            ),
        ),
        "examples": _table(
            ["Kind", "Source", "Quantity", "Reference", "Ours", "Ratio"],
            (
                [each.kind, *_row(each.found, 5)[:4], _marked(each.found, 3, each.met)]
                for each in worked
            ),
        ),
    }


def _scores(sets: Mapping[str, Sequence[Comparison]], title: str = "Comparison") -> str:
    return _table(
        [title, "Within a factor of 2", "Too low", "Mean ratio", "Typical factor", "Worst factor"],
        ([name, *_score(found)] for name, found in sets.items()),
    )


def typical_factor(found: Sequence[Comparison]) -> float:
    """The geometric mean of the factors by which they miss, high or low."""
    return geometric_mean(max(each.ratio, 1 / each.ratio) for each in found)


def _score(found: Sequence[Comparison]) -> list[str]:
    return [
        f"{sum(each.within(2) for each in found)} of {len(found)}",
        str(sum(each.ratio < 0.5 for each in found)),
        f"{geometric_mean(each.ratio for each in found):.2f}",
        f"{typical_factor(found):.2f}",
        f"{max(max(each.ratio, 1 / each.ratio) for each in found):.1f}",
    ]


def _compared(titles: list[str], found: Iterable[Comparison]) -> str:
    return _table([*titles, "Ratio"], map(_row, found))


def _row(each: Comparison, digits: int = 3) -> list[str]:
    figures = [
        _figure(each.reference, 6 if each.reference > 1e3 else digits),
        _figure(each.ours, digits),
    ]
    return [each.group, each.label, *figures, _ratio(each)]


def _figure(value: float, digits: int) -> str:
    return f"{round(value, digits - 1 - math.floor(math.log10(value))):,g}"


def _ratio(each: Comparison) -> str:
    return _marked(each, 2, each.within(2))


def _marked(each: Comparison, decimals: int, met: bool) -> str:
    ratio = f"{each.ratio:.{decimals}f}"
    return ratio if met else f"**{ratio}, miss**"


def _table(titles: list[str], rows: Iterable[list[str]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
