"""The rasters: individual risk, people and expected deaths in every cell, tile by tile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geo_core.base.arrays import Floats
from geo_core.base.messages import Message
from geo_core.base.runner import Arrays, Runner
from geo_core.geometry.grid import Grid, LazyTiles, Raster
from geo_core.risk.cell_people import CellPeople
from geo_core.risk.hazards import Channels, Hazards
from geo_core.risk.people import People

RASTERS = ("individual_risk", "population", "societal_risk")
# A tile with no more point people than this takes the risk at each, not at its cell's centre.
EXACT_POINTS = 2000
COSTS_AS_IF_WIDER = 200  # cells all round a window, for its transforms
STAGE = Message("stage.individual_risk", "Individual risk")
Place = tuple[int, int]


class TileWork:
    """Computes any one tile. Tiles are independent, so they can go to threads or other machines."""

    def __init__(
        self,
        hazards: Hazards,
        people: People,
        cell_m: float,
        threads: int,
        few: People | None = None,
    ) -> None:
        """The `few` are worked out on their own cells, so that their mixtures cost no others."""
        self.threads = threads
        self.few = (
            (_cells_of(few, cell_m), TileWork(hazards, few, cell_m, threads)) if few else None
        )
        exposures, amounts = people.as_mixtures()
        weights = np.zeros((1 + len(exposures), 5))
        weights[0, 0], weights[1:, 1:] = 1, exposures
        self.channels = Channels(hazards, weights, cell_m)
        day = hazards.weather.day_share
        present = people.counts @ [day, day, 1 - day, 1 - day]
        self.people = CellPeople(people.shapes, np.column_stack([present, amounts]))

    def __call__(self, grid: Grid) -> Arrays:
        """The tile of each of RASTERS that is not all zero; the highest risk and the deaths."""
        risk, population, deaths = self.planes(grid)
        if self.few:
            cells, work = self.few
            top, left = grid.north_index - cells.north_index, cells.west_index - grid.west_index
            bottom, right = (
                min(top + cells.rows, grid.rows),
                min(left + cells.columns, grid.columns),
            )
            top, left = max(top, 0), max(left, 0)
            if top < bottom and left < right:
                _, *more = work.planes(grid.window(top, left, bottom - top, right - left))
                for plane, added in zip((population, deaths), more, strict=True):
                    plane[top:bottom, left:right] += added
        stored = [plane.astype(np.float32) for plane in (risk, population, deaths)]
        totals = np.array([stored[0].max(), stored[2].sum(dtype=float)])
        if not np.isfinite(totals).all():
            raise ArithmeticError(f"the risk in {grid.bounds} is not a number")
        found = {name: plane for name, plane in zip(RASTERS, stored, strict=True) if plane.any()}
        return found | {"totals": totals}

    def planes(self, grid: Grid) -> tuple[Floats, Floats, Floats]:
        risk = self.channels.on(grid, self.threads)
        population, deaths = np.zeros(grid.shape), np.zeros(grid.shape)
        if (spread := self.people.polygons_on(grid)) is not None:
            population, deaths = spread[0], np.einsum("crk,crk->rk", spread[1:], risk[1:])
        xy, cell, amounts = self.people.points_in(grid)
        if len(xy):
            exact = len(xy) <= EXACT_POINTS
            there = self.channels.at(xy) if exact else risk.reshape(len(risk), -1)[:, cell]
            np.add.at(population.reshape(-1), cell, amounts[:, 0])
            np.add.at(deaths.reshape(-1), cell, (there.T * amounts)[:, 1:].sum(axis=1))
        return risk[0], population, deaths


def _cells_of(people: People, cell_m: float) -> Grid:
    return Grid.covering(tuple(shapely.total_bounds(people.shapes)), cell_m).padded(1)


@dataclass(frozen=True)
class Surface:
    rasters: dict[str, Raster]
    highest_risk: float
    pll: float  # the sum of the cells


def compute_surface(
    hazards: Hazards, people: People, grid: Grid, runner: Runner, planned: People | None = None
) -> Surface:
    """The `planned` come in addition to `people`."""
    # Tiles of one size share their kernels' transforms, and leave no slivers.
    longest = max(grid.shape)
    size = math.ceil(longest / math.ceil(longest / runner.tile_size))
    everyone = people + planned if planned else people
    tiles = _occupied(list(grid.tiles(size)), hazards, everyone)
    # With one tile, the threads share its sources instead.
    threads = runner.threads if len(tiles) == 1 else 1
    if planned and _are_quicker_apart(people, planned, grid):
        work = TileWork(hazards, people, grid.cell_m, threads, planned)
    else:
        work = TileWork(hazards, everyone, grid.cell_m, threads)
    outcomes = runner.collect(STAGE, work, [tile for _, tile in tiles])
    by_place = {place: outcome for (place, _), outcome in zip(tiles, outcomes, strict=True)}

    def raster(name: str) -> Raster:
        holding = {place: outcome for place, outcome in by_place.items() if name in outcome}
        return Raster(grid, size, LazyTiles(holding, lambda place: holding[place][name]))

    highest, pll = np.reshape([outcome["totals"] for outcome in outcomes], (-1, 2)).T
    return Surface(
        {name: raster(name) for name in RASTERS}, highest.max(initial=0).item(), math.fsum(pll)
    )


def _are_quicker_apart(people: People, planned: People, grid: Grid) -> bool:
    own = _cells_of(planned, grid.cell_m).padded(COSTS_AS_IF_WIDER)
    return own.rows * own.columns < grid.rows * grid.columns / 2 and (
        len(people.as_mixtures()[0]) < len((people + planned).as_mixtures()[0])
    )


def _occupied(
    tiles: Sequence[tuple[Place, Grid]], hazards: Hazards, people: People
) -> list[tuple[Place, Grid]]:
    """The tiles that a source can reach or that hold people."""
    boxes = shapely.box(*np.array([tile.bounds for _, tile in tiles]).T)
    tree, occupied = shapely.STRtree(boxes), np.zeros(len(tiles), bool)
    for source in hazards.sources:
        occupied[tree.query(source.shapes, "dwithin", hazards.reach_m)[1]] = True
    occupied[tree.query(people.shapes)[1]] = True
    return [tile for tile, used in zip(tiles, occupied, strict=True) if used]
