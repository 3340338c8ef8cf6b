"""A ground model: heights at any points. Only the blocks that hold those points are read."""

from collections import defaultdict
from typing import Any

import numpy as np
from rasterio.windows import Window

from geo_core.base.arrays import Bools, Floats, Ints
from geo_core.base.compiled import compiled
from geo_core.base.messages import Message
from geo_core.inputs import crs as systems
from geo_core.inputs.files import blamed_on
from geo_core.inputs.terrain_tiles import KEY, Tile, find_tiles
from geo_core.study.context import Context
from geo_core.study.terrain import TerrainSection

BLOCK = 128  # cells a side. Each block also holds the first row and column of the next.
MOST_BLOCKS = 3000  # that are kept, 200 MB
# Zeros are gaps if the ground typically jumps to them by this, and this many times its own step.
JUMP_M, JUMP_STEPS = 0.25, 4


class Mosaic:
    """Tiles whose cells line up, as one raster."""

    def __init__(self, tiles: list[Tile]) -> None:
        self.tiles, self.crs = tiles, tiles[0].crs
        self._inverse = ~tiles[0].transform
        corners = np.array([self._cells(t.transform.c, t.transform.f) for t in tiles]).round()
        # From one cell before the first, so that a point in the outer half of that one has a block.
        self._origin = corners.min(axis=0) - 1
        self._first = (corners - self._origin).astype(int)
        self._last = self._first + [(tile.rows, tile.columns) for tile in tiles]
        self._size = self._last.max(axis=0)
        self._across = int(self._size[1]) // BLOCK + 1
        self.used: dict[Tile, None] = {}
        self.zero_is_gap: bool | None = False if all(t.marks_gaps for t in tiles) else None
        self._forget()

    def _forget(self) -> None:
        self._keys: Ints = np.empty(0, int)
        self._slots: Ints = np.empty(0, int)
        self._blocks: Floats = np.empty((0, BLOCK + 1, BLOCK + 1), np.float32)

    def _cells(self, x: Any, y: Any) -> tuple[Any, Any]:
        t = self._inverse
        return t.d * x + t.e * y + t.f, t.a * x + t.b * y + t.c

    def heights(self, xy: Floats) -> Floats:
        """Bilinear between the cells that have a height; NaN in a cell that has none."""
        t, found = self._inverse, np.full(len(xy), np.nan, np.float32)
        frame = np.array([t.d, t.e, t.f, t.a, t.b, t.c, *self._origin, *self._size], float)
        places, keys = np.empty((len(xy), 2)), np.empty(len(xy), np.int64)
        inside = _place(np.ascontiguousarray(xy, float), frame, self._across, places, keys)
        if count := int(inside.sum()):
            slots = self._slots_of(keys[:count])
            found[inside] = _between(self._blocks, slots, places)
        return found

    def _slots_of(self, keys: Ints) -> Ints:
        # Points come in runs within one block.
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        wanted = np.unique(keys[starts])
        if len(missing := np.setdiff1d(wanted, self._keys)):
            if len(self._keys) + len(missing) > MOST_BLOCKS:
                self._forget()
                missing = wanted
            blocks = self._read(missing)
            known = np.append(self._keys, missing)
            slots = np.append(self._slots, len(self._blocks) + np.arange(len(missing)))
            self._blocks = np.concatenate([self._blocks, blocks])
            self._keys, self._slots = np.sort(known), slots[np.argsort(known)]
        slots = self._slots[np.searchsorted(self._keys, keys[starts])]
        return np.repeat(slots, np.diff(starts, append=len(keys)))

    def _read(self, keys: Ints) -> Floats:
        blocks = np.full((len(keys), BLOCK + 1, BLOCK + 1), np.nan, np.float32)
        corners = np.column_stack(np.divmod(keys, self._across)) * BLOCK
        for tile, first, last in zip(self.tiles, self._first, self._last, strict=True):
            low, high = np.maximum(corners, first), np.minimum(corners + BLOCK + 1, last)
            if not len(touched := np.flatnonzero((high > low).all(axis=1))):
                continue
            self.used[tile] = None
            windows = [Window(*(low[i] - first)[::-1], *(high[i] - low[i])[::-1]) for i in touched]
            for i, values in zip(touched, tile.read(windows), strict=True):
                (top, left), (bottom, right) = low[i] - corners[i], high[i] - corners[i]
                np.copyto(blocks[i, top:bottom, left:right], values, where=~np.isnan(values))
        if self.zero_is_gap is None and np.isfinite(blocks).any():
            self.zero_is_gap = _zeros_are_gaps(blocks)
        if self.zero_is_gap:
            blocks[blocks == 0] = np.nan
        return blocks


@compiled
def _place(xy: Floats, frame: Floats, across: int, places: Floats, keys: Ints) -> Bools:
    """Which points are in the mosaic. Lists the row and column of those, and their block's key."""
    inside, count = np.zeros(len(xy), np.bool_), 0
    for point in range(len(xy)):
        x, y = xy[point, 0], xy[point, 1]
        row = frame[0] * x + frame[1] * y + frame[2] - frame[6] - 0.5
        column = frame[3] * x + frame[4] * y + frame[5] - frame[7] - 0.5
        if 0 <= row < frame[8] and 0 <= column < frame[9]:
            places[count, 0], places[count, 1] = row, column
            keys[count] = int(row) // BLOCK * across + int(column) // BLOCK
            inside[point], count = True, count + 1
    return inside


@compiled
def _between(blocks: Floats, slot: Ints, places: Floats) -> Floats:
    found, row, column = np.empty(len(slot), np.float32), places[:, 0], places[:, 1]
    for point in range(len(slot)):
        block, top, left = slot[point], int(row[point]) % BLOCK, int(column[point]) % BLOCK
        down = np.float32(row[point] - int(row[point]))
        right = np.float32(column[point] - int(column[point]))
        own = blocks[block, top + (down >= 0.5), left + (right >= 0.5)]
        # As differences from the point's own cell, so that level ground is exactly level.
        a, b = _rise(blocks[block, top, left], own), _rise(blocks[block, top, left + 1], own)
        c, d = (
            _rise(blocks[block, top + 1, left], own),
            _rise(blocks[block, top + 1, left + 1], own),
        )
        upper = a + (b - a) * right
        found[point] = own + (upper + (c + (d - c) * right - upper) * down)
    return found


@compiled
def _rise(height: np.float32, own: np.float32) -> np.float32:
    return np.float32(0) if np.isnan(height) else height - own


def _zeros_are_gaps(blocks: Floats) -> bool:
    """Ground that lies at 0 is met by slopes; a mark for no data, by jumps from uneven ground."""
    edges = []
    for view in (blocks, blocks.swapaxes(1, 2)):
        for rows in (view, view[:, ::-1]):
            zero, beside, further = rows[:, :-2], rows[:, 1:-1], rows[:, 2:]
            edge = (zero == 0) & (np.abs(beside) > 0) & (np.abs(further) > 0)
            edges.append([np.abs(beside[edge]), np.abs(further[edge] - beside[edge])])
    jump, step = np.hstack(edges)
    few = (blocks == 0).sum() < (np.abs(blocks) > 0).sum()
    return bool(few and len(jump) and np.median(jump) > JUMP_M + JUMP_STEPS * np.median(step))


class GroundModel:
    def __init__(self, section: TerrainSection, context: Context) -> None:
        self.name, self._crs = section.path, context.crs
        aligned: dict[Any, list[Tile]] = defaultdict(list)
        for tile in find_tiles(section, context):
            t, inverse = tile.transform, ~tile.transform
            phase = [round(cells % 1, 3) % 1 for cells in (inverse.c, inverse.f)]
            aligned[id(tile.crs), t.a, t.b, t.d, t.e, *phase].append(tile)
        self._mosaics = sorted(map(Mosaic, aligned.values()), key=_cell_m)  # the finest goes first
        self._foreign = [mosaic for mosaic in self._mosaics if mosaic.crs != self._crs]

    @property
    def used(self) -> list[Tile]:
        return [tile for mosaic in self._mosaics for tile in mosaic.used]

    @property
    def cell_m(self) -> float:
        """Of the coarsest tile that has been read."""
        return max((_cell_m(mosaic) for mosaic in self._mosaics if mosaic.used), default=0.0)

    def heights(self, xy: Floats) -> Floats:
        """At [..., xy] in the study's coordinates. NaN in gaps and outside the model."""
        flat = xy.reshape(-1, 2)
        found = np.full(len(flat), np.nan, np.float32)
        for number, mosaic in enumerate(self._mosaics):
            rows = np.flatnonzero(np.isnan(found)) if number else slice(None)
            asked = flat[rows]
            if mosaic in self._foreign:
                with blamed_on(self.name, KEY):
                    transformer = systems.transformer(self._crs, mosaic.crs)
                    asked = np.column_stack(transformer.transform(*asked.T))
            found[rows] = mosaic.heights(asked)
        return found.reshape(xy.shape[:-1])

    def doubts(self) -> list[Message]:
        if not any(mosaic.zero_is_gap for mosaic in self._mosaics):
            return []
        return [
            Message(
                "terrain.zero_is_gap",
                "{file}: heights of exactly 0 look like a mark for no data, and are read as gaps. "
                "Set no_data = 0 to confirm that, or no_data = -9999 if they are ground.",
                file=self.name,
            )
        ]


def _cell_m(mosaic: Mosaic) -> float:
    t = mosaic.tiles[0].transform
    unit_m = 111_000 if mosaic.crs.is_geographic else mosaic.crs.axis_info[0].unit_conversion_factor
    return float(np.hypot(t.b, t.e) * unit_m)
