"""Societal risk on one kilometre.

A kilometre is whatever line lies within 500 m of a point on it, so both carriageways of a road and
both legs of a junction count. Beside a plan it also takes in the kilometre abreast of that point on
every other line near the plan's people. Each metre of line is in or out by its own place and
direction, so more line never makes a kilometre shorter, and routes' names play no part.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from geo_core.assessment.planning.criteria import curve_height, societal_verdict
from geo_core.base.arrays import Bools, Floats, Ints
from geo_core.base.compiled import compiled
from geo_core.base.runner import Runner
from geo_core.result.summary import Kilometre, SocietalCase, SocietalLines
from geo_core.risk.nearest import NearestWithin
from geo_core.risk.societal.crowds import WITH_PLAN, WITHOUT_PLAN, Crowd
from geo_core.risk.societal.model import SocietalModel
from geo_core.risk.societal.stretches import LONGEST_M, Stretches
from geo_core.risk.societal.tally import Tally

RADIUS_M = 500
BESIDE_PLAN_M = 750  # holds the whole kilometre of a line that passes within 500 m
WIDEST_M = 2 * BESIDE_PLAN_M  # from one side of the plan to the other
# Ranks kilometres where the criteria have no lines of their own.
RANKING_LINES: SocietalLines = {"acceptable": 1e-6, "intolerable": 1e-4, "slope": -1, "from_n": 1}


@dataclass(frozen=True, eq=False)
class Corridor:
    """Some stretches, and how much of each belongs to the kilometre around any point."""

    stretches: Stretches
    beside_plan: shapely.Geometry | None = None  # the ground within BESIDE_PLAN_M of its people

    def shares(self, centres: Floats) -> sparse.csr_array:
        """[centre, stretch]"""
        beside = self._are_beside(centres)
        radius_m = WIDEST_M if beside.any() else RADIUS_M
        pairs = NearestWithin(self.stretches.middle, radius_m + LONGEST_M / 2).pairs(centres)
        (centre, row), (low, high) = self._spans(centres, beside, pairs)
        values, firsts = (
            (high - low).astype(np.float32),
            np.searchsorted(centre, np.arange(len(centres) + 1)),
        )
        return sparse.csr_array((values, row.copy(), firsts), (len(centres), len(self.stretches)))

    def cut(self, centre: Floats) -> Stretches:
        rows, centres = np.arange(len(self.stretches)), centre[None]
        pairs = np.column_stack([0 * rows, rows])
        (_, rows), spans = self._spans(centres, self._are_beside(centres), pairs)
        return self.stretches[rows].cut(*spans)

    def _are_beside(self, xy: Floats) -> np.ndarray:
        if self.beside_plan is None:
            return np.zeros(len(xy), bool)
        return shapely.contains_xy(self.beside_plan, *xy.T)

    def _spans(self, centres: Floats, beside: Bools, pairs: Ints) -> tuple[Ints, Floats]:
        """The pairs whose stretch is in their centre's kilometre, and from and to what share of its
        length."""
        stretches, spans = self.stretches, np.empty((2, len(pairs)))
        lines = [stretches.first, stretches.last - stretches.first]
        lines += [self._heading, self._near_plan.T] if beside.any() else [0 * stretches.first] * 2
        count = _keep_spans(
            np.array(centres, float, order="C"), beside, np.column_stack(lines).copy(), pairs, spans
        )
        return pairs[:count].T, spans[:, :count]

    @cached_property
    def _chords(self) -> np.ndarray:
        return shapely.linestrings(np.stack([self.stretches.first, self.stretches.last], axis=1))

    @cached_property
    def _heading(self) -> Floats:
        """A crossing or a portal has that of its line. A point with no line is always abreast."""
        chord = self.stretches.last - self.stretches.first
        length = np.hypot(*chord.T)
        heading = chord / np.maximum(length, 1e-9)[:, None]
        lines, points = np.flatnonzero(length > 1e-3), np.flatnonzero(length <= 1e-3)
        point, line = shapely.STRtree(self._chords[lines]).query_nearest(
            shapely.points(self.stretches.first[points]), LONGEST_M / 4, all_matches=False
        )
        heading[points[point]] = heading[lines[line]]
        return heading

    @cached_property
    def _near_plan(self) -> Floats:
        """[from or to, stretch]"""
        first, last = self._are_beside(self.stretches.first), self._are_beside(self.stretches.last)
        span = np.stack([np.zeros(len(first)), first | last])
        for rows, end, inner in ((first & ~last, 1, 0), (last & ~first, 0, 1)):
            chords = self._chords[rows]
            share = shapely.length(shapely.intersection(chords, self.beside_plan))
            span[end, rows] = np.abs(inner - share / shapely.length(chords))
        return span


@compiled
def _keep_spans(centres: Floats, beside: Bools, lines: Floats, pairs: Ints, spans: Floats) -> int:
    """Moves those that are not empty to the front of `pairs`, and gives their number.

    `lines[stretch]` has pairs of figures: its start, chord, heading and span near the plan.
    """
    count = 0
    for pair in range(len(pairs)):
        centre, row = pairs[pair, 0], pairs[pair, 1]
        x, y = lines[row, 0] - centres[centre, 0], lines[row, 1] - centres[centre, 1]
        east, north = lines[row, 2], lines[row, 3]
        along = x * lines[row, 4] + y * lines[row, 5]
        if abs(along) > RADIUS_M + abs(east) + abs(north):
            continue
        low, high = _in_circle(x, y, east, north, float(RADIUS_M))
        if beside[centre]:  # what is abreast of the centre counts too
            chord = max(math.sqrt(east * east + north * north), 1e-9)
            start, end = _in_circle(x, y, east, north, float(WIDEST_M))
            start = max(start, (-RADIUS_M - along) / chord, lines[row, 6])
            end = min(end, (RADIUS_M - along) / chord, lines[row, 7])
            if end > start:
                low, high = (min(low, start), max(high, end)) if high > low else (start, end)
        pairs[count, 0], pairs[count, 1], spans[0, count], spans[1, count] = centre, row, low, high
        count += high > low
    return count


@compiled
def _in_circle(
    x: float, y: float, east: float, north: float, radius_m: float
) -> tuple[float, float]:
    """From and to what share of its length a chord from x, y is within a circle around 0, 0."""
    a, b, c = east * east + north * north, east * x + north * y, x * x + y * y - radius_m**2
    if a <= 1e-6:
        return 0.0, 1.0 if c <= 0 else 0.0
    root = math.sqrt(max(b * b - a * c, 0.0))
    return min(max((-b - root) / a, 0.0), 1.0), min(max((-b + root) / a, 0.0), 1.0)


@dataclass(frozen=True, eq=False)
class Place:
    """Where a kilometre is."""

    centre: Floats
    beside_plan: shapely.Geometry | None = None

    def stretches(self, model: SocietalModel) -> Stretches:
        return self._part_of(on_routes(model))

    def lines(self, lines: shapely.Geometry) -> np.ndarray:
        x, y = self.centre
        near = shapely.clip_by_rect(lines, x - WIDEST_M, y - WIDEST_M, x + WIDEST_M, y + WIDEST_M)
        xy, line = shapely.get_coordinates(shapely.get_parts(near), return_index=True)
        first = np.flatnonzero(line[:-1] == line[1:])
        edges = shapely.linestrings(np.stack([xy[first], xy[first + 1]], axis=1))
        edges = edges[shapely.length(edges) > 0]
        if not len(edges):
            return edges
        cut = self._part_of(Stretches.of([(edges, np.ones(len(edges)))]))
        pieces = shapely.linestrings(np.stack([cut.first, cut.last], axis=1).round(6))
        return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(pieces))))

    def _part_of(self, stretches: Stretches) -> Stretches:
        near = np.hypot(*(stretches.middle - self.centre).T) <= WIDEST_M + LONGEST_M
        return Corridor(stretches[near], self.beside_plan).cut(self.centre)


@dataclass(frozen=True, eq=False)
class KilometreRisk:
    place: Place
    record: Kilometre
    tally: Tally  # by cause
    lines: shapely.Geometry

    def severity(self, lines: SocietalLines | None) -> tuple[float, float]:
        """The curve's height over the intolerable line, then the expected deaths."""
        lines, case = lines or RANKING_LINES, self.record["with_plan"]
        return curve_height(case["fn"], lines) / lines["intolerable"], case["pll_per_year"]


def on_routes(model: SocietalModel) -> Stretches:
    return model.stretches[pd.notna(model.route_of(model.stretches))]


def assess_kilometre(
    place: Place,
    model: SocietalModel,
    crowds: Sequence[Crowd],
    route_lines: Mapping[str, shapely.Geometry],
    lines: SocietalLines | None,
    runner: Runner,
    stage: str,
) -> KilometreRisk:
    stretches = place.stretches(model)
    tally = model.tally(crowds, stretches, runner, stage, kilometre=True)
    judged = lines if any(not crowd.empty for crowd in crowds) else None

    def case(index: int) -> SocietalCase:
        curve = tally.curve(index)
        pll = float(tally.pll[index].sum())
        return {"pll_per_year": pll, "fn": curve, "verdict": societal_verdict(curve, judged)}

    parts = {name: cut for name, whole in route_lines.items() if len(cut := place.lines(whole))}
    middle = shapely.Point(place.centre)
    names = sorted(parts, key=lambda name: shapely.distance(parts[name], middle).min().round(1))
    shape = shapely.MultiLineString([line for name in names for line in parts[name]])
    record: Kilometre = {
        "routes": list(dict.fromkeys([*names, *model.route_of(stretches)])),
        "centre": place.centre.tolist(),
        "length_m": shape.length,
        "with_plan": case(WITH_PLAN),
        "without_plan": case(WITHOUT_PLAN),
    }
    return KilometreRisk(place, record, tally, shape)
