"""Reads people from points, polygons or a raster."""

from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geo_core.base.arrays import Bools, Floats, Shapes
from geo_core.base.errors import InputError
from geo_core.base.messages import Message
from geo_core.base.problems import Problems, name_rows
from geo_core.geometry.grid import Bounds
from geo_core.inputs.attributes import numbers, texts
from geo_core.inputs.features import RASTER_SUFFIXES, FeatureTable, opened, read_features
from geo_core.inputs.files import ambiguous, blamed_on
from geo_core.inputs.outlines import closed_as_areas
from geo_core.inputs.repeated_people import warn_of_twins
from geo_core.inputs.site import read_at_site
from geo_core.inputs.where import apply_where
from geo_core.risk.people import People
from geo_core.study.context import Context
from geo_core.study.places import Population

# People per m² of ground, above which a count is doubted. These only decide when to warn.
_PACKED_CROWD = 4.0
_TOWER_BLOCK = 0.5  # residents, on its own footprint
_DISTRICT = 0.2  # over a hectare or more
_SLIVER = 0.002  # on a strip some 150 times longer than it is wide, which has this roundness:
_SLIVER_ROUNDNESS = 0.02
_MANY = 200  # a count this large is not repeated by chance, nor put on a token polygon


def read_population(
    section: Population, context: Context, *, key: str, near: Bounds | None
) -> People:
    """The people of one source, without those whose feature or cell lies wholly outside `near`."""
    table = _read_raster(section, context, key, near)
    is_raster = table is not None
    if table is None:
        table = _read_features(section, context, key, near)
        day, night = _counts(table, section, context, key)
        day, night = count_once(table, day, night, section, context, key=key, near=near)
    elif len(table):
        table = apply_where(table, section.where, context.warn, key)
        day, night = _counts(table, section, context, key, "band_1")
    else:
        context.warn(_out_of_reach(section.path))
        return People.nobody()
    people = _people(table, day, night, section, context, key)
    _warn_of_density(table, day, night, context, near, is_raster)
    warn_of_twins(table, day, night, _touches(table.frame.geometry.to_numpy(), near), context, key)
    occupied = people.counts.any(axis=1)
    kept = occupied & _touches(people.shapes, near)
    if not occupied.any():
        context.warn(
            Message(
                "people.all_zero",
                "{file} holds no people: all its counts are 0.",
                file=section.path,
            )
        )
    elif not kept.any():
        context.warn(_out_of_reach(section.path))
    return people[kept]


def _read_features(
    section: Population, context: Context, key: str, near: Bounds | None
) -> FeatureTable:
    if section.count_once_per is not None:  # a place's count is shared among all its polygons
        table = read_features(section, context, key=key, geometry="any")
    else:
        # An accident that reaches the site also reaches people as far beyond it.
        table = read_at_site(section, context, key=key, geometry="any", reaches=2, near=near)
    return closed_as_areas(table, context)


def _out_of_reach(file: str) -> Message:
    return Message(
        "people.out_of_reach",
        "{file}: nobody in it is within reach of the study's hazards.",
        file=file,
    )


def people_from(
    table: FeatureTable,
    day: Floats,
    night: Floats,
    section: Population,
    context: Context,
    *,
    key: str,
) -> People:
    """The table's people, indoors and outdoors. Rows keep their order, but for multi-points."""
    _warn_of_density(table, day, night, context, None)
    return _people(table, day, night, section, context, key, gaps_are_usual=True)


def _people(
    table: FeatureTable,
    day: Floats,
    night: Floats,
    section: Population,
    context: Context,
    key: str,
    gaps_are_usual: bool = False,
) -> People:
    shares = []
    with Problems() as problems:
        for name in ("indoor_day", "indoor_night"):
            with problems.gathered():
                read = partial(numbers, table, name, getattr(section, name), context, key=key)
                if np.isnan(share := read(default=np.nan, maximum=1)).any():
                    usual = context.parameters[f"people.{name}"]
                    # Read again with the default, so that empty cells are told of.
                    share = (
                        np.nan_to_num(share, nan=usual) if gaps_are_usual else read(default=usual)
                    )
                shares.append(share)
    shapes = table.frame.geometry.to_numpy()
    people = People.of(shapes, day, night, *shares)
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    if not several.any():
        return people
    points, owner = shapely.get_parts(shapes[several], return_index=True)
    counts = people.counts[several][owner] / np.bincount(owner)[owner, None]
    return people[~several] + People(points, counts)


def _read_raster(
    section: Population, context: Context, key: str, near: Bounds | None
) -> FeatureTable | None:
    """The populated cells, or None if the source is not a raster."""
    if PurePath(section.path.strip()).suffix.lower() not in (*RASTER_SUFFIXES, ".zip"):
        return None
    with blamed_on(section.path, key), opened(section, context, key) as (path, source):
        if path.suffix.lower() not in RASTER_SUFFIXES:
            return None
        from geo_core.inputs.raster import read_cells_with_people

        return read_cells_with_people(path, source, context, near)


def _counts(
    table: FeatureTable, section: Population, context: Context, key: str, *aliases: str
) -> tuple[Floats, Floats]:
    counts = []
    with Problems() as problems:
        for i in np.flatnonzero(shapely.get_dimensions(table.frame.geometry.to_numpy()) == 1):
            problems.add(
                table.problem(
                    i,
                    Message("people.line", "this is a line, and people need a point or a polygon"),
                )
            )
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


def count_once(
    table: FeatureTable,
    day: Floats,
    night: Floats,
    section: Population,
    context: Context,
    *,
    key: str,
    near: Bounds | None = None,
) -> tuple[Floats, Floats]:
    """Shares by area a count that every polygon of one place repeats."""
    area = shapely.area(table.frame.geometry.to_numpy())
    if section.count_once_per is None:
        _warn_of_repeats(table, np.maximum(day, night), area, context, near)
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
                Message(
                    "people.counts_differ",
                    "its count differs from that of row {row}, which is also {place}, so "
                    "`count_once_per` cannot tell which is right",
                    row=int(table.rows[first[i]]),
                    place=places[i],
                ),
                column,
            )
            for i in differing
        )
    weight = np.where(np.bincount(place, area)[place] > 0, area, 1.0)
    share = weight / np.bincount(place, weight)[place]
    return day * share, night * share


def _warn_of_repeats(
    table: FeatureTable, count: Floats, area: Floats, context: Context, near: Bounds | None
) -> None:
    """Looks for a column that names places, each with one count on polygons of unlike size."""
    rows = np.flatnonzero((count > 0) & (area > 0))
    if len(np.unique(count[rows])) in (0, len(rows)) or np.ptp(area[rows]) < 0.05 * area.max():
        return
    found: dict[str, Any] = {}
    counts = pd.Series(count[rows])
    for column in table.names:
        cells = table.cells(column)[rows]
        groups = counts.groupby(pd.factorize(cells)[0])
        surplus = counts[(groups.cumcount() > 0) & pd.notna(cells)].sum()
        if (
            surplus >= _MANY
            and (groups.nunique() == 1).all()
            and _names_places(table, cells, counts)
        ):
            repeated = rows[pd.Series(cells).duplicated(keep=False) & pd.notna(cells)]
            found[column] = groups.ngroups, surplus, repeated
    if found:
        column = max(found, key=lambda name: found[name][0])
        warning = Message(
            "people.repeated_count",
            "{file}: polygons with the same {column} have the same count. If that is the total for "
            'them all, {surplus:,.0f} people too many are counted: set count_once_per = "{column}" '
            "to share it by area.",
            file=table.file,
            column=column,
            surplus=found[column][1],
        )
        matters = _touches(table.frame.geometry.to_numpy()[found[column][2]], near).any()
        context.warn(ambiguous(warning, table.file) if matters else warning)


def _names_places(table: FeatureTable, cells: Any, counts: Any) -> bool:
    """A column whose numbers rise with the count is the count, or flats or the like."""
    values, causes = table.parse(cells)
    if causes:
        return True
    pairs = pd.DataFrame({"value": values, "count": counts}).drop_duplicates()
    return bool(pairs.corr("spearman").iloc[0, 1] < 0.5)


def _warn_of_density(
    table: FeatureTable,
    day: Floats,
    night: Floats,
    context: Context,
    near: Bounds | None,
    is_raster: bool = False,
) -> None:
    shapes, count = table.frame.geometry.to_numpy(), np.maximum(day, night)
    area = shapely.area(shapes)
    dense = count > np.where(area >= 10_000, _DISTRICT, _PACKED_CROWD) * area
    dense |= (night >= _MANY) & (night > _TOWER_BLOCK * area)
    # Part by part: many houses in one multi-polygon have a long outline too.
    doubted = np.flatnonzero((count >= _MANY) & (count > _SLIVER * area) & (area > 0))
    parts, owner = shapely.get_parts(shapes[doubted], return_index=True)
    thin = 4 * np.pi * shapely.area(parts) < _SLIVER_ROUNDNESS * shapely.length(parts) ** 2
    thin_area = np.bincount(owner, shapely.area(parts) * thin, len(doubted))
    dense[doubted] |= thin_area > area[doubted] / 2
    if len(rows := np.flatnonzero(dense & (area > 0))):
        worst = rows[np.argmax(count[rows] / area[rows])]
        if is_raster:
            context.warn(
                Message(
                    "raster.too_dense",
                    "{file}: cells have an impossible density, at worst {people:,.0f} people on "
                    "{area_m2:,.1f} m², and are counted as given. A raster must hold people per "
                    "cell, not per km². If the value marks no data, set it as the raster's no-data "
                    "value.",
                    file=table.file,
                    people=count[worst],
                    area_m2=area[worst],
                )
            )
            return
        advice = (
            Message(
                "people.dense_counted",
                "They are counted as given: correct them, or leave them out with `where`.",
            )
            if _touches(shapes[rows], near).any()
            else Message("people.dense_far", "None of them is within reach of the study's hazards.")
        )
        context.warn(
            Message(
                "people.too_dense",
                "{file}: {count:,} area with an impossible density ({rows}), at worst "
                "{people:,.0f} people on {area_m2:,.1f} m². Clipping leaves slivers that keep a "
                "whole area's count. {advice}",
                "{file}: {count:,} areas with an impossible density ({rows}), at worst "
                "{people:,.0f} people on {area_m2:,.1f} m². Clipping leaves slivers that keep a "
                "whole area's count. {advice}",
                file=table.file,
                count=len(rows),
                rows=name_rows(table.rows[rows].tolist()),
                people=count[worst],
                area_m2=area[worst],
                advice=advice,
            )
        )
