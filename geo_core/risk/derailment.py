"""Individual risk from trains that run off the track.

A train sweeps a strip of length s along the track, centred on the accident, to either side with
equal chance. A point at the distance d from the track, abreast of the chainage x, is hit

    f = λ E P(d) B / 2                                  (1) times a year, where
    P(d) = the chance of travelling d or more sideways  (2) linear between the rows of `travel`
    E = min(x + s/2, L) - max(x - s/2, 0)               (3) the track whose accidents sweep past x

λ is the derailments per metre and year on a segment of length L, and B what a barrier leaves.
λ, s and `travel` are the caller's, after Fredén (2001); the geometry is ours. Where the ground
is uneven or a wall has a height, d in (2) is the travel on flat ground that it takes to get there.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geo_core.base.arrays import Floats, Ints, Shapes
from geo_core.base.compiled import compiled
from geo_core.geometry.grid import Grid
from geo_core.risk.barriers import Shelter, remaining
from geo_core.risk.field import cells_near, centres
from geo_core.risk.ground import look_up
from geo_core.risk.pieces import Pieces
from geo_core.risk.shade import Obstacle
from geo_core.risk.sources import DerailmentGroup


@dataclass(frozen=True, eq=False)
class DerailmentField:
    group: DerailmentGroup
    shelter: Shelter = ()
    network: Shapes | None = None  # all the track, where the group's own may go on in another's

    @property
    def reach_m(self) -> float:
        return self.group.reach_m

    @cached_property
    def screens(self) -> Shelter:
        """The barriers without a height, which leave a share of the lethality."""
        return tuple(each for each in self.shelter if not isinstance(each[0], Obstacle))

    @property
    def uneven(self) -> bool:
        return self.group.ground is not None or len(self.screens) < len(self.shelter)

    def ways(self, foot: Floats, heading: Floats) -> Ints:
        """A number for each, which is the same for those that have the same `flat_travel_m`."""
        if self.group.ground is None or len(self.screens) < len(self.shelter):
            return np.arange(len(foot))
        section, side = self.group.ground.crossed(foot, heading)
        return 2 * section + (side > 0)

    def flat_travel_m(self, foot: Floats, heading: Floats, distance: Floats) -> Floats:
        """How far a train must be able to travel on flat ground, to come this far from the track.

        `heading` holds unit vectors away from it. See (2) in `ground.py`.
        """
        ground = self.group.ground
        gained: Floats = np.zeros(1)
        climbing: Floats = np.zeros(1)
        if ground:
            section, side = ground.crossed(foot, heading)
            gained = look_up(ground.gained_m, section, side * distance)
            climbed = look_up(ground.climbed_m, section, side * distance)
            climbing = ground.vehicle.climbing_m(climbed)
        for wall, _ in self.shelter:
            if isinstance(wall, Obstacle):
                meets = wall.distance_along(foot, heading)
                top = np.full(meets.shape, wall.height_m)
                if ground:
                    top += look_up(ground.above_lowest_m, section, side * meets)
                climbing = np.maximum(climbing, wall.vehicle.climbing_m(top) * (meets < distance))
        return distance - gained + climbing

    @cached_property
    def overhang_m(self) -> Floats:
        """How far past its segment's end a derailment on it can sweep."""
        return self.group.swept_length_m / 2

    @cached_property
    def extended(self) -> Shapes:
        """Each line, continued straight on at both ends by its overhang."""
        lines = []
        for shape, overhang in zip(self.group.shapes, self.overhang_m, strict=True):
            xy = shapely.get_coordinates(shapely.remove_repeated_points(shape))
            outward = xy[[0, -1]] - xy[[1, -2]]
            ends = xy[[0, -1]] + outward * max(overhang, 1e-3) / np.hypot(*outward.T)[:, None]
            lines.append(shapely.linestrings(np.vstack([ends[0], xy, ends[1]])))
        return np.array(lines, dtype=object)

    @cached_property
    def _track(self) -> Pieces:
        shapes = self.group.shapes if self.network is None else self.network
        return Pieces.of(shapes, np.ones(len(shapes))).cut(2 * self.reach_m)

    @cached_property
    def _swept(self) -> tuple[Pieces, Floats]:
        """The extended lines' pieces, and how far along its segment each starts."""
        pieces = Pieces.of(self.extended, self.group.rate).cut(2 * self.reach_m)
        before = np.cumsum(pieces.length) - pieces.length
        first = np.searchsorted(pieces.shape, pieces.shape)
        return pieces, before - before[first] - self.overhang_m[pieces.shape]

    def distance_to_track(self, xy: Floats) -> Floats:
        """Infinite beyond the reach."""
        distance = np.full(len(xy), np.inf)
        point, _, _, gap = _nearest(self._track, xy, self.reach_m)
        np.minimum.at(distance, point, gap)
        return distance

    def hits(self, xy: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Each point and line within reach of each other, and how often the point is hit."""
        pieces, chainage = self._swept
        point, piece, along, distance = _nearest(pieces, xy, self.reach_m)
        line = pieces.shape[piece]
        # Past a bend or a buffer stop the continuation leaves the track; the reach does not.
        to_track = self.distance_to_track(xy)
        metres, chance = np.array(self.group.travel).T
        foot = pieces.start[piece] + pieces.heading[piece] * along[:, None]
        offset, travel = xy[point] - foot, np.maximum(distance, to_track[point])
        if self.uneven:
            travel = self.flat_travel_m(foot, offset / np.maximum(distance, 1e-9)[:, None], travel)
        # (2) Travel sideways.
        reached = np.interp(travel / self.group.travel_scale[line], metres, chance, right=0)
        # (3) Exposed length.
        at, half = chainage[piece] + along, self.overhang_m[line]
        length = shapely.length(self.group.shapes)[line]
        exposed = np.clip(at + half, 0, length) - np.clip(at - half, 0, length)
        unsheltered = remaining(self.screens, foot, offset)
        # (1) Hits a year.
        return point, line, self.group.rate[line] * exposed * reached * unsheltered / 2

    def at(self, xy: Floats) -> Floats:
        """How often a year each point is hit."""
        point, _, frequency = self.hits(xy)
        return np.bincount(point, frequency, len(xy)).astype(float)

    def on(self, grid: Grid) -> Floats | None:
        close = cells_near(self._track, grid, self.reach_m)
        if not close.any():
            return None
        frequency = np.zeros(grid.shape)
        frequency[close] = self.at(centres(grid, close))
        return frequency


def _nearest(
    pieces: Pieces, xy: Floats, radius_m: float
) -> tuple[np.ndarray, np.ndarray, Floats, Floats]:
    """For each point and line: the point, the nearest piece, how far along it, and how far off."""
    xy = np.array(xy, float, order="C")
    pairs = pieces.pairs(xy, radius_m)
    figures = np.empty((len(pairs), 2))
    count = _keep_nearest(xy, pieces.table, pieces.shape, float(radius_m), pairs, figures)
    return pairs[:count, 0], pairs[:count, 1], figures[:count, 0], figures[:count, 1]


@compiled
def _keep_nearest(
    xy: Floats, pieces: Floats, line: Ints, radius_m: float, pairs: Ints, figures: Floats
) -> int:
    """Moves them to the front of `pairs`, and gives their number. The first piece wins a tie."""
    count = first_of_point = 0
    for pair in range(len(pairs)):
        point, piece = pairs[pair, 0], pairs[pair, 1]
        east, north = xy[point, 0] - pieces[piece, 0], xy[point, 1] - pieces[piece, 1]
        foot = east * pieces[piece, 2] + north * pieces[piece, 3]
        right = east * pieces[piece, 3] - north * pieces[piece, 2]
        along = min(max(foot, 0.0), pieces[piece, 4])
        distance = math.sqrt((along - foot) ** 2 + right * right)
        if distance > radius_m:
            continue
        if count and pairs[count - 1, 0] != point:
            first_of_point = count
        kept = first_of_point
        while kept < count and line[pairs[kept, 1]] != line[piece]:
            kept += 1
        if kept == count or (distance, piece) < (figures[kept, 1], pairs[kept, 1]):
            pairs[kept, 0], pairs[kept, 1] = point, piece
            figures[kept, 0], figures[kept, 1] = along, distance
            count = max(count, kept + 1)
    return count
