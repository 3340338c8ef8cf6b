"""A study's uncertainty: the ranking, the Monte Carlo bands, and the verdicts within them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NotRequired

import numpy as np
import pandas as pd

from geo_core.assessment.planning.areas import area_verdict
from geo_core.assessment.planning.criteria import individual_verdict
from geo_core.assessment.planning.kilometres import KilometreRisk
from geo_core.assessment.proposal import Proposal
from geo_core.assessment.uncertainty.accidents import Near
from geo_core.assessment.uncertainty.figures import Figures, in_cases
from geo_core.assessment.uncertainty.frequencies import Frequencies
from geo_core.assessment.uncertainty.inputs import at_random
from geo_core.assessment.uncertainty.models import ModelRecord, Models
from geo_core.assessment.uncertainty.ranking import Ranking, swing
from geo_core.assessment.uncertainty.variations import asked_for, rankable
from geo_core.base.arrays import Floats
from geo_core.base.messages import Message, joined
from geo_core.methods.facilities.method import Facilities
from geo_core.result import Part
from geo_core.result.summary import UncertaintyRecord, Verdict

PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}
MOST_AREAS_IN_TABLE, MOST_NOTED = 50, 12


class Record(UncertaintyRecord):
    """Results of the first release lack what is added here."""

    models: NotRequired[list[ModelRecord]]
    verdict_depends_on_model: NotRequired[bool | None]  # None with no plan, or no other model


def assess_uncertainty(proposal: Proposal, kilometre: KilometreRisk | None) -> Part:
    """Also gives each side of the site's profiles its `band`."""
    section = proposal.context.study.uncertainty
    if not section.enabled or not (proposal.surroundings.routes or _has_facilities(proposal)):
        return Part(None, {})
    proposal.context.progress(Message("stage.uncertainty", "Uncertainty"), 0)
    figures, frequencies = Figures(proposal, kilometre), _frequencies(proposal, kilometre)
    models = Models(figures, frequencies)
    ranking = Ranking(figures, frequencies, models, [])
    ratios = frequencies.ratios(at_random(section.draws, section.seed))
    for line, sides in zip(proposal.transects, figures.on_profiles, strict=True):
        for side, by_cause in zip(line.record["sides"], sides, strict=True):
            side["band"] = _band(in_cases(ratios, by_cause))
    verdicts, fn_band = list(_area_verdicts(figures, ratios)), None
    if kilometre and (curve := kilometre.record["with_plan"]["fn"]):
        n, f = np.array(curve)[:, 0], in_cases(ratios, figures.fn)
        fn_band = {"n": n.tolist(), **_band(f)}
        if (lines := proposal.criteria["societal"]) and kilometre.record.get("affected", True):
            heights = (f / n ** lines["slope"])[:, n >= lines["from_n"]].max(axis=1, initial=0)
            own = kilometre.record["with_plan"]["verdict"]
            verdicts.append(
                {"name": None} | _across(own, heights, partial(individual_verdict, limits=lines))
            )
    record: Record = {
        "draws": section.draws,
        "seed": section.seed,
        "ranking": ranking.records(),
        "fn_band": fn_band,
        "verdicts": verdicts,
        "models": models.records,
        "verdict_depends_on_model": models.decide,
        "notes": [*_changes(verdicts, ranking), *models.notes(), *_scope(ranking)],
    }
    return Part(record, _tables(record, ranking))


def _has_facilities(proposal: Proposal) -> bool:
    """And something to read their risk at: they have no profiles."""
    return bool(proposal.context.study.facilities) and (proposal.reached or proposal.has_people)


def _frequencies(proposal: Proposal, kilometre: KilometreRisk | None) -> Frequencies:
    origins = {line.record["route"]: np.array(line.record["origin"]) for line in proposal.transects}
    if kilometre and not proposal.plan:
        origins |= dict.fromkeys(kilometre.record["routes"], kilometre.place.centre)
    elsewhere = next(iter(origins.values()), np.array(proposal.surroundings.bounds or (0, 0))[:2])
    routes = [
        Near.of(route, origins.get(route.name, elsewhere)) for route in proposal.surroundings.routes
    ]
    methods = [each for each in proposal.surroundings.others if isinstance(each, Facilities)]
    facilities = [sites for method in methods for sites in method.sections]
    return Frequencies(proposal.surroundings.hazards, routes, proposal.context, facilities)


def _band(draws: Floats) -> dict[str, list[float]]:
    # np.percentile gives the same, but sorting is several times faster.
    rising, last = np.sort(np.ascontiguousarray(draws.T)).T, len(draws) - 1
    ranks = (divmod(percent / 100 * last, 1) for percent in PERCENTILES.values())
    found = [rising[int(at)] * (1 - on) + rising[min(int(at) + 1, last)] * on for at, on in ranks]
    return {
        name: [float(f"{value:.4g}") for value in values]
        for name, values in zip(PERCENTILES, found, strict=True)
    }


def _area_verdicts(figures: Figures, ratios: Floats) -> Iterator[dict[str, Any]]:
    proposal = figures.proposal
    if not figures.in_plan:
        return
    for area, by_cause in zip(proposal.areas, np.moveaxis(figures.at_places, 2, 0), strict=True):
        draws = in_cases(ratios, by_cause[:, :, None])
        judged = partial(
            area_verdict, area["sensitivity"], area["flags"], criteria=proposal.criteria
        )
        band = {name: values[0] for name, values in _band(draws).items()}
        yield {"name": area["name"]} | _across(area["verdict"], draws, judged) | band


def _across(own: Verdict, draws: Floats, judged: Callable[[float], Verdict]) -> dict[str, Any]:
    low, high = map(judged, np.percentile(draws, [5, 95]))
    changes = len({own, low, high}) > 1
    return {"verdict": own, "verdict_p05": low, "verdict_p95": high, "changes": changes}


def _changes(verdicts: list[dict[str, Any]], ranking: Ranking) -> Iterator[str]:
    changing = [(column, row) for column, row in enumerate(verdicts) if row["changes"]]
    changing.sort(key=lambda entry: entry[1]["name"] is not None)
    for column, row in changing[:MOST_NOTED]:
        own, low, high = (_in_words(row[key]) for key in ("verdict", "verdict_p05", "verdict_p95"))
        subject = row["name"] or Message("uncertainty.societal", "Societal risk")
        column = column if row["name"] else -1
        note = Message(
            "uncertainty.verdict_changes",
            "{subject}: the verdict is {own}, but runs from {low} to {high} within the band.",
            subject=subject,
            own=own,
            low=low,
            high=high,
        )
        if ranking.trials and (usual := ranking.usual[column]):
            most = max(ranking.trials, key=lambda t: swing(list(t.results[:, column] / usual)))
            figure = "risk" if row["name"] else "pll"
            note = joined([note, Message.coded(f"depends_most.{figure}", name=most.description)])
        yield note
    if len(changing) > MOST_NOTED:
        yield Message(
            "uncertainty.more_changes",
            "The verdicts of {count} more areas change within the band.",
            count=len(changing) - MOST_NOTED,
        )


def _in_words(verdict: Verdict) -> Message:
    return Message.coded(f"verdict_word.{verdict}")


def _scope(ranking: Ranking) -> Iterator[str]:
    figures, context = ranking.figures, ranking.figures.proposal.context
    if figures.in_plan:
        area = figures.proposal.areas[int(ranking.usual[:-1].argmax())]["name"]
        yield Message(
            "uncertainty.read_in_plan",
            "The ranking's individual risk is the plan's highest, in {area}. The table "
            "`sensitivity` has each area's.",
            area=area,
        )
    elif len(figures.places):
        yield Message(
            "uncertainty.read_on_profiles",
            "The ranking's individual risk is the highest on the profiles at {metres:g} m "
            "from a route.",
            metres=figures.profile_distance_m,
        )
    yield Message(
        "uncertainty.scope",
        "The bands cover frequencies only: traffic, goods, accident rates, releases and event "
        "trees. They leave out the choice of frequency model, footprints, weather, people and the "
        "effects of measures.",
    )
    yield from ranking.notes
    untried = sorted(rankable(context).keys() - {p.name for p in asked_for(context)})
    if untried:
        yield Message(
            "uncertainty.not_tried",
            "Not tried: {count} parameters that change footprints or people. Set "
            "footprints = true under [uncertainty] to rank them.",
            count=len(untried),
        )
    if figures.proposal.surroundings.hazards.branches:
        yield Message(
            "uncertainty.nothing_else",
            "Nothing else outside the ranking was tried, such as substances' properties, probits, "
            "wind directions and population counts.",
        )


def _tables(record: UncertaintyRecord, ranking: Ranking) -> dict[str, pd.DataFrame]:
    figures, usual = ranking.figures, ranking.usual
    # The rows of `ranking.usual` that are listed, with their figure and plan area.
    listed: list[tuple[int, str, str | None]] = [(-1, "pll", None)]
    highest_first = np.argsort(-usual[:-1], kind="stable").tolist()
    if figures.in_plan:
        areas = figures.proposal.areas
        listed += [(i, "individual_risk", areas[i]["name"]) for i in highest_first]
    else:
        listed += [(i, "individual_risk", None) for i in highest_first[:1]]
    sensitivity = [
        (rank, entry["parameter"], figure, name, *trial.settings, *trial.results[:, i] / usual[i])
        for rank, (trial, entry) in enumerate(
            zip(ranking.trials, record["ranking"], strict=True), 1
        )
        for i, figure, name in listed[: 1 + MOST_AREAS_IN_TABLE]
        if usual[i] > 0
    ]
    columns = ["rank", "parameter", "figure", "name", "low", "high", "ratio_low", "ratio_high"]
    profiles = [
        pd.DataFrame(
            {"route": line.record["route"], "side": side["side"]}
            | {"distance_m": line.record["distance_m"], **side["band"]}
        )
        for line in figures.proposal.transects
        for side in line.record["sides"]
    ]
    tables = {
        "sensitivity": pd.DataFrame(sensitivity, columns=columns),
        "profile_band": pd.concat(profiles, ignore_index=True) if profiles else pd.DataFrame(),
        "fn_band": pd.DataFrame(record["fn_band"]),
    }
    return {name: table for name, table in tables.items() if len(table)}
