"""The ground and walls with a height. Lethality falls with the share of a flame that is hidden."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import shapely

from geo_core.base.arrays import Floats, Ints, Shapes
from geo_core.base.compiled import compiled
from geo_core.risk.barriers import Barrier
from geo_core.risk.ground import SPACING_M, Sections, Vehicle, hidden_by, in_section, look_up
from geo_core.risk.pieces import Pieces


@dataclass(frozen=True, eq=False)
class GroundShade(Barrier):
    """The ground is taken to run on along the route as it is in the fire's own section."""

    sections: Sections
    hidden_m: Floats  # [section, offset]
    flame_m: float

    graded: ClassVar[bool] = True
    angle_step_deg: ClassVar[float] = 20

    @cached_property
    def outline(self) -> Pieces:
        rows = np.flatnonzero(self.hidden_m.any(axis=1))
        xy, half = self.sections.xy[rows], self.sections.right[rows, ::-1] * [-1, 1] * SPACING_M / 2
        return Pieces(xy - half, xy + half, np.ones(len(rows)), rows)

    @cached_property
    def _shaded(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.outline.middle))

    def bears_on(self, shapes: Shapes) -> bool:
        return bool(self._shaded.query(shapes, "dwithin", SPACING_M).size)

    def leaves(self, origin: Floats, offset: Floats, left: float) -> Floats:
        """Each origin has its own row of offsets, or all have the same one."""
        seen = np.empty(np.broadcast_shapes(origin.shape, offset.shape)[:-1])
        if seen.size:
            section = self.sections.at(origin).reshape(len(origin))
            offsets = np.ascontiguousarray(offset, float).reshape(len(offset), -1, 2)
            ground = np.ascontiguousarray(self.hidden_m), np.ascontiguousarray(self.sections.right)
            flame = float(self.flame_m), float(left)
            _fill_seen(*ground, section, offsets, *flame, seen.reshape(len(origin), -1))
        return seen


@compiled
def _fill_seen(
    hidden_m: Floats,
    right: Floats,
    section: Ints,
    offsets: Floats,
    flame_m: float,
    least: float,
    seen: Floats,
) -> None:
    for row in range(len(section)):
        own, shared = section[row], min(row, len(offsets) - 1)
        east, north = right[own, 0], right[own, 1]
        for column in range(seen.shape[1]):
            across_m = offsets[shared, column, 0] * east + offsets[shared, column, 1] * north
            seen[row, column] = max(1 - in_section(hidden_m, own, across_m) / flame_m, least)


@dataclass(frozen=True, eq=False)
class WallShade(Barrier):
    """A wall that stands on the ground, which is flat without `sections`."""

    height_m: float
    sections: Sections | None
    eye_m: float
    flame_m: float

    graded: ClassVar[bool] = True

    def leaves(self, origin: Floats, offset: Floats, left: float) -> Floats:
        share = self.distance_along(origin, offset)
        behind = share < 1
        share = np.where(behind, share, 0)
        top, eye = np.full(share.shape, self.height_m), np.full(share.shape, self.eye_m)
        if self.sections is not None and behind.any():
            section = self.sections.at(origin)
            across_m = self.sections.across(section, offset)
            top += look_up(self.sections.heights, section, across_m * share)
            eye += look_up(self.sections.heights, section, across_m)
        return np.where(behind, np.clip(1 - hidden_by(top, eye, share) / self.flame_m, left, 1), 1)


@dataclass(frozen=True, eq=False)
class Obstacle(Barrier):
    """A wall that a derailed vehicle must climb, as it must the side of a cutting."""

    height_m: float
    vehicle: Vehicle
