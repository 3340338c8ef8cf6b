"""Reads people from points, polygons or a raster."""

from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geo_core.arrays import Bools, Floats, Shapes
from geo_core.context import Context
from geo_core.errors import InputError
from geo_core.geometry.grid import Bounds
from geo_core.inputs.attributes import numbers, texts
from geo_core.inputs.features import RASTER_SUFFIXES, Table, opened, read_features
from geo_core.inputs.files import blamed_on
from geo_core.inputs.problems import Problems, counted, name_rows
from geo_core.risk.people import People
from geo_core.study.places import Population

# People per m². A packed crowd has 4, and an office tower about 1 on its own footprint. Whole
# city blocks stay below 0.2, so a hectare or more cannot hold what a building can.
MAX_DENSITY = 4.0
MAX_DISTRICT_DENSITY = 0.2
DISTRICT_M2 = 10_000
# A polygon a hundredth of a circle's roundness is a strip some 300 times longer than it is wide.
_SLIVER_ROUNDNESS = 0.01


def read_population(
    section: Population, context: Context, *, key: str, near: Bounds | None
) -> People:
    """The people of one source, without those whose feature or cell lies wholly outside `near`."""
    table = _read_raster(section, context, key, near)
    if table is None:
        table = read_features(section, context, key=key, geometry="any")
        day, night = _counts(table, section, context, key)
        day, night = _count_once(table, day, night, section, context, key)
    elif len(table):
        day, night = _counts(table, section, context, key, "band_1")
    else:
        context.warn(f"{section.path}: nobody in it is within reach of the study's hazards.")
        return People.nobody()
    shapes = table.frame.geometry.to_numpy()
    occupied = (day > 0) | (night > 0)
    kept = occupied & _touches(shapes, near)
    if not occupied.any():
        context.warn(f"{section.path} holds no people: all its counts are 0.")
    elif not kept.any():
        context.warn(f"{section.path}: nobody in it is within reach of the study's hazards.")
        return People.nobody()
    return people_from(table.take(kept), day[kept], night[kept], section, context, key=key)


def people_from(
    table: Table, day: Floats, night: Floats, section: Population, context: Context, *, key: str
) -> People:
    """One row of People for each of the table's, split into indoors and outdoors."""
    shares = []
    with Problems() as problems:
        for name in ("indoor_day", "indoor_night"):
            with problems.gathered():
                attribute = getattr(section, name)
                share = numbers(table, name, attribute, context, key=key, default=np.nan, maximum=1)
                if np.isnan(share).any():
                    share[np.isnan(share)] = context.parameters[f"people.{name}"]
                shares.append(share)
    shapes = table.frame.geometry.to_numpy()
    _warn_of_density(table, shapes, np.maximum(day, night), context)
    people = People.of(shapes, day, night, *shares)
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    if not several.any():
        return people
    points, owner = shapely.get_parts(shapes[several], return_index=True)
    counts = people.counts[several][owner] / np.bincount(owner)[owner, None]
    return people[~several] + People(points, counts)


def _read_raster(
    section: Population, context: Context, key: str, near: Bounds | None
) -> Table | None:
    """The populated cells, or None if the source is not a raster."""
    if PurePath(section.path.strip()).suffix.lower() not in (*RASTER_SUFFIXES, ".zip"):
        return None
    with blamed_on(section.path, key), opened(section, context, key) as (path, source):
        if path.suffix.lower() not in RASTER_SUFFIXES:
            return None
        from geo_core.inputs.raster import read_cells_with_people

        return read_cells_with_people(path, source, context, near)


def _counts(
    table: Table, section: Population, context: Context, key: str, *aliases: str
) -> tuple[Floats, Floats]:
    counts = []
    with Problems() as problems:
        for i in np.flatnonzero(shapely.get_dimensions(table.frame.geometry.to_numpy()) == 1):
            problems.add(table.problem(i, "this is a line, and people need a point or a polygon"))
        only_band = aliases if len(table.names) == 1 else ()
        for name in ("day", "night"):
            with problems.gathered():
                attribute = getattr(section, name)
                counts.append(numbers(table, name, attribute, context, key=key, aliases=only_band))
    return counts[0], counts[1]


def _touches(shapes: Shapes, near: Bounds | None) -> Bools:
    if near is None:
        return np.ones(len(shapes), dtype=bool)
    west, south, east, north = shapely.bounds(shapes).T
    return (east >= near[0]) & (north >= near[1]) & (west <= near[2]) & (south <= near[3])


def _count_once(
    table: Table, day: Floats, night: Floats, section: Population, context: Context, key: str
) -> tuple[Floats, Floats]:
    """Shares by area a count that every polygon of one place repeats."""
    area = shapely.area(table.frame.geometry.to_numpy())
    if section.count_once_per is None:
        _warn_of_repeats(table, np.maximum(day, night), area, context)
        return day, night
    column = table.required_column(section.count_once_per, f"{key}.count_once_per")
    places = texts(table, column, None, context, key=key, default=None)
    place = pd.factorize(places)[0]
    place[place < 0] = place.max() + 1 + np.arange((place < 0).sum())  # each on its own
    first = np.unique(place, return_index=True)[1][place]
    if len(differing := np.flatnonzero((day != day[first]) | (night != night[first]))):
        raise InputError(
            table.problem(
                i,
                f"its count differs from that of row {table.rows[first[i]]}, which is also "
                f"{places[i]}, so `count_once_per` cannot tell which is right",
                column,
            )
            for i in differing
        )
    weight = np.where(np.bincount(place, area)[place] > 0, area, 1.0)
    share = weight / np.bincount(place, weight)[place]
    return day * share, night * share


def _warn_of_repeats(table: Table, count: Floats, area: Floats, context: Context) -> None:
    """Looks for a column that names places, each with one count on polygons of unlike size."""
    rows = np.flatnonzero((count > 0) & (area > 0))
    if len(np.unique(count[rows])) in (0, len(rows)) or np.ptp(area[rows]) < 0.05 * area.max():
        return
    found: dict[str, Any] = {}
    for column in table.names:
        cells = table.cells(column)[rows]
        values = pd.Series(count[rows])
        groups = values.groupby(pd.factorize(cells.astype(str))[0])
        repeats = groups.cumcount().to_numpy() > 0
        # Chance repeats small counts; and a column with one value for each count is the count.
        is_place = groups.ngroups > values.nunique() or table.frame[column].dtype.kind not in "iuf"
        if is_place and (groups.nunique() == 1).all() and values[repeats].sum() >= 200:
            found[column] = groups.ngroups, values[repeats].sum()
    if found:
        column = max(found, key=lambda name: found[name][0])
        context.warn(
            f"{table.file}: polygons with the same {column} have the same count. If that is the "
            f"total for them all, {found[column][1]:,.0f} people too many are counted: set "
            f'count_once_per = "{column}" to share it by area.'
        )


def _warn_of_density(table: Table, shapes: Shapes, count: Floats, context: Context) -> None:
    area = shapely.area(shapes)
    sliver = 4 * np.pi * area < _SLIVER_ROUNDNESS * shapely.length(shapes) ** 2
    limit = np.where(sliver | (area >= DISTRICT_M2), MAX_DISTRICT_DENSITY, MAX_DENSITY)
    if len(dense := np.flatnonzero((area > 0) & (count > limit * area))):
        worst = dense[np.argmax(count[dense] / area[dense])]
        context.warn(
            f"{table.file}: {counted(len(dense), 'area')} with an impossible density "
            f"({name_rows(table.rows[dense].tolist())}), at worst {count[worst]:,.0f} people on "
            f"{area[worst]:,.3g} m². Clipping leaves slivers that keep a whole area's count. They "
            "are counted as given: correct them, or leave them out with `where`."
        )
