"""Keeps people who are spread over an area off the tracks and roads that pass through it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geo_core.assessment.planning.setbacks import edge_m
from geo_core.base.arrays import Bools, Floats, Ints, Shapes
from geo_core.methods.dangerous_goods.frequency.model import RouteModel
from geo_core.risk.people import People
from geo_core.study.context import Context

# The lines are simplified to this, since every vertex costs the engine time. A derailment's deaths
# change by the metre, and those beside a road do not.
DETAIL_M = {"rail": 0.5, "road": 2.5}
# An area with less than this share left would pack its people into a sliver. It is widened instead.
LEAST_LEFT = 0.25
FIRST_WIDENING_M, MOST_WIDENINGS = 5, 10


@dataclass(frozen=True, eq=False)
class RouteLand:
    """The ground that the routes take up, outside tunnels, and the thinly settled edge of it."""

    lines: Shapes
    half_width_m: Floats
    thin_to_m: Floats  # from each line; no more than its half width where it has no such edge
    thin_density: float  # over that of the rest of an area

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def _widest_m(self) -> float:
        return float(max(self.half_width_m.max(), self.thin_to_m.max()))

    def cleared(self, people: People, movable: Bools) -> People:
        """Each area keeps its people, on what is left of it."""
        rows = np.flatnonzero(movable)
        if not len(self.lines) or not len(rows):
            return people
        area, line = self._tree.query(people.shapes[rows], "dwithin", self._widest_m)
        touched, firsts = np.unique(area, return_index=True)
        rows, shapes, counts = rows[touched], [], []
        for row, near in zip(rows, np.split(line, firsts)[1:], strict=True):
            parts = self._thin_and_rest(*self._free_ground(people.shapes[row], near))
            weights = shapely.area(parts) * [self.thin_density, 1]
            weights = weights if weights.any() else shapely.area(parts)
            shapes += list(parts[weights > 0])
            counts += list(np.outer(weights[weights > 0] / weights.sum(), people.counts[row]))
        moved = People(np.array(shapes, dtype=object), np.reshape(counts, (-1, 4)))
        return people[~np.isin(np.arange(len(people)), rows)] + moved

    def _free_ground(self, shape: shapely.Geometry, near: Ints) -> tuple[shapely.Geometry, Ints]:
        """With the lines that are `near` it."""
        wider, around = shape, near
        for widening in range(1, MOST_WIDENINGS + 1):
            left = _polygons(wider.difference(self._strips(wider, around, self.half_width_m)))
            if left.area >= LEAST_LEFT * shape.area:
                return left, around
            wider = shape.buffer(FIRST_WIDENING_M * 1.5**widening, quad_segs=2)
            around = self._tree.query(wider, "dwithin", self._widest_m)
        return shape, near

    def _thin_and_rest(self, ground: shapely.Geometry, near: Ints) -> Shapes:
        near = near[self.thin_to_m[near] > self.half_width_m[near]]
        if not len(near):
            return np.array([shapely.Polygon(), ground])
        edge = self._strips(ground, near, self.thin_to_m)
        return np.array([_polygons(ground.intersection(edge)), _polygons(ground.difference(edge))])

    def _strips(self, shape: shapely.Geometry, near: Ints, widths_m: Floats) -> shapely.Geometry:
        """Along those lines, where they come near the shape."""
        box = shape.bounds + np.array([-1, -1, 1, 1]) * (2 * widths_m.max() + 1)
        lines = shapely.clip_by_rect(self.lines[near], *box)
        return shapely.union_all(shapely.buffer(lines, widths_m[near], quad_segs=1))


def _polygons(shape: shapely.Geometry) -> shapely.Geometry:
    if isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def route_land(routes: Sequence[RouteModel], context: Context) -> RouteLand:
    parameters, lines, widths, thin_density = context.parameters, [], [], 1.0
    for route in routes:
        if route.spec.mode == "rail":
            pair = (
                parameters["population.track_clearance_m"],
                parameters["population.thin_within_m"],
            )
            thin_density = parameters["population.thin_density"]
        else:
            pair = edge_m(route, context) + parameters["population.road_verge_m"], 0
        in_the_open = route.segments.geometry.to_numpy()[~route.segments["tunnel"].to_numpy(bool)]
        merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(in_the_open))))
        lines += list(shapely.simplify(merged, DETAIL_M[route.spec.mode]))
        widths += [pair] * len(merged)
    half_width_m, thin_to_m = np.reshape(widths, (-1, 2)).T
    return RouteLand(np.array(lines, dtype=object), half_width_m, thin_to_m, thin_density)


def largest_part_m2(shapes: Shapes) -> Floats:
    """Many houses in one multi-polygon are still houses."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    largest = np.zeros(len(shapes))
    np.maximum.at(largest, owner, shapely.area(parts))
    return largest
