"""Everything around the plan: the sources, the weather and the people who are there now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geo_core.consequence.climate import read_weather
from geo_core.consequence.weather import Weather
from geo_core.context import Context
from geo_core.frequency.model import RouteModel
from geo_core.frequency.network import read_routes
from geo_core.geometry.grid import Bounds
from geo_core.inputs.population import read_population
from geo_core.inputs.problems import Problems
from geo_core.measures.crossings import removed_crossings
from geo_core.measures.hazards import StudyHazards, build_hazards
from geo_core.measures.idle import require_routes, warn_of_idle
from geo_core.measures.measure import Measure, read_measures
from geo_core.risk import outlines
from geo_core.risk.hazards import Hazards
from geo_core.risk.people import People
from geo_core.risk.societal.crowds import Crowd
from geo_core.risk.societal.model import SocietalModel

if TYPE_CHECKING:
    from geo_core.masts.assess import MastModel

# People are read this far beyond all reach, so that any default grid shows them.
SPARE_M = 5000


@dataclass(frozen=True, eq=False)
class Setting:
    """Slow to build and free of the plan, so it is kept while a plan is redrawn."""

    context: Context
    routes: list[RouteModel]
    masts: "MastModel | None"
    hazards: StudyHazards
    people: People
    measures: Sequence[Measure] = ()

    @cached_property
    def societal(self) -> SocietalModel:
        return SocietalModel(self.hazards)

    @cached_property
    def residents(self) -> Crowd:
        return Crowd(outlines.in_small_pieces(self.people))

    @cached_property
    def route_lines(self) -> dict[str, shapely.Geometry]:
        return {r.name: shapely.multilinestrings(r.lines.geometry.to_numpy()) for r in self.routes}

    @cached_property
    def open_railway(self) -> shapely.Geometry | None:
        """The railways outside tunnels."""
        rails = [r.segments[~r.segments["tunnel"]] for r in self.routes if r.spec.mode == "rail"]
        lines = [line for segments in rails for line in segments.geometry]
        return shapely.multilinestrings(lines) if lines else None

    @cached_property
    def bounds(self) -> Bounds | None:
        """Of the routes and masts; None in a study that has none on the map."""
        return _bounds(self.routes, self.masts)


def read_setting(context: Context) -> Setting:
    study = context.study
    routes: list[RouteModel] = []
    measures: list[Measure] = []
    masts, people, hazards = None, People.nobody(), None
    with Problems() as problems:
        with problems.gathered():
            routes = read_routes(context)
        if study.masts is not None:
            from geo_core.masts.assess import prepare

            with problems.gathered():
                masts = prepare(context)
        with problems.gathered():
            measures = read_measures(study.measures, "measures", context)
        with problems.gathered():
            weather = read_weather(context)
            # Routes that could not be read must not be reported as missing too.
            routes, hazards = measured(routes, masts, measures if routes else [], weather, context)
        people = read_people(_bounds(routes, masts), hazards, context)
    assert hazards is not None  # else its problems were raised
    return Setting(context, routes, masts, hazards, people, measures)


def measured(
    routes: Sequence[RouteModel],
    masts: "MastModel | None",
    measures: Sequence[Measure],
    weather: Weather,
    context: Context,
    traffic_factors: Mapping[str, float] | None = None,
) -> tuple[list[RouteModel], StudyHazards]:
    """The routes without their removed crossings, and all sources with the measures in place."""
    require_routes(measures, routes, context)
    removed, changed = removed_crossings(measures, routes, context), []
    for route in routes:
        gone, factor = removed[route.name], (traffic_factors or {}).get(route.name, 1)
        varied = gone or factor != 1
        changed.append(
            route.vary(context, traffic_factor=factor, without_crossings=gone) if varied else route
        )
    hazards = build_hazards(changed, masts.sources if masts else [], measures, weather, context)
    warn_of_idle(measures, changed, hazards, context)
    return changed, hazards


def read_people(sources: Bounds | None, hazards: Hazards | None, context: Context) -> People:
    study, near, people = context.study, sources, People.nobody()
    if near and hazards:
        near = widened(near, hazards.reach_m + SPARE_M)
        near = joined(near, study.grid.bounds or near)
    with Problems() as problems:
        for index, section in enumerate(study.population):
            context.progress("Reading people", index / len(study.population))
            with problems.gathered():
                people += read_population(section, context, key=f"population[{index}]", near=near)
    return people


def _bounds(routes: list[RouteModel], masts: "MastModel | None") -> Bounds | None:
    shapes = [route.segments.geometry.to_numpy() for route in routes]
    found = np.concatenate([np.empty(0, object), *shapes, *([masts.points] if masts else [])])
    return tuple(shapely.total_bounds(found).tolist()) if len(found) else None


def widened(bounds: Bounds, margin_m: float) -> Bounds:
    west, south, east, north = bounds
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def joined(a: Bounds, b: Bounds) -> Bounds:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])
