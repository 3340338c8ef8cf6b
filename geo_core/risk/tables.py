"""Footprints as tables over distance and angle from the wind, and wind roses over bearing."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from geo_core.base.arrays import Floats, expand
from geo_core.consequence.footprint import Footprint

INDIVIDUAL, OUTDOOR, INDOOR = range(3)
JUMP = 1e-9  # an edge is sampled this far, relatively, to each side
# Rings are evenly spaced within a tenth of the reach, and further out grow by a step.
EVEN_SHARE, MOST_EVEN_M = 0.1, 10.0
RING_STEP, RING_STEP_WITH_EDGES = 0.04, 0.015
HALF_BINS = (180, 360, 720)  # from downwind to upwind: the usual number, and those for sectors
AMPLE_BINS = 25  # a sector whose half covers more than this need not end on a bin's edge
KEPT_TABLES = 600


@dataclass(frozen=True, eq=False)
class FootprintTable:
    radii: Floats
    # The three lethalities by [radius, angle from downwind to upwind]. Equal ones are one array.
    values: tuple[Floats, ...]

    @cached_property
    def harmful(self) -> Floats:
        """By radius: the share of the angles, from downwind, beyond which nobody dies."""
        lethal = np.any([each > 0 for each in {id(v): v for v in self.values}.values()], axis=0)
        return (1 - lethal[:, ::-1].argmax(axis=1) / lethal.shape[1]) * lethal.any(axis=1)


def window_means(nodes: Floats, lows: Floats, highs: Floats) -> Floats:
    """Weights that give a table's exact mean over each window; past the last node it is 0."""
    first = np.searchsorted(nodes, lows, "right") - 1
    last = np.minimum(np.searchsorted(nodes, highs), len(nodes) - 1)
    window, step = expand(np.maximum(last - first, 0))
    row = first[window] + step
    low, high = np.maximum(lows[window], nodes[row]), np.minimum(highs[window], nodes[row + 1])
    outward = ((low + high) / 2 - nodes[row]) / (nodes[row + 1] - nodes[row])
    share = (high - low) / (highs - lows)[window]
    weights = np.zeros((len(lows), len(nodes)), np.float32)
    weights[window, row] = share * (1 - outward)
    weights[window, row + 1] += share * outward
    return weights


def ladder(scale_m: float, reach_m: float, step: float) -> Floats:
    """Radii from 0 to the reach: evenly spaced within `scale_m`, growing by `step` beyond."""
    top = np.arcsinh(reach_m / scale_m)
    radii = scale_m * np.sinh(np.linspace(0, top, int(np.ceil(top / step)) + 1))
    radii[-1] = reach_m
    return radii


def edges_of(footprint: Footprint) -> list[float]:
    """A footprint that has any sharp edge is taken to end in one, too."""
    inside = [edge for edge in footprint.edges_m if 0 < edge < footprint.reach_m]
    return [*inside, footprint.reach_m] if footprint.edges_m else []


def with_edges(radii: Floats, edges: list[float]) -> Floats:
    """The radii, with one just inside and one just outside each edge."""
    sides = np.outer(edges, [1 - JUMP, 1 + JUMP]).ravel()
    return np.unique(np.concatenate([radii, sides[sides < radii[-1]]]))


def half_bins(footprint: Footprint) -> int:
    """Angles from downwind to upwind. A sector gets enough to end on a bin's edge, or nearly."""
    if not footprint.directional:
        return 1
    sector = getattr(footprint, "sector_deg", None)
    if sector is None:
        return HALF_BINS[0]
    covered = {bins: sector * bins / 360 for bins in HALF_BINS}
    fitting = (bins for bins, count in covered.items() if count % 1 == 0 or count > AMPLE_BINS)
    return next(fitting, HALF_BINS[-1])


@lru_cache(maxsize=KEPT_TABLES)
def tabulate(footprint: Footprint) -> FootprintTable:
    reach, edges = footprint.reach_m, edges_of(footprint)
    if edges:
        steps = ladder(EVEN_SHARE * reach, reach, RING_STEP_WITH_EDGES)
    else:
        steps = ladder(min(EVEN_SHARE * reach, MOST_EVEN_M), reach, RING_STEP)
    radii = with_edges(steps, edges)
    # Rounding must not push the last ring of samples over the edge.
    lethality = footprint.around(np.minimum(radii, reach * (1 - JUMP)), half_bins(footprint))
    planes = {
        id(each): np.ascontiguousarray(each, np.float32)
        for each in {id(v): v for v in lethality}.values()
    }
    if not all(each.min() >= 0 and each.max() <= 1 + 1e-6 for each in planes.values()):
        raise ValueError(f"{footprint} gives a lethality that is not between 0 and 1")
    return FootprintTable(radii, tuple(planes[id(each)] for each in lethality))


def rebin(values: Floats, bins: int) -> Floats:
    """Means over `bins` equal angles (the last axis); one count must divide the other."""
    have = values.shape[-1]
    if bins >= have:
        return values if bins == have else np.repeat(values, bins // have, axis=-1)
    return values.reshape(*values.shape[:-1], bins, have // bins) @ np.full(
        have // bins, bins / have, dtype=values.dtype
    )


def downwind_shares(wind_from: Floats, bins: int, first_edge: float = 0.0) -> Floats:
    """The share of time that the wind blows towards each of `bins` equal bearings.

    The first bin starts `first_edge` bins clockwise from north.
    """
    sectors = len(wind_from)
    edges = ((np.arange(bins + 1) + first_edge) / bins + 0.5) * sectors + 0.5
    cumulative = np.concatenate([[0], np.cumsum(np.tile(wind_from, 3))])
    return np.diff(np.interp(edges, np.arange(3 * sectors + 1), cumulative))
