"""Contours and zones of individual risk, interpolated on a logarithmic scale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import contourpy
import numpy as np
import shapely

from geo_core.arrays import Floats
from geo_core.geometry.grid import LazyTiles, Raster
from geo_core.runner import Runner

DECADES = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
BLOCK = 1024  # cells along the side of what is contoured at once
STEEP_RATIO, HALVINGS = 1.3, 4

# The part of the risk at some points that changes too fast to interpolate between cells.
SteepPart = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Outline:
    """Where the risk is at a level, and where it is above it."""

    lines: shapely.Geometry
    area: shapely.Geometry


def outlines(
    risk: Raster, levels: Sequence[float], runner: Runner, steep: SteepPart | None = None
) -> dict[float, Outline]:
    blocks = sorted(
        {
            (row, column)
            for top, left in risk.tiles
            for row in _blocks(top, risk.tile_size, risk.grid.rows)
            for column in _blocks(left, risk.tile_size, risk.grid.columns)
        }
    )
    # Neighbouring blocks share tiles, which may have to be unpacked from disk.
    two_rows = 2 * risk.grid.columns // risk.tile_size + 4
    recent = lru_cache(min(two_rows, 64))(risk.tiles.__getitem__)
    risk = replace(risk, tiles=LazyTiles(risk.tiles, recent))
    parts = list(runner.map("Contours", partial(_in_block, risk, levels, steep), blocks))
    # Vertices within a fiftieth of a cell of the line only add weight.
    detail = risk.grid.cell_m / 50
    found = {}
    for index, level in enumerate(levels):
        lines = shapely.MultiLineString([line for part in parts for line in part[index][0]])
        areas = [area for part in parts for area in part[index][1]]
        found[level] = Outline(
            shapely.simplify(shapely.line_merge(lines), detail, preserve_topology=False),
            shapely.union_all([shapely.MultiPolygon(), *areas]),
        )
    return found


def _blocks(first: int, size: int, cells: int) -> range:
    """The blocks that see some cells. Each also sees the last cell of the block before it."""
    return range(first - first % BLOCK, min(first + size + 1, cells), BLOCK)


def _in_block(
    risk: Raster, levels: Sequence[float], steep: SteepPart | None, place: tuple[int, int]
) -> list[tuple[list[shapely.Geometry], list[shapely.Geometry]]]:
    grid = risk.grid
    rows, y = _nodes(place[0], grid.rows)
    columns, x = _nodes(place[1], grid.columns)
    window = risk.read(rows[0], columns[0], rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1)
    values = window.take(rows - rows[0], axis=0).take(columns - columns[0], axis=1)
    generator = contourpy.contour_generator(
        None,
        None,
        # Zero has no logarithm. Just below the lowest level, it leaves that contour mid-cell.
        np.log10(np.maximum(values, min(levels) / 10), dtype=float),
        line_type="Separate",
        fill_type="OuterOffset",
    )
    east, north = (grid.west_index + x) * grid.cell_m, (grid.north_index - y) * grid.cell_m

    def on_map(places: Floats) -> Floats:
        axes = zip(places.T, (east, north), strict=True)
        return np.column_stack([np.interp(at, np.arange(len(axis)), axis) for at, axis in axes])

    found: list[tuple[list[shapely.Geometry], list[shapely.Geometry]]] = []
    for level in levels:
        if values.max() <= level:
            found.append(([], []))
            continue
        lines = [shapely.linestrings(xy) for xy in generator.lines(np.log10(level))]
        areas = [
            shapely.Polygon(rings[0], rings[1:])
            for xy, offsets in zip(*generator.filled(np.log10(level), np.inf), strict=True)
            for rings in [np.split(xy, offsets[1:-1])]
        ]
        shapes = np.array([*lines, *areas], dtype=object)
        # Lines and areas share their vertices, and so do neighbouring blocks.
        xy = shapely.get_coordinates(shapes).round(7)
        unique, which = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
        places = np.column_stack([unique.real, unique.imag])
        if steep is not None:
            _settle(places, values, level, lambda at: steep(on_map(at)))
        shapes = shapely.set_coordinates(shapes, on_map(places).round(4)[which])
        valid = shapely.get_parts(_valid(shapes[len(lines) :]))
        found.append((list(shapes[: len(lines)]), list(valid)))
    return found


def _settle(places: Floats, values: Floats, level: float, steep: SteepPart) -> None:
    """Move vertices, given by column and row, along their cell edges to the true crossing."""
    low, high = np.floor(places).astype(int), np.ceil(places).astype(int)
    ends = np.array([values[low[:, 1], low[:, 0]], values[high[:, 1], high[:, 0]]], float)
    rows = np.flatnonzero(ends.max(axis=0) > STEEP_RATIO * ends.min(axis=0))
    parts = np.array([steep(low[rows]), steep(high[rows])])
    kept = parts.any(axis=0)
    rows, parts = rows[kept], parts[:, kept]
    start, step, ends = low[rows], (high - low)[rows], ends[:, rows]
    smooth = np.maximum(ends - parts, 0)
    shares, excess = np.array([np.zeros(len(rows)), np.ones(len(rows))]), ends - level
    for _ in range(HALVINGS):
        middle = shares.mean(axis=0)
        over = steep(start + middle[:, None] * step) - level
        over += smooth[0] + middle * (smooth[1] - smooth[0])
        replaced = ((over > 0) != (excess[0] > 0)).astype(int), np.arange(len(rows))
        shares[replaced], excess[replaced] = middle, over
    share = shares[0] + np.diff(shares, axis=0)[0] * excess[0] / (excess[0] - excess[1])
    places[rows] = start + share[:, None] * step


def _valid(shapes: np.ndarray) -> np.ndarray:
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def _nodes(first: int, cells: int) -> tuple[np.ndarray, Floats]:
    """A block's cells and their positions. The outermost are repeated at the grid's own edge."""
    last = min(first + BLOCK, cells)
    index = np.arange(first - 1, last + (last == cells))
    return np.clip(index, 0, cells - 1), np.clip(index + 0.5, 0, cells)
