"""Contours of individual risk, interpolated on a logarithmic scale, a block of cells at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from geo_core.base.arrays import Bools, Floats, Ints, Shapes
from geo_core.geometry.grid import Raster
from geo_core.risk.isolines import TracedRings, rings_above

BLOCK = 1024  # cells along the side of what is contoured at once
STEEP_RATIO = 1.3  # between two cells' risks; above it, a vertex is moved to the true crossing
HALVINGS = 4  # of a cell's side, in the search for that crossing
KEPT_TILES = 12  # neighbouring blocks share them

# The part of the risk at some points that changes too fast to interpolate between cells.
SteepPart = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Outline:
    """Where the risk is at a level, and where it is above it. The two share their vertices."""

    lines: shapely.Geometry
    area: shapely.Geometry


_NOTHING = Outline(shapely.MultiLineString(), shapely.MultiPolygon())


@dataclass(frozen=True, eq=False)
class Block:
    """Runs between cell centres, so neighbouring blocks meet exactly."""

    risk: Raster
    row: int
    column: int

    @cached_property
    def _axes(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Its rows and columns of cells, and their eastings and northings."""
        grid = self.risk.grid
        rows, y = _nodes(self.row, grid.rows)
        columns, x = _nodes(self.column, grid.columns)
        east, north = (grid.west_index + x) * grid.cell_m, (grid.north_index - y) * grid.cell_m
        return rows, columns, east, north

    @property
    def box(self) -> shapely.Geometry:
        *_, east, north = self._axes
        return shapely.box(*np.round([east[0], north[-1], east[-1], north[0]], 4))

    def outlines(
        self, levels: Sequence[float], detail_m: float, steep: SteepPart | None
    ) -> dict[float, Outline]:
        found = dict.fromkeys(levels, _NOTHING)
        if (values := self._values()) is None:
            return found
        highest, last = values.max(), np.array(values.shape[::-1]) - 1
        for level in (level for level in levels if level < float(highest)):
            # Zero has no logarithm. Just below the lowest level, it leaves that contour mid-cell.
            rings = rings_above(values, level, min(levels) / 10)
            if rings.on_rim.all():
                found[level] = replace(_NOTHING, area=self.box)
                continue
            # Lines and areas share their vertices, and so do neighbouring blocks.
            is_corner = ((rings.places == 0) | (rings.places == last)).all(axis=1)
            if steep is not None:
                _settle(rings.places, values, level, lambda at: steep(self._on_map(at)))
            xy = self._on_map(rings.places).round(4)
            lines, needed = _thinned(xy, rings.lines(), detail_m)
            areas = _areas(xy, rings, needed | is_corner)
            found[level] = Outline(shapely.multilinestrings(lines), areas)
        return found

    def _values(self) -> Floats | None:
        """None where the raster has no tile, as in most of a country."""
        rows, columns, *_ = self._axes
        size = self.risk.tile_size
        starts = (range(at[0] - at[0] % size, at[-1] + 1, size) for at in (rows, columns))
        if not any(place in self.risk.tiles for place in product(*starts)):
            return None
        values = self.risk.read(
            rows[0], columns[0], rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1
        )
        repeated = [(int(at[0] == at[1]), int(at[-1] == at[-2])) for at in (rows, columns)]
        return np.pad(values, repeated, "edge") if np.any(repeated) else values

    def _on_map(self, places: Floats) -> Floats:
        axes = zip(places.T, self._axes[2:], strict=True)
        return np.column_stack([np.interp(at, np.arange(len(axis)), axis) for at, axis in axes])


def blocks_of(risk: Raster) -> list[Block]:
    risk = risk.keeping(KEPT_TILES)
    return [Block(risk, row, column) for (row, column), _ in risk.grid.tiles(BLOCK)]


def _thinned(xy: Floats, paths: list[Ints], detail_m: float) -> tuple[Shapes, Bools]:
    """The lines without vertices that only add weight, and which of `xy` they still need."""
    vertices = np.concatenate(paths)
    line = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    # Each vertex carries its number through the simplification as its height.
    lines = shapely.linestrings(np.column_stack([xy[vertices], vertices]), indices=line)
    simple = shapely.simplify(lines, detail_m, preserve_topology=False)
    collapsed = shapely.is_closed(lines) & (shapely.get_num_coordinates(simple) < 4)
    simple[collapsed] = lines[collapsed]
    needed = np.zeros(len(xy), bool)
    needed[shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)] = True
    return shapely.force_2d(simple), needed


def _areas(xy: Floats, rings: TracedRings, needed: Bools) -> shapely.Geometry:
    kept = needed | (np.bincount(rings.ring, needed) < 3)[rings.ring]
    closed = shapely.linearrings(xy[kept], indices=rings.ring[kept])
    _, area = np.unique(rings.shell, return_inverse=True)
    order = np.argsort(area, kind="stable")  # each shell comes before its holes
    areas = shapely.polygons(closed[order], indices=area[order])
    if (whole := shapely.multipolygons(areas)).is_valid:
        return whole
    broken = ~shapely.is_valid(areas)
    areas[broken] = shapely.make_valid(areas[broken], method="structure", keep_collapsed=False)
    whole = shapely.multipolygons(shapely.get_parts(areas))
    return whole if whole.is_valid else shapely.union_all(areas)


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


def _nodes(first: int, cells: int) -> tuple[np.ndarray, Floats]:
    """A block's cells and their positions. The outermost are repeated at the grid's own edge."""
    last = min(first + BLOCK, cells)
    index = np.arange(first - 1, last + (last == cells))
    return np.clip(index, 0, cells - 1), np.clip(index + 0.5, 0, cells)
