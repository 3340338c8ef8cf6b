"""The kernel: risk around one accident, averaged over scenarios, weather and wind direction.

K(r, θ) = Σ share of the scenario × P(weather, wind towards φ) × lethality(r, θ - φ)
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from geo_core.base.arrays import Floats, Ints
from geo_core.base.compiled import compiled
from geo_core.consequence.footprint import Footprint, Scenario
from geo_core.consequence.weather import Weather
from geo_core.risk import tables
from geo_core.risk.polar import Rings, ring_of, turns_of
from geo_core.risk.tables import INDIVIDUAL, INDOOR, OUTDOOR

Mix = Sequence[tuple[Scenario, float]]

# A kernel's channels: individual risk, then deaths per person in each column of People.counts.
CHANNELS = ((INDIVIDUAL, (0, 1)), (OUTDOOR, (0,)), (INDOOR, (0,)), (OUTDOOR, (1,)), (INDOOR, (1,)))
# An edge that bends the kernel by less than this is left to ordinary sampling.
NOTICEABLE = 0.03
AROUND_EDGE = 0.03  # the bend is measured over this share of the edge's distance, to each side
# Rings are evenly spaced within a tenth of the shortest reach, and further out grow by a step.
EVEN_SHARE, MOST_EVEN_M = 0.1, 10.0
RING_STEP, RING_STEP_WITH_EDGES = 0.03, 0.015
FAINT = 0.05  # a bearing with less than this share of its ring's mean does not count as steep
# A quadrature interval's angle where the kernel changes by all its value in one degree.
ANGLE_STEP_DEG = 2.2
ANGLE_STEP_RANGE_DEG = (1, 90)
NODES_AT_ONCE, RINGS_AT_ONCE = 256, 100


@dataclass(frozen=True, eq=False)
class Kernel:
    radii: Floats
    values: Floats  # [radius, bearing clockwise from north, channel]; one bearing if all are alike
    edges: Floats  # distances at which it jumps or bends noticeably

    @property
    def reach_m(self) -> float:
        return float(self.radii[-1])

    @property
    def channels(self) -> int:
        return self.values.shape[2]

    def combined(self, weights: Floats) -> "Kernel":
        """With new channels, each a row of weights on the present ones."""
        return Kernel(self.radii, self.values @ weights.T.astype(np.float32), self.edges)

    def at(self, east: Floats, north: Floats, distance: Floats) -> Floats:
        """[position, channel], at offsets from the accident; 0 beyond reach."""
        values = np.zeros((len(distance), self.channels))
        offsets = (np.array(each, float) for each in (east, north, distance))
        self.add_to(values, np.arange(len(values)), np.ones(len(values)), *offsets)
        return values

    def add_to(
        self,
        total: Floats,
        rows: Ints,
        weight: Floats,
        east: Floats,
        north: Floats,
        distance: Floats,
    ) -> None:
        """Adds the weighted value at each offset to its row of `total[row, channel]`."""
        _add(self.values, *self._rings, total, rows, weight, east, north, distance)

    @cached_property
    def _rings(self) -> Rings:
        return Rings.of(self.radii)

    @cached_property
    def _steepness(self) -> Floats:
        """The largest relative change per degree on each ring."""
        risk = self.values[:, :, 0]
        change = np.abs(risk - np.roll(risk, 1, axis=1)) * (risk.shape[1] / 360)
        return (change / (risk + FAINT * risk.mean(axis=1, keepdims=True) + 1e-35)).max(axis=1)

    def angle_step(self, weight: Floats) -> float:
        """The widest angle, in radians, that one quadrature interval may span, given how much each
        of the kernel's rings counts."""
        # Gauss's error at a kink grows with the slope and the square of the step.
        steepest = max((self._steepness * weight).max(), 1e-9)
        return float(np.radians(np.clip(ANGLE_STEP_DEG / np.sqrt(steepest), *ANGLE_STEP_RANGE_DEG)))


@compiled
def _add(
    values: Floats,
    radii: Floats,
    hints: Ints,
    total: Floats,
    rows: Ints,
    weight: Floats,
    east: Floats,
    north: Floats,
    distance: Floats,
) -> None:
    """In short loops of one job each, so that the processor takes several nodes at once."""
    rings, bearings, channels = values.shape
    flat, reach_m = values.ravel(), radii[rings - 1]
    turn, out = np.zeros(NODES_AT_ONCE), np.empty(NODES_AT_ONCE)
    ring = np.empty(NODES_AT_ONCE, np.int64)
    outwards = np.uint64(bearings * channels)
    for first in range(0, len(rows), NODES_AT_ONCE):
        count = min(NODES_AT_ONCE, len(rows) - first)
        x, y, away = east[first:], north[first:], distance[first:]
        row, times = rows[first:], weight[first:]
        for node in range(count if bearings > 1 else 0):
            turn[node] = turns_of(x[node], y[node]) * bearings
        for node in range(count):
            ring[node] = inner = np.uint64(min(ring_of(away[node], radii, hints), rings - 2))
            out[node] = (away[node] - radii[inner]) / (radii[inner + np.uint64(1)] - radii[inner])
        for node in range(count):
            if not away[node] <= reach_m:
                continue
            bearing = min(int(turn[node]), bearings - 1)
            on, following = turn[node] - bearing, (bearing + 1) * (bearing + 1 < bearings)
            before = np.uint64((ring[node] * bearings + bearing) * channels)
            after = np.uint64((ring[node] * bearings + following) * channels)
            for channel in range(np.uint64(channels)):
                left, right = before + channel, after + channel
                near = flat[left] * (1 - on) + flat[right] * on
                far = flat[left + outwards] * (1 - on) + flat[right + outwards] * on
                value = near + (far - near) * out[node]
                total[np.uint64(row[node]), channel] += value * times[node]


def period_shares(weather: Weather, day_share: float | None) -> Floats:
    """The shares of accidents that happen by day and by night."""
    day = weather.day_share if day_share is None else day_share
    return np.array([day, 1 - day])


def cases(scenario: Scenario, weather: Weather) -> Iterator[tuple[Footprint, Floats]]:
    """Each distinct footprint of a scenario, with its chance by [day or night, wind sector]."""
    roses: dict[Footprint, Floats] = {}
    for index, weather_class in enumerate(weather.classes):
        rose = weather.shares[:, index]
        if rose.any():
            footprint = scenario.footprint(weather_class.name)
            roses[footprint] = roses.get(footprint, 0) + rose
    for footprint, rose in roses.items():
        if footprint.reach_m > 0:
            turns = scenario.follows_wind and footprint.directional and np.ptp(rose, axis=1).any()
            yield footprint, rose if turns else rose.sum(axis=1, keepdims=True)


def build_kernel(mix: Mix, weather: Weather, day_share: float | None, channels: int = 5) -> Kernel:
    """Sum the mix's footprints, each turned through its wind rose."""
    found = tuple(
        (footprint, rose.astype(float).tobytes(), share)
        for scenario, share in mix
        for footprint, rose in cases(scenario, weather)
    )
    build = _of_one_channel if channels == 1 else _of_all_channels
    return build(found, tuple(period_shares(weather, day_share)), channels)


def _summed(
    parts: tuple[tuple[Footprint, bytes, float], ...], periods: tuple[float, ...], channels: int
) -> Kernel:
    found: list[tuple[Footprint, Floats, float]] = [
        (fp, np.frombuffer(rose).reshape(2, -1), share) for fp, rose, share in parts
    ]
    if not found:
        return Kernel(np.array([0, 1e-6]), np.zeros((2, 1, channels), np.float32), np.empty(0))
    reaches = [footprint.reach_m for footprint, _, _ in found]
    edges = sorted({edge for footprint, _, _ in found for edge in tables.edges_of(footprint)})
    step = RING_STEP_WITH_EDGES if edges else RING_STEP
    even_m = min(EVEN_SHARE * min(reaches), MOST_EVEN_M)
    radii = tables.with_edges(tables.ladder(even_m, max(reaches), step), edges)
    half = max((tables.half_bins(fp) for fp, rose, _ in found if rose.shape[1] > 1), default=0)

    # Footprints that share a rose are added first, since turning them is the costly step.
    sums: dict[bytes, tuple[Floats, Floats]] = {}
    used = 1 if channels == 1 else 3
    for footprint, rose, share in found:
        bins = half if rose.shape[1] > 1 else 1
        table = tables.tabulate(footprint)
        if rose.tobytes() not in sums:
            sums[rose.tobytes()] = rose, np.zeros((used, len(radii), bins), np.float32)
        for plane, total in zip(table.values, sums[rose.tobytes()][1], strict=False):
            values = tables.rebin(plane, min(bins, plane.shape[1]))
            _add_table(table.radii, values, table.harmful, float(share), radii, total)

    values = np.zeros((channels, len(radii), max(1, 2 * half)), np.float32)
    even = np.zeros((channels, len(radii), 1), np.float32)  # what is alike in all directions
    for rose, total in sums.values():
        into = values if total.shape[2] > 1 else even
        blocks = list(_filled_blocks(total))
        for channel, (lethality, when) in enumerate(CHANNELS[:channels]):
            chance = sum(periods[period] * rose[period] for period in when)
            if np.any(chance):
                turning = _turning(np.asarray(chance, float).tobytes(), total.shape[2])
                for rings, angles in blocks:
                    into[channel, rings] += total[lethality, rings, :angles] @ turning[:angles]
    values += even
    values = np.ascontiguousarray(values.transpose(1, 2, 0))
    return Kernel(radii, values, _noticeable(np.array(edges), radii, values[:, :, 0].mean(axis=1)))


def _filled_blocks(total: Floats) -> Iterator[tuple[slice, int]]:
    """Some rings at a time, with the angles that are not all 0 there: few, in a plume."""
    for first in range(0, total.shape[1], RINGS_AT_ONCE):
        rings = slice(first, first + RINGS_AT_ONCE)
        if len(filled := np.flatnonzero(total[:, rings].max(axis=(0, 1)))):
            yield rings, int(filled[-1]) + 1


# A measure or an alternative leaves most of a study's kernels as they were.
_of_one_channel, _of_all_channels = lru_cache(200)(_summed), lru_cache(16)(_summed)


@compiled
def _add_table(
    own_radii: Floats, table: Floats, harmful: Floats, share: float, radii: Floats, total: Floats
) -> None:
    """Adds the table, interpolated to the rings of `total`, which may have more angles."""
    repeats, row = total.shape[1] // table.shape[1], 0
    for ring in range(len(radii)):
        if radii[ring] > own_radii[-1]:
            break
        while row < len(own_radii) - 2 and own_radii[row + 1] <= radii[ring]:
            row += 1
        outward = (radii[ring] - own_radii[row]) / (own_radii[row + 1] - own_radii[row])
        near, far = np.float32(share * (1 - outward)), np.float32(share * outward)
        angles = min(int(max(harmful[row], harmful[row + 1]) * table.shape[1]) + 1, table.shape[1])
        if repeats == 1:
            for angle in range(angles):
                total[ring, angle] += near * table[row, angle] + far * table[row + 1, angle]
        else:
            for angle in range(angles):
                value = near * table[row, angle] + far * table[row + 1, angle]
                for step in range(np.uint64(angle * repeats), np.uint64((angle + 1) * repeats)):
                    total[ring, step] += value


@lru_cache(maxsize=16)  # the scenarios share the roses of a few weather classes
def _turning(rose: bytes, half: int) -> Floats:
    """[angle from the wind, bearing]: how often each bearing lies at each angle, on either side."""
    wind_from = np.frombuffer(rose)
    if len(wind_from) == 1:
        return wind_from.astype(np.float32)[None]
    towards = tables.downwind_shares(wind_from, 2 * half).astype(np.float32)
    angle, bearing = np.ogrid[:half, : 2 * half]
    return towards[bearing - angle - 1] + towards[(bearing + angle) % (2 * half)]


def _noticeable(edges: Floats, radii: Floats, mean: Floats) -> Floats:
    before, inside, outside, after = (
        np.interp(edges * factor, radii, mean, right=0)
        for factor in (1 - AROUND_EDGE, 1 - 2 * tables.JUMP, 1 + 2 * tables.JUMP, 1 + AROUND_EDGE)
    )
    bend = np.abs(inside - outside) + np.abs((before - inside) - (outside - after))
    return edges[bend > NOTICEABLE * np.minimum(inside, outside)]
