"""The ground as cross-sections, and what it does to a flame's view and a vehicle's travel.

Heights z count from a section's middle, and y is the distance from there. The geometry is ours.

    H = e + (t - e) / (1 - s)                    (1) of a flame is hidden from an eye at the height
                                                     e, by a top at t, the share s of the way there
    T(d) = max(y - f D(y), y ≤ d) + c (R(d) - r) (2) of travel on flat ground takes a vehicle to d

D is the depth below the track and R the greatest climb so far, which counts where it exceeds r.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geo_core.base.arrays import Floats, Ints
from geo_core.base.compiled import compiled
from geo_core.risk.nearest import NearestWithin

HALF_WIDTH_M = 100  # sections have a height for each metre; further out, the last one holds
OFFSETS_M = np.arange(-HALF_WIDTH_M, HALF_WIDTH_M + 1.0)
SPACING_M = 10  # each section stands for this much of its line, at most
ANCHORS = np.linspace(-0.4, 0.4, 5) * SPACING_M  # they keep it apart from the next track's
OWN_M = 3  # an accident this near an anchor happens in its section
BEYOND_BEND_M = 50  # a train sweeps straight on, and so leaves a bending track


@dataclass(frozen=True, eq=False)
class Sections:
    xy: Floats  # [section, xy] of the middle
    right: Floats  # unit vectors across
    heights: Floats  # [section, offset]

    @cached_property
    def _anchors(self) -> dict[float, NearestWithin]:
        return {}

    def at(self, xy: Floats, within_m: float = OWN_M) -> Ints:
        """Each place's section, or -1."""
        if within_m not in self._anchors:
            ahead = self.right[:, ::-1] * [-1, 1]
            anchors = (self.xy[:, None] + ANCHORS[:, None] * ahead[:, None]).reshape(-1, 2)
            self._anchors[within_m] = NearestWithin(anchors, within_m)
        return self._anchors[within_m].of(xy) // len(ANCHORS)

    def across(self, section: Ints, offset: Floats) -> Floats:
        right = self.right.take(section, 0)
        return offset[..., 0] * right[..., 0] + offset[..., 1] * right[..., 1]

    def hidden_m(self, eye_m: float) -> Floats:
        """[section, offset]: how much of a flame in the middle the ground hides, by (1)."""
        sides = np.ascontiguousarray(outward(self.heights).T)
        eyes, hidden = sides + eye_m, np.zeros_like(sides)
        for top in range(1, HALF_WIDTH_M):
            share = (top / np.arange(top + 1, HALF_WIDTH_M + 1, dtype=np.float32))[:, None, None]
            behind = hidden[top + 1 :]
            np.maximum(behind, hidden_by(sides[top], eyes[top + 1 :], share), out=behind)
        return joined(hidden.T)


def hidden_by(top_m: Floats, eye_m: Floats, share: Floats) -> Floats:
    """(1)"""
    return eye_m + (top_m - eye_m) / (1 - share)


def outward(table: Floats) -> Floats:
    """[section, left or right, metres from the middle]"""
    return np.stack([table[:, HALF_WIDTH_M::-1], table[:, HALF_WIDTH_M:]], axis=1)


def joined(sides: Floats) -> Floats:
    return np.concatenate([sides[:, 0, :0:-1], sides[:, 1]], axis=1)


def look_up(table: Floats, section: Ints, across_m: Floats) -> Floats:
    """Between the table's metres, with a section for each row of `across_m`; 0 where it is -1."""
    found = np.zeros(across_m.shape)
    if len(section):
        places = np.ascontiguousarray(across_m, float).reshape(len(section), -1)
        rows = np.ascontiguousarray(section, np.int64).reshape(len(section))
        _look_up(np.ascontiguousarray(table), rows, places, found.reshape(places.shape))
    return found


@compiled
def _look_up(table: Floats, section: Ints, across_m: Floats, found: Floats) -> None:
    for row in range(len(section)):
        for column in range(across_m.shape[1]):
            found[row, column] = in_section(table, section[row], across_m[row, column])


@compiled
def in_section(table: Floats, section: int, across_m: float) -> float:
    """As `look_up`, for one place."""
    if section < 0 or math.isnan(across_m):
        return 0.0
    place = min(max(across_m + HALF_WIDTH_M, 0.0), 2 * HALF_WIDTH_M - 1e-6)
    own, metre = np.uint64(section), np.uint64(place)
    before, after = table[own, metre], table[own, metre + np.uint64(1)]
    return before + (after - before) * (place - metre)


@dataclass(frozen=True)
class Vehicle:
    """How a derailed vehicle takes slopes."""

    travel_per_fall: float  # f
    travel_per_climb: float  # c
    rolls_over_m: float  # r
    deepest_fall_m: float
    track_bed_m: float  # this near the track, the ground is at the track's height

    def climbing_m(self, climb_m: Floats) -> Floats:
        return self.travel_per_climb * np.maximum(climb_m - self.rolls_over_m, 0)


@dataclass(frozen=True, eq=False)
class Runout:
    """The terms of (2) in each section, by offset."""

    sections: Sections
    vehicle: Vehicle
    gained_m: Floats  # d less the first term
    climbed_m: Floats  # R
    above_lowest_m: Floats  # over the lowest ground on the way there

    @classmethod
    def of(cls, sections: Sections, vehicle: Vehicle) -> "Runout":
        metres = np.arange(HALF_WIDTH_M + 1, dtype=np.float32)
        heights = outward(sections.heights) * (metres > vehicle.track_bed_m)
        fallen = np.clip(-heights, 0, vehicle.deepest_fall_m)
        needed = np.maximum.accumulate(metres - vehicle.travel_per_fall * fallen, axis=2)
        above = heights - np.minimum.accumulate(heights, axis=2)
        climbed = np.maximum.accumulate(above, axis=2)
        return cls(sections, vehicle, joined(metres - needed), joined(climbed), joined(above))

    def crossed(self, foot: Floats, heading: Floats) -> tuple[Ints, Ints]:
        """The section and the side, -1 or 1, of each train that leaves the track."""
        section = self.sections.at(foot, BEYOND_BEND_M)
        return section, np.where(self.sections.across(section, heading) < 0, -1, 1)

    @cached_property
    def most_gained_m(self) -> float:
        return float(self.gained_m.max(initial=0))

    @cached_property
    def matters(self) -> bool:
        return self.most_gained_m > 0 or bool(self.vehicle.climbing_m(self.climbed_m).any())
