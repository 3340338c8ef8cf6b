"""Contours and zones of individual risk, interpolated on a logarithmic scale."""

from collections.abc import Sequence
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


@dataclass(frozen=True)
class Outline:
    """Where the risk is at a level, and where it is above it."""

    lines: shapely.Geometry
    area: shapely.Geometry


def outlines(risk: Raster, levels: Sequence[float], runner: Runner) -> dict[float, Outline]:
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
    parts = list(runner.map("Contours", partial(_in_block, risk, levels), blocks))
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
    risk: Raster, levels: Sequence[float], place: tuple[int, int]
) -> list[tuple[list[shapely.Geometry], list[shapely.Geometry]]]:
    grid = risk.grid
    rows, y = _nodes(place[0], grid.rows)
    columns, x = _nodes(place[1], grid.columns)
    window = risk.read(rows[0], columns[0], rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1)
    values = window.take(rows - rows[0], axis=0).take(columns - columns[0], axis=1)
    generator = contourpy.contour_generator(
        (grid.west_index + x) * grid.cell_m,
        (grid.north_index - y) * grid.cell_m,
        # Zero has no logarithm. Just below the lowest level, it leaves that contour mid-cell.
        np.log10(np.maximum(values, min(levels) / 10), dtype=float),
        line_type="Separate",
        fill_type="OuterOffset",
    )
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
        found.append((lines, list(shapely.get_parts(_valid(areas)))))
    return found


def _valid(areas: list[shapely.Geometry]) -> np.ndarray:
    shapes = np.array(areas, dtype=object)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def _nodes(first: int, cells: int) -> tuple[np.ndarray, Floats]:
    """A block's cells and their positions. The outermost are repeated at the grid's own edge."""
    last = min(first + BLOCK, cells)
    index = np.arange(first - 1, last + (last == cells))
    return np.clip(index, 0, cells - 1), np.clip(index + 0.5, 0, cells)
