"""Deaths from sampled accidents on lines and at points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from geo_core.base.arrays import Floats, Ints
from geo_core.risk.barriers import Shelter
from geo_core.risk.societal.binning import people_around
from geo_core.risk.societal.crowds import Crowd, Exposure, Memory, Role
from geo_core.risk.societal.family import Family
from geo_core.risk.societal.tally import RunningTally

VALUES_AT_ONCE = 250_000  # keeps the temporaries in the processor's cache
ACCIDENTS_AT_ONCE = (4, 1024)  # at least, and at most
SHADOW_BEARINGS = 72


def tally_accidents(
    tally: RunningTally,
    family: Family,
    shelter: Shelter,
    crowds: Sequence[Crowd],
    xy: Floats,
    frequency: Floats,
    stretch: Ints,
) -> None:
    only_means = tally.detail == "deaths"
    values = family.cells if only_means else max(2 * family.cells, family.chances.size)
    at_once = int(np.clip(VALUES_AT_ONCE / values, *ACCIDENTS_AT_ONCE))
    for first in range(0, len(xy), at_once):
        batch = slice(first, first + at_once)
        if only_means:
            tally.add_means(
                _mean_deaths(family, shelter, crowds, xy[batch]), frequency[batch], stretch[batch]
            )
            continue
        deaths, outside = deaths_by_role(family, shelter, crowds, xy[batch])
        tally.pll_outside_grid += float(outside @ frequency[batch])
        tally.add(deaths, frequency[batch], stretch[batch], family.chances, family.outcome_causes)


def deaths_by_role(
    family: Family, shelter: Shelter, crowds: Sequence[Crowd], xy: Floats
) -> tuple[dict[Role, Floats], Floats]:
    """[accident, wind direction, outcome] in each role that has any, as `family.chances` are
    ordered; and each accident's expected deaths outside the grid."""
    outside = np.zeros(len(xy))
    alike: dict[tuple[Role, Exposure], Floats] = {}
    found: list[tuple[Role, Floats]] = []
    around = _Around(family, shelter, xy)

    def recalled(crowd: Crowd, memory: Memory) -> Floats:
        return memory.at((family, shelter), xy, partial(_deaths_among, crowd, family, shelter))

    for crowd in crowds:
        if crowd.in_grid and (known := crowd.remembered(recalled)) is not None:
            found.append((crowd.role, known))
        elif (people := around.people(crowd)) is not None:
            if not crowd.in_grid and crowd.role != "replaced":
                outside += family.expected_deaths(people, crowd.exposure)
            key = crowd.role, crowd.exposure
            alike[key] = alike[key] + people if key in alike else people
    found += [(role, family.deaths(people, exposure)) for (role, exposure), people in alike.items()]
    by_role: dict[Role, Floats] = {}
    for role, deaths in found:
        by_role[role] = by_role[role] + deaths if role in by_role else deaths
    return by_role, outside


def _mean_deaths(family: Family, shelter: Shelter, crowds: Sequence[Crowd], xy: Floats) -> Floats:
    """Of each accident, with the plan."""
    around, deaths = _Around(family, shelter, xy), np.zeros(len(xy))
    for crowd in crowds:
        if crowd.role != "replaced" and (people := around.people(crowd)) is not None:
            deaths += family.expected_deaths(people, crowd.exposure)
    return deaths


@dataclass(frozen=True, eq=False)
class _Around:
    family: Family
    shelter: Shelter
    xy: Floats

    @property
    def _bearings(self) -> int:
        """A barrier's shadow needs bearings even where the footprints do not."""
        bearings = self.family.bearings
        return SHADOW_BEARINGS if self.shelter and bearings == 1 else bearings

    @cached_property
    def _unshielded(self) -> Floats:
        return _shadow(self.shelter, self.xy, self.family.radii, self._bearings)[:, None]

    def people(self, crowd: Crowd) -> Floats | None:
        family = self.family
        people = people_around(crowd.tree, self.xy, family.radii, self._bearings, family.sharpness)
        if people is None or not self.shelter:
            return people
        people *= self._unshielded
        return people if self._bearings == family.bearings else people.sum(axis=3, keepdims=True)


def _deaths_among(crowd: Crowd, family: Family, shelter: Shelter, xy: Floats) -> Floats:
    people = _Around(family, shelter, xy).people(crowd)
    if people is None:
        return np.zeros((len(xy), *family.chances.shape), np.float32)
    return family.deaths(people, crowd.exposure)


def _shadow(shelter: Shelter, xy: Floats, radii: Floats, bearings: int) -> Floats:
    """[accident, ring, bearing]: what remains of the lethality behind the barriers."""
    angle = (np.arange(bearings) + 0.5) * 2 * np.pi / bearings
    rays = np.column_stack([np.sin(angle), np.cos(angle)])
    shadow = np.ones((len(xy), len(radii) - 1, bearings), np.float32)
    middles = (radii[:-1] + radii[1:])[:, None, None] / 2 * rays
    for barrier, left in shelter:
        if barrier.graded:
            leaves = barrier.leaves(xy[:, None, None], middles[None], left)
            np.minimum(shadow, leaves, out=shadow, casting="same_kind")
            continue
        meets = barrier.distance_along(xy[:, None], rays[None])[:, None]
        behind = np.clip((radii[1:, None] - meets) / np.diff(radii)[:, None], 0, 1)
        np.minimum(shadow, 1 - behind * (1 - left), out=shadow, casting="same_kind")
    return shadow
