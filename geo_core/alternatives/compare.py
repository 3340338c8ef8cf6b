"""Assesses the alternatives, each on the study's own kilometre where its plan allows."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_core.alternatives.read import Alternative
from geo_core.measures.crossings import crossings_of
from geo_core.measures.idle import kinds_reaching
from geo_core.measures.measure import INDOORS, Measure
from geo_core.planning.kilometres import RADIUS_M, Centres, KilometreRisk
from geo_core.result import Part
from geo_core.runner import Runner
from geo_core.site import Site
from geo_core.study.schema import AS_IT_STANDS
from geo_core.summary import AlternativeRecord

# A layout whose own kilometre lies further off than this is judged on that one.
FURTHEST_SHIFT_M = RADIUS_M / 2
LEAST_CHANGE = 0.005  # a smaller one can come from where the accidents are sampled


def compare(
    site: Site, kilometre: KilometreRisk | None, centres: Centres, others: Sequence[Alternative]
) -> Part:
    """`kilometre` is the one that the study is judged on, and `centres` its middles."""
    if not others and not site.measures:
        return Part([], {})
    records = [_record(AS_IT_STANDS, "", site.measures, site, kilometre)]
    for done, alternative in enumerate(others):
        runner = _within(site.runner, done, len(others))
        runner.progress("", 0)
        records.append(_assessed(alternative, runner, centres, records[0]))
        alternative.pass_on_warnings(site.context)
    layers = _tables(records) if others else {}
    drawn = [(AS_IT_STANDS, measure) for measure in site.measures]
    drawn += [(other.spec.name, measure) for other in others for measure in other.measures]
    rows = [
        (name, m.spec.name, m.kind, m.in_words(site.context.parameters), m.shape)
        for name, m in drawn
        if len(m.lines)
    ]
    if rows:
        columns = ["alternative", "name", "kind", "effect", "geometry"]
        layers["measures"] = gpd.GeoDataFrame(rows, columns=columns, crs=site.context.crs)
    return Part(records, layers)


def _within(runner: Runner, done: int, count: int) -> Runner:
    """Reports one alternative's progress as part of that of all."""

    def progress(stage: str, share: float) -> None:
        runner.progress("Alternatives", (done + share) / count)

    return replace(runner.local(), progress=progress)


def _assessed(
    alternative: Alternative, runner: Runner, centres: Centres, base: AlternativeRecord
) -> AlternativeRecord:
    spec, site = alternative.spec, replace(alternative.site, runner=runner)
    centres = _centres(site, centres)
    kilometre = site.kilometre(centres, "") if centres and site.has_people else None
    record = _record(spec.name, spec.description, alternative.measures, site, kilometre)
    compared = [*(site.plan.shapes if site.plan else ()), *([kilometre.lines] if kilometre else ())]
    if not compared:
        site.context.warn("there is nothing to compare: it has no plan, and reaches no people.")
        return record
    for measure in alternative.measures:
        if not _bears_on(measure, shapely.GeometryCollection(compared), site):
            cause = "lies too far from the plan and the kilometre to show in the comparison."
            measure.warn(cause, site.context)
    if _alike(base, record):
        site.context.warn(f"it changes no risk in the comparison by {LEAST_CHANGE:.1%} or more.")
    return record


def _centres(site: Site, usual: Centres) -> Centres:
    lines = site.setting.route_lines
    if not site.reached:
        middle = next(iter(usual.values()), None)
        if middle is None:
            return {}
        near = [
            name for name in lines if lines[name].distance(shapely.Point(middle)) < RADIUS_M - 1
        ]
        return dict.fromkeys(near, middle)
    own = site.plan_centres
    shifts_m = [float(np.hypot(*(own[name] - usual[name]))) for name in own if name in usual]
    if shifts_m and max(shifts_m) <= FURTHEST_SHIFT_M:
        kept = {
            name: centre
            for name, centre in usual.items()
            if lines[name].distance(shapely.Point(centre)) < FURTHEST_SHIFT_M
        }
        return kept | {name: centre for name, centre in own.items() if name not in kept}
    if usual:
        site.context.warn(
            "its plan lies beside another kilometre than the study's, and its societal risk is "
            "for that one."
        )
    return own


def _bears_on(measure: Measure, compared: shapely.Geometry, site: Site) -> bool:
    hazards, shape = site.setting.hazards, measure.shape
    if measure.kind in INDOORS:
        return True
    if measure.kind == "removed_crossing":
        points = crossings_of(measure, site.setting.routes, site.context).geometry.to_numpy()
        return bool(shapely.dwithin(points, compared, hazards.reach_m).any())
    kinds = ["pool_fire"] if measure.kind == "ditch" else measure.remaining(site.context.parameters)
    reaches_m = kinds_reaching(shape, kinds, hazards).values()  # type: ignore[arg-type]
    # One that nothing reaches has been reported already.
    return not reaches_m or shape.distance(compared) < max(reaches_m)


def _alike(*pair: AlternativeRecord) -> bool:
    uses = [[(a["name"], a["sensitivity"]) for a in record["plan_areas"]] for record in pair]
    figures = [
        [area["max_individual_risk"] for area in record["plan_areas"]]
        + [record["societal"]["pll_per_year"] if record["societal"] else 0]
        for record in pair
    ]
    return uses[0] == uses[1] and np.allclose(figures[1], figures[0], rtol=LEAST_CHANGE, atol=0)


def _record(
    name: str,
    description: str,
    measures: Sequence[Measure],
    site: Site,
    kilometre: KilometreRisk | None,
) -> AlternativeRecord:
    return {
        "name": name,
        "description": description,
        "measures": [measure.in_words(site.context.parameters) for measure in measures],
        "verdict": site.verdict_with(kilometre if site.reached else None),
        "max_individual_risk": max((a["max_individual_risk"] for a in site.areas), default=None),
        "plan_areas": site.areas,
        "societal": kilometre.record["with_plan"] if kilometre else None,
    }


def _tables(records: Sequence[AlternativeRecord]) -> dict[str, pd.DataFrame]:
    overview, areas, curves = [], [], []
    for record in records:
        name, societal = record["name"], record["societal"]
        overview.append(
            {
                "alternative": name,
                "description": record["description"],
                "effect": " ".join(record["measures"]),
                "max_individual_risk": record["max_individual_risk"],
                "pll": societal["pll_per_year"] if societal else None,
                "societal_verdict": societal["verdict"] if societal else "not_assessed",
                "verdict": record["verdict"],
            }
        )
        keys = ("name", "land_use", "day", "night", "max_individual_risk", "verdict")
        areas += [
            {"alternative": name} | {key: dict(area)[key] for key in keys}
            for area in record["plan_areas"]
        ]
        curves += [
            {"alternative": name, "n": n, "f": f} for n, f in (societal["fn"] if societal else ())
        ]
    tables = {
        "alternatives": pd.DataFrame(overview).astype({"max_individual_risk": float, "pll": float}),
        "alternative_areas": pd.DataFrame(areas),
        "alternative_fn_curves": pd.DataFrame(curves),
    }
    return {name: table for name, table in tables.items() if len(table)}
