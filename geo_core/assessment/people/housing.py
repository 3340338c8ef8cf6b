"""Puts people into buildings, in proportion to floor area. No one is lost or counted twice."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from geo_core.assessment.people.buildings import HOMES, NONE, Buildings
from geo_core.base.arrays import Bools, Floats, Ints, Shapes
from geo_core.base.messages import Message
from geo_core.base.problems import name_rows
from geo_core.risk.people import DAY_INDOORS, NIGHT_INDOORS, People
from geo_core.study.context import Context

# Buildings stand back from the edge of their block, so an area this close to them is all mapped.
MAPPED_BEYOND_M = 30
DAY, NIGHT = slice(0, 2), slice(2, 4)  # of People.counts


@dataclass(frozen=True, eq=False)
class Housed:
    buildings: Buildings
    counts: Floats  # [building, the columns of People.counts]
    area: Ints = field(default_factory=lambda: np.empty(0, int))  # of a plan: each building's

    @property
    def occupied(self) -> Bools:
        return self.counts.sum(axis=1) > 0

    @property
    def people(self) -> People:
        return People(self.buildings.shapes, self.counts)[self.occupied]


def house(
    statistics: People, buildings: Buildings, day_by_use: bool, context: Context
) -> tuple[Floats, People]:
    """Each building's counts, and the people who stay as they were given.

    Residents go to dwellings. With `day_by_use`, those present by day go to workplaces too, and so
    do those by night in an area without dwellings.
    """
    polygons = np.flatnonzero(shapely.area(statistics.shapes) > 0)
    area, building, share = buildings.within(statistics.shapes[polygons])
    area = polygons[area]
    dwelling_m2 = buildings.floor_area_m2 * (buildings.uses == HOMES)
    steps = [(DAY, dwelling_m2), (NIGHT, dwelling_m2)]
    if day_by_use:
        day, night = buildings.people_by_use(context).T
        steps = [(DAY, day), (NIGHT, dwelling_m2), (NIGHT, night)]
    beyond, mapped = _beyond_the_buildings(statistics.shapes, np.unique(area), buildings)
    counts, unhoused = np.zeros((len(buildings), 4)), statistics.counts * mapped[:, None]
    for columns, room in steps:
        weight = room[building] * share
        total = np.bincount(area, weight, len(statistics))
        part = weight / np.where(total > 0, total, 1)[area]
        for column in range(columns.start, columns.stop):
            counts[:, column] += np.bincount(building, unhoused[area, column] * part, len(counts))
        unhoused[total > 0, columns] = 0
    outside = People(beyond, statistics.counts * (1 - mapped[:, None]))
    # An area that has no room for some of its people keeps those all over it.
    roomless = unhoused > 0
    whole = People(statistics.shapes, np.where(roomless, statistics.counts, 0))
    outside = People(outside.shapes, np.where(roomless, 0, outside.counts))
    rest = whole + outside
    rest = rest[rest.counts.sum(axis=1) > 0]
    _warn_of_the_rest(rest, statistics, buildings.file, context)
    return counts, rest


def _beyond_the_buildings(
    shapes: Shapes, rows: Ints, buildings: Buildings
) -> tuple[Shapes, Floats]:
    """The part of each area that the buildings' file does not cover, and the share that it does."""
    beyond, mapped = shapes.copy(), np.ones(len(shapes))
    nearly = buildings.extent.buffer(MAPPED_BEYOND_M, join_style="mitre")
    rows = rows[~shapely.covers(nearly, shapes[rows])]
    beyond[rows] = shapely.difference(shapes[rows], buildings.extent)
    mapped[rows] = 1 - shapely.area(beyond[rows]) / shapely.area(shapes[rows])
    return beyond, mapped


def _warn_of_the_rest(rest: People, statistics: People, file: str, context: Context) -> None:
    spread = rest[shapely.area(rest.shapes) > context.parameters["population.building_m2"]]
    left, total = (each.counts.reshape(-1, 2, 2).sum(axis=(0, 2)) for each in (spread, statistics))
    period = 1 if left[1] else 0
    if left[period]:
        context.warn(
            Message(
                "buildings.people_left",
                "{file}: {left:,.0f} of {total:,.0f} people are in areas that have no dwelling or "
                "reach beyond the buildings, and stay spread over the ground there.",
                file=file,
                left=left[period],
                total=total[period],
            )
        )


def by_use(buildings: Buildings, chosen: Bools, context: Context) -> Floats:
    """The counts that the chosen buildings' uses and floor areas suggest."""
    day, night = (buildings.people_by_use(context) * chosen[:, None]).T
    shares = (context.parameters[f"people.indoor_{period}"] for period in ("day", "night"))
    return People.of(buildings.shapes, day, night, *shares).counts


def warn_of_overfilling(housed: Housed, context: Context) -> None:
    residents, buildings = housed.counts[:, NIGHT].sum(axis=1), housed.buildings
    room_m2 = buildings.floor_area_m2 / np.maximum(residents, 1e-9)
    if len(rows := np.flatnonzero(room_m2 < context.parameters["buildings.overfilled_m2"])):
        context.warn(
            Message(
                "buildings.overfilled",
                "{file}: the residents of {rows} get as little as {room_m2:.1f} m² each. Buildings "
                "or floors are probably missing there. They are counted as placed.",
                file=buildings.file,
                rows=name_rows(buildings.rows[rows].tolist()),
                room_m2=room_m2[rows].min(),
            )
        )


def floor_area_in(areas: Shapes, buildings: Buildings) -> Floats:
    """Of each plan area; NaN where it has no building for people."""
    area, building, share = buildings.within(areas)
    room_m2 = buildings.floor_area_m2 * (buildings.uses != NONE)
    total = np.bincount(area, room_m2[building] * share, len(areas))
    return np.where(total > 0, total, np.nan)


def house_the_plan(people: People, buildings: Buildings, context: Context) -> Housed:
    """Those who are indoors go to their area's buildings, each cut to that area."""
    area, building, share = buildings.within(people.shapes)
    if len(stray := np.setdiff1d(np.arange(len(buildings)), building)):
        context.warn(
            Message(
                "buildings.outside_plan",
                "{file}: no plan area holds the buildings in {rows}, so they get no people.",
                file=buildings.file,
                rows=name_rows(buildings.rows[stray].tolist()),
            )
        )
    weight = (buildings.floor_area_m2 * (buildings.uses != NONE))[building] * share
    area, building, weight = area[weight > 0], building[weight > 0], weight[weight > 0]
    counts, indoors = np.zeros((len(area), 4)), [DAY_INDOORS, NIGHT_INDOORS]
    part = weight / np.bincount(area, weight, len(people))[area]
    counts[:, indoors] = people.counts[area][:, indoors] * part[:, None]
    cut = shapely.buffer(shapely.intersection(buildings.shapes[building], people.shapes[area]), 0)
    rows, uses = buildings.rows[building], buildings.uses[building]
    housed = Housed(Buildings(buildings.file, rows, cut, uses, weight), counts, area)
    warn_of_overfilling(housed, context)
    return housed


def present_in(people: People, housed: Housed | None, rows: Ints) -> People:
    """The people of some plan areas: in their buildings where they have any."""
    if housed is None:
        return people[rows]
    counts = people.counts.copy()
    counts[housed.area[:, None], [DAY_INDOORS, NIGHT_INDOORS]] = 0
    inside = People(housed.buildings.shapes, housed.counts)[np.isin(housed.area, rows)]
    return People(people.shapes, counts)[rows] + inside
