"""Everything around the plan: the sources, the weather and the people who are there now."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geo_core.consequence.catalogue import build_catalogue
from geo_core.consequence.climate import read_weather
from geo_core.consequence.weather import Weather
from geo_core.context import Context
from geo_core.frequency.model import RouteModel
from geo_core.frequency.network import read_routes
from geo_core.frequency.sources import route_sources
from geo_core.geometry.grid import Bounds
from geo_core.inputs.population import read_population
from geo_core.inputs.problems import Problems
from geo_core.risk import outlines
from geo_core.risk.hazards import Hazards
from geo_core.risk.people import People
from geo_core.risk.societal.crowds import Crowd
from geo_core.risk.societal.model import SocietalModel
from geo_core.risk.sources import DerailmentGroup, SourceGroup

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
    hazards: Hazards
    people: People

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
    masts, people, weather, hazards = None, People.nobody(), None, None
    with Problems() as problems:
        with problems.gathered():
            routes = read_routes(context)
        if study.masts is not None:
            from geo_core.masts.assess import prepare

            with problems.gathered():
                masts = prepare(context)
        with problems.gathered():
            weather = read_weather(context)
            hazards = build_hazards(routes, masts, weather, context)
        near = _bounds(routes, masts)
        if near and hazards:
            near = widened(near, hazards.reach_m + SPARE_M)
            near = joined(near, study.grid.bounds or near)
        for index, section in enumerate(study.population):
            context.progress("Reading people", index / len(study.population))
            with problems.gathered():
                people += read_population(section, context, key=f"population[{index}]", near=near)
    assert hazards is not None  # else its problems were raised
    return Setting(context, routes, masts, hazards, people)


def build_hazards(
    routes: list[RouteModel], masts: "MastModel | None", weather: Weather, context: Context
) -> Hazards:
    groups: list[SourceGroup] = []
    derailments: list[DerailmentGroup] = []
    modes = dict.fromkeys(route.spec.mode for route in routes if route.spec.model != "given")
    catalogues = {mode: build_catalogue(mode, weather, context) for mode in modes}
    for route in routes:
        releases, trains = route_sources(route, catalogues.get(route.spec.mode, []), context)
        groups += releases
        derailments += trains
    return Hazards([*groups, *(masts.sources if masts else [])], derailments, weather)


def _bounds(routes: list[RouteModel], masts: "MastModel | None") -> Bounds | None:
    shapes = [route.segments.geometry.to_numpy() for route in routes]
    found = np.concatenate([np.empty(0, object), *shapes, *([masts.points] if masts else [])])
    return tuple(shapely.total_bounds(found).tolist()) if len(found) else None


def widened(bounds: Bounds, margin_m: float) -> Bounds:
    west, south, east, north = bounds
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def joined(a: Bounds, b: Bounds) -> Bounds:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])
