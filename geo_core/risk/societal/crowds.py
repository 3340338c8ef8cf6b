"""Groups of people who count in different cases or are protected differently."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import shapely

from geo_core.base.arrays import Floats, Shapes
from geo_core.base.runner import Arrays
from geo_core.consequence.footprint import Kind
from geo_core.risk.people import People
from geo_core.risk.pieces import about_within
from geo_core.risk.societal.people_tree import PeopleTree

Role = Literal["existing", "planned", "replaced"]
WITH_PLAN, WITHOUT_PLAN = 0, 1
Kept = TypeVar("Kept", Floats, Arrays)
# Among this many houses, the rounding of each to its middle evens out.
MANY_HOUSES, HOUSE_M, FAR_M = 2000, 30, 120
MOST_REMEMBERED_BYTES, BYTES_PER_ROW = 200_000_000, 200


class Exposure(NamedTuple):
    """How a crowd's people are spread over day and night, in and out, and how well protected."""

    mixtures: tuple[tuple[float, ...], ...]
    indoor_factors: tuple[tuple[Kind, float], ...]


class Memory:
    """What has been worked out about a crowd, such as its deaths in each accident so far.

    It is emptied when full.
    """

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._bytes = 0

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memory, ()

    def of(self, key: Hashable, compute: Callable[[], Kept]) -> Kept:
        if (found := self._kept.get(key)) is None:
            found = self._kept[key] = self._counted(compute())
        return found

    def at(self, key: Hashable, xy: Floats, compute: Callable[[Floats], Floats]) -> Floats:
        """A row for each place. `compute` gives those of the places that are new."""
        known = self._kept.setdefault(key, {})
        places = (xy[:, 0] + 1j * xy[:, 1]).tolist()
        if missing := [at for at, place in enumerate(places) if place not in known]:
            rows = self._counted(compute(xy[missing]))
            known.update(zip([places[at] for at in missing], rows, strict=True))
        return np.array([known[place] for place in places])

    def is_new(self, key: Hashable) -> bool:
        """True only the first time that it is asked."""
        new = key not in self._kept
        self._kept[key] = None
        return new

    def _counted(self, found: Kept) -> Kept:
        if self._bytes > MOST_REMEMBERED_BYTES:
            self._kept, self._bytes = {}, 0
        if isinstance(found, np.ndarray):
            self._bytes += found.nbytes + len(found) * BYTES_PER_ROW
        else:
            self._bytes += sum(each.nbytes for each in found.values())
        return found


@dataclass(frozen=True, eq=False)
class Crowd:
    people: People
    role: Role = "existing"
    in_grid: bool = True
    # What remains of each kind's lethality indoors, where buildings are better than usual.
    indoor_factors: Mapping[Kind, float] = field(default_factory=dict)
    # For those who stay while a plan is redrawn. It changes no figure.
    remembers: bool = False
    # If given, the many small outlines that lie far from all these count as points.
    sources: Shapes | None = None
    multiple_of: tuple["Crowd", float] | None = None  # whose remembered deaths serve for it too

    @cached_property
    def empty(self) -> bool:
        return not self.people.counts.any()

    @cached_property
    def tree(self) -> PeopleTree:
        return PeopleTree(_far_ones_as_points(self.people, self.sources))

    def without_memory(self) -> "Crowd":
        """For a sum that is made once. It shares the tree."""
        twin = replace(self, remembers=False)
        if not self.empty:
            vars(twin)["tree"] = self.tree
        return twin

    def times(self, factor: float) -> "Crowd":
        """So many more people in the same places, who die in proportion."""
        people = People(self.people.shapes, self.people.counts * factor)
        return replace(self, people=people, remembers=False, multiple_of=(self, factor))

    def remembered(self, deaths: Callable[["Crowd", Memory], Floats]) -> Floats | None:
        """None if neither it nor the crowd that it is a multiple of has a memory."""
        crowd, factor = self.multiple_of or (self, 1)
        if crowd.memory is None:
            return None
        found = deaths(crowd, crowd.memory)
        return found if factor == 1 else found * np.float32(factor)

    @cached_property
    def memory(self) -> Memory | None:
        return Memory() if self.remembers else None

    @cached_property
    def exposure(self) -> Exposure:
        mixtures = tuple(map(tuple, self.tree.mixtures.tolist()))
        return Exposure(mixtures, tuple(sorted(self.indoor_factors.items())))


def _far_ones_as_points(people: People, sources: Shapes | None) -> People:
    if sources is None or len(people) < MANY_HOUSES:
        return people
    west, south, east, north = shapely.bounds(people.shapes).T
    far = np.hypot(east - west, north - south) <= HOUSE_M
    far[far] = ~about_within(people.shapes[far], sources, FAR_M)
    yards = sources[shapely.get_dimensions(sources) == 2]
    far[shapely.STRtree(yards).query(people.shapes, "intersects")[0]] = False
    if far.sum() < MANY_HOUSES:
        return people
    return People(np.where(far, shapely.centroid(people.shapes), people.shapes), people.counts)
