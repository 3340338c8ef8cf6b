"""What a run draws on its grid: the rasters, the zones and the buildings."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd

from geo_core.assessment.people.building_risk import buildings_layer
from geo_core.assessment.proposal import Proposal
from geo_core.assessment.zones import STAGE as CONTOURS
from geo_core.assessment.zones import zone_layers
from geo_core.geometry.grid import Grid
from geo_core.risk.people import People
from geo_core.risk.surface import STAGE, Surface, compute_surface


@dataclass(frozen=True)
class Mapped:
    surface: Surface
    layers: dict[str, gpd.GeoDataFrame]


@contextmanager
def mapping(
    proposal: Proposal, grid: Grid | None, when_drawn: Callable[[], object]
) -> Iterator[Callable[[], Mapped | None]]:
    """Gives a way to await them. A grid of one tile is drawn while the plan is assessed.

    Such a grid calls `when_drawn` from its thread.
    """
    runner = proposal.runner
    if grid is None:
        yield lambda: None
    elif not is_worth_a_thread(proposal, grid):
        yield partial(_mapped, proposal, grid)
    else:
        aside = replace(proposal, runner=runner.aside())
        vars(aside).update(crowds=proposal.crowds, setbacks=proposal.setbacks)

        def drawn() -> Mapped:
            mapped = _mapped(aside, grid)
            when_drawn()
            return mapped

        with runner.meanwhile(drawn) as outcome:

            def awaited() -> Mapped:
                runner.progress(STAGE, 0)
                mapped = outcome()
                runner.progress(STAGE, 1)
                runner.progress(CONTOURS, 1)
                return mapped

            yield awaited


def is_worth_a_thread(proposal: Proposal, grid: Grid) -> bool:
    """A plan's advice and uncertainty leave a core free. Long work must show its progress."""
    runner = proposal.runner
    is_short = not (runner.cluster or runner.slots) and max(grid.shape) <= runner.tile_size
    return is_short and runner.threads > 1 and proposal.plan is not None


def _mapped(proposal: Proposal, grid: Grid) -> Mapped:
    existing, planned = (
        sum((crowd.people for crowd in proposal.crowds if crowd.role == role), People.nobody())
        for role in ("existing", "planned")
    )
    hazards, runner = proposal.surroundings.hazards, proposal.runner
    surface = compute_surface(hazards, existing, grid, runner, planned)
    layers = zone_layers(surface.rasters["individual_risk"], proposal)
    if (buildings := buildings_layer(proposal, grid)) is not None:
        layers["buildings"] = buildings
    return Mapped(surface, layers)
