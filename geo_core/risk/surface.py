"""The rasters: individual risk, people and expected deaths in every cell, tile by tile."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geo_core.arrays import Floats
from geo_core.geometry.grid import Grid, Raster
from geo_core.risk.cell_people import CellPeople
from geo_core.risk.hazards import Channels, Hazards
from geo_core.risk.people import People
from geo_core.runner import Runner

RASTERS = ("individual_risk", "population", "societal_risk")
# A tile with no more point people than this takes the risk at each, not at its cell's centre.
EXACT_POINTS = 2000
Place = tuple[int, int]


class TileWork:
    """Computes any one tile. Tiles are independent, so they can go to threads or other machines."""

    def __init__(self, hazards: Hazards, people: People, cell_m: float) -> None:
        exposures, amounts = people.as_mixtures()
        weights = np.zeros((1 + len(exposures), 5))
        weights[0, 0], weights[1:, 1:] = 1, exposures
        self.channels = Channels(hazards, weights, cell_m)
        day = hazards.weather.day_share
        present = people.counts @ [day, day, 1 - day, 1 - day]
        self.people = CellPeople(people.shapes, np.column_stack([present, amounts]))

    def __call__(self, grid: Grid) -> list[Floats | None]:
        """The tile of each of RASTERS, or None where it is all zero."""
        risk = self.channels.on(grid)
        population, deaths = np.zeros(grid.shape), np.zeros(grid.shape)
        if (spread := self.people.polygons_on(grid)) is not None:
            population, deaths = spread[0], np.einsum("crk,crk->rk", spread[1:], risk[1:])
        xy, cell, amounts = self.people.points_in(grid)
        if len(xy):
            exact = len(xy) <= EXACT_POINTS
            there = self.channels.at(xy) if exact else risk.reshape(len(risk), -1)[:, cell]
            np.add.at(population.reshape(-1), cell, amounts[:, 0])
            np.add.at(deaths.reshape(-1), cell, (there.T * amounts)[:, 1:].sum(axis=1))
        return [v.astype(np.float32) if v.any() else None for v in (risk[0], population, deaths)]


@dataclass(frozen=True)
class Surface:
    rasters: dict[str, Raster]
    highest_risk: float
    pll: float  # the sum of the cells


def compute_surface(hazards: Hazards, people: People, grid: Grid, runner: Runner) -> Surface:
    tiles = _occupied(list(grid.tiles(runner.tile_size)), hazards, people)
    stores = [runner.tile_store(name) for name in RASTERS]
    highest = pll = 0.0
    work = TileWork(hazards, people, grid.cell_m)
    outcomes = runner.map("Individual risk", work, [tile for _, tile in tiles])
    for (place, _), planes in zip(tiles, outcomes, strict=True):
        for store, plane in zip(stores, planes, strict=True):
            if plane is not None:
                store[place] = plane
        risk, _, deaths = planes
        highest = max(highest, 0 if risk is None else float(risk.max()))
        pll += 0 if deaths is None else float(deaths.sum(dtype=float))
    rasters = {
        name: Raster(grid, runner.tile_size, store)
        for name, store in zip(RASTERS, stores, strict=True)
    }
    return Surface(rasters, highest, pll)


def _occupied(
    tiles: Sequence[tuple[Place, Grid]], hazards: Hazards, people: People
) -> list[tuple[Place, Grid]]:
    """The tiles that a source can reach or that hold people."""
    boxes = shapely.box(*np.array([tile.bounds for _, tile in tiles]).T)
    tree, occupied = shapely.STRtree(boxes), np.zeros(len(tiles), bool)
    for source in (*hazards.groups, *hazards.derailments):
        occupied[tree.query(source.shapes, "dwithin", hazards.reach_m)[1]] = True
    occupied[tree.query(people.shapes)[1]] = True
    return [tile for tile, used in zip(tiles, occupied, strict=True) if used]


@dataclass(frozen=True, eq=False)
class ScaledTiles(Mapping[Place, Floats]):
    """Tiles times a factor, without holding a second copy of them all."""

    tiles: Mapping[Place, Floats]
    factor: float

    def __getitem__(self, place: Place) -> Floats:
        return self.tiles[place] * np.float32(self.factor)

    def __contains__(self, place: object) -> bool:
        return place in self.tiles

    def __iter__(self) -> Iterator[Place]:
        return iter(self.tiles)

    def __len__(self) -> int:
        return len(self.tiles)
