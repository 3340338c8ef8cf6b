"""Footprints of like size and shape, and their deaths for every wind direction in one product."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from geo_core.base.arrays import Bools, Floats, Ints
from geo_core.base.compiled import compiled
from geo_core.consequence.footprint import Footprint, Kind
from geo_core.risk import tables
from geo_core.risk.societal.crowds import Exposure
from geo_core.risk.tables import INDOOR, OUTDOOR

SIZES_M = (40, 160, 640)  # the reaches that part one family from the next
KEPT_FAMILIES = 64
MOST_EXPOSURES = 4  # whose weights are kept; a redrawn plan brings a new one each time
# Each pair below is for a coarse family and a fine one.
SHARPNESS, SHARPNESS_OF_FEW = (5, 14), (5, 32)
RING_STEP, RING_STEP_OF_FEW = (0.17, 0.08), (0.08, 0.01)  # by which each ring's radius grows
BEARINGS = ((18, 36), (36, 72), (72, 120))  # for the smallest size, the next, and all others
# A coarse family's bearings for sectors, and for those narrower than NARROW_DEG.
SECTOR_BEARINGS, NARROW_BEARINGS, NARROW_DEG = 120, 360, 30
MOST_EVEN_M = 60  # rings are evenly spaced out to here, or to the first edge
EVEN_SHARE = 0.05  # but with many edges, to this share of the reach at least
ROUNDING = 4e-5  # of the mean deaths over all directions: what float32 transforms may leave
# Adding up cell by cell is the quicker way if it takes at most this part of a transform's products.
FEW_CELLS = 0.4


@dataclass(frozen=True)
class Member:
    """One footprint of one scenario."""

    footprint: Footprint
    cause: int
    kind: Kind
    chance_bytes: bytes  # so that equal members are seen to be

    @cached_property
    def chance(self) -> Floats:
        """Per accident, by [day or night, sector that the wind comes from]."""
        return np.frombuffer(self.chance_bytes).reshape(2, -1)


def family_key(footprint: Footprint) -> tuple[int, bool]:
    return int(np.searchsorted(SIZES_M, footprint.reach_m)), footprint.directional


@dataclass(frozen=True, eq=False)
class Family:
    members: tuple[Member, ...]
    fine: bool
    few: bool  # many footprints even out each other's rounding; a few must each be resolved

    @cached_property
    def reach_m(self) -> float:
        return max(member.footprint.reach_m for member in self.members)

    @cached_property
    def chance(self) -> float:
        """Of any of its outcomes, per accident."""
        return float(sum(member.chance.sum() for member in self.members))

    @property
    def extent_m(self) -> float:
        """The distance along the line over which an accident's deaths can change completely."""
        return min(self.reach_m, SIZES_M[-1])

    @property
    def sharpness(self) -> float:
        """How many times further off than wide a cluster of people must be to count as a point."""
        return (SHARPNESS_OF_FEW if self.few else SHARPNESS)[self.fine]

    @cached_property
    def bearings(self) -> int:
        footprints = [member.footprint for member in self.members]
        if not footprints[0].directional:
            return 1
        sectors = [fp for fp in footprints if getattr(fp, "sector_deg", None)]
        if sectors:
            # A sector's sides are sharp, so it needs more bearings than a plume of its width.
            most = 2 * max(map(tables.half_bins, sectors))
            narrow = min(fp.sector_deg for fp in sectors) < NARROW_DEG  # type: ignore[attr-defined]
            return most if self.fine else NARROW_BEARINGS if narrow else SECTOR_BEARINGS
        return BEARINGS[int(np.searchsorted(SIZES_M[:2], self.reach_m))][self.fine]

    @cached_property
    def radii(self) -> Floats:
        footprints = [member.footprint for member in self.members]
        edges = {edge for footprint in footprints for edge in tables.edges_of(footprint)}
        scale = min(MOST_EVEN_M, *edges, *(footprint.reach_m / 2 for footprint in footprints))
        if self.few:
            step = RING_STEP_OF_FEW[self.fine]
            return np.union1d(tables.ladder(scale, self.reach_m, step), list(edges))
        scale = max(scale, EVEN_SHARE * self.reach_m if edges else 0)
        return tables.ladder(scale, self.reach_m, RING_STEP[self.fine])

    @property
    def cells(self) -> int:
        return (len(self.radii) - 1) * self.bearings

    @cached_property
    def periods(self) -> list[Ints]:
        """The members that can happen by day, and by night."""
        return [np.flatnonzero([m.chance[period].any() for m in self.members]) for period in (0, 1)]

    @cached_property
    def causes(self) -> Ints:
        """Those that its members have, in order."""
        return np.unique([member.cause for member in self.members])

    @cached_property
    def outcome_causes(self) -> Ints:
        """For each of `chances`, flattened: its place in `causes`."""
        own = np.searchsorted(self.causes, [member.cause for member in self.members])
        return np.tile(own[np.concatenate(self.periods)], self.bearings)

    @cached_property
    def chances(self) -> Floats:
        """[direction that the wind blows towards, outcome], per accident.

        The outcomes are first the day's members, then the night's.
        """
        return np.column_stack(
            [
                tables.downwind_shares(self.members[index].chance[period], self.bearings, -0.5)
                for period, indices in enumerate(self.periods)
                for index in indices
            ]
        )

    @cached_property
    def _lethality(self) -> Floats:
        """[member, outdoors or indoors, ring, angle from downwind to upwind]"""
        found = []
        for member in self.members:
            table = tables.tabulate(member.footprint)
            means = tables.window_means(table.radii, self.radii[:-1], self.radii[1:])
            # Weighted by radius, since the outer part of a ring holds more ground.
            means *= table.radii / ((self.radii[:-1] + self.radii[1:]) / 2)[:, None]
            outdoor, indoor = table.values[OUTDOOR], table.values[INDOOR]
            by_ring = means @ outdoor
            half = np.stack([by_ring, by_ring if indoor is outdoor else means @ indoor])
            found.append(tables.rebin(half, max(1, self.bearings // 2)))
        return np.array(found)

    @cached_property
    def _weights(self) -> dict[Exposure, "_Weights"]:
        return {}

    def _weights_for(self, exposure: Exposure) -> "_Weights":
        if (known := self._weights.get(exposure)) is not None:
            return known
        factors = dict(exposure.indoor_factors)
        member = np.concatenate(self.periods)
        period = np.repeat([0, 1], list(map(len, self.periods)))
        # [outcome, mixture, outdoors or indoors]
        present = np.array(exposure.mixtures).reshape(-1, 2, 2)[:, period].transpose(1, 0, 2).copy()
        present[:, :, 1] *= np.array([factors.get(m.kind, 1) for m in self.members])[member, None]
        angles = self._lethality.shape[3]
        by_outcome = present.astype(np.float32) @ self._lethality[member].reshape(
            len(member), 2, -1
        )
        half = by_outcome.reshape(len(member), -1, angles).transpose(1, 2, 0)
        if len(self._weights) > MOST_EXPOSURES:
            self._weights.clear()
        self._weights[exposure] = weights = _Weights(np.ascontiguousarray(half), self.chances)
        return weights

    def deaths(self, people: Floats, exposure: Exposure) -> Floats:
        """[accident, direction that the wind blows towards, outcome]"""
        weights, rows = self._weights_for(exposure), people.reshape(len(people), -1, self.bearings)
        if self.bearings == 1:
            return (rows[:, :, 0] @ weights.half[:, 0])[:, None]
        deaths = np.zeros((len(rows), *self.chances.shape), np.float32)
        crowded = np.zeros(len(rows), bool)
        most = int(FEW_CELLS * self.bearings * (self.bearings + rows.shape[1]))
        _add_cells(rows, *weights.around, most, deaths.reshape(len(rows), -1), crowded)
        if crowded.all():
            return weights.by_transform(rows)
        if crowded.any():
            deaths[crowded] = weights.by_transform(rows[crowded])
        return deaths

    def expected_deaths(self, people: Floats, exposure: Exposure) -> Floats:
        """Per accident, without going through the directions."""
        return people.reshape(len(people), -1) @ self._weights_for(exposure).mean


# A measure or an alternative leaves most families as they were, and their deaths remembered.
family_of = lru_cache(KEPT_FAMILIES)(Family)


@dataclass(frozen=True, eq=False)
class _Weights:
    """Deaths per person, in the forms that the sums need."""

    half: Floats  # [mixture and ring, angle from downwind to upwind, outcome]
    chances: Floats

    @cached_property
    def around(self) -> tuple[Floats, Ints]:
        """From upwind round to upwind, flat; and the angles to each side at which anyone dies."""
        whole = np.concatenate([self.half[:, ::-1], self.half], axis=1)
        harmful = self.half.any(axis=2) * np.arange(1, self.half.shape[1] + 1)
        return whole.reshape(len(whole), -1), harmful.max(axis=1)

    @cached_property
    def _spectra(self) -> Floats:
        """[harmonic, mixture and ring, outcome]: real, since footprints are symmetric."""
        return np.ascontiguousarray(fft.dct(self.half, axis=1).transpose(1, 0, 2))

    @cached_property
    def mean(self) -> Floats:
        """Over all winds, by mixture, ring and bearing."""
        bearings = len(self.chances)
        if bearings == 1:
            return self.half[:, 0] @ self.chances[0].astype(np.float32)
        # [mixture and ring, angle, direction]
        by_wind = self.half @ self.chances.T.astype(np.float32)
        angle, bearing = np.ogrid[: bearings // 2, :bearings]
        left, right = (bearing - angle) % bearings, (bearing + angle + 1) % bearings
        return (by_wind[:, angle, left] + by_wind[:, angle, right]).sum(axis=1).ravel()

    def by_transform(self, people: Floats) -> Floats:
        """For `people[accident, mixture and ring, bearing]`, as a circular convolution."""
        spectra, peopled = self._spectra, np.flatnonzero(people.any(axis=(0, 2)))
        if 2 * len(peopled) < people.shape[1]:  # as around a plan
            people, spectra = people.take(peopled, axis=1), spectra.take(peopled, axis=1)
        accidents, rows, bearings = people.shape
        there, back = _harmonics(bearings)
        parts = (there @ people.reshape(-1, bearings).T).reshape(bearings // 2, -1, rows)
        waves = (parts @ spectra).reshape(bearings, accidents, -1).transpose(1, 0, 2)
        deaths = back @ waves
        _drop_rounding(deaths, np.float32(ROUNDING / bearings) * np.abs(waves[:, 0], order="C"))
        return deaths


@compiled
def _drop_rounding(deaths: Floats, least: Floats) -> None:
    """That of the transforms must not show as deaths upwind."""
    for accident in range(len(deaths)):
        for wind in range(deaths.shape[1]):
            for outcome in range(deaths.shape[2]):
                toll = deaths[accident, wind, outcome]
                deaths[accident, wind, outcome] = toll if toll > least[accident, outcome] else 0


@lru_cache
def _harmonics(bearings: int) -> tuple[Floats, Floats]:
    """The Fourier transform and its inverse as matrices: as fast as an FFT at these sizes."""
    there = fft.rfft(np.eye(bearings)).view(float)[:, :bearings].T
    # Bearings are binned half a step off the wind directions.
    half_bin = np.exp(-1j * np.pi * np.arange(bearings // 2) / bearings)
    back = fft.irfft(np.eye(bearings).view(complex) * half_bin, bearings).T
    return np.ascontiguousarray(there, np.float32), np.ascontiguousarray(back, np.float32)


@compiled
def _add_cells(
    people: Floats, around: Floats, harmful: Ints, most: int, deaths: Floats, crowded: Bools
) -> None:
    """Adds each cell's deaths for every wind. An accident with too many is marked `crowded`."""
    accidents, rows, bearings = people.shape
    size = around.shape[1]
    outcomes = size // bearings
    occupied = np.zeros(rows, np.int64)
    for accident in range(accidents):
        work = 0
        for row in range(rows):
            cells = 0
            for bearing in range(bearings):
                cells += people[accident, row, bearing] > 0
            occupied[row] = cells * harmful[row]
            work += 2 * occupied[row]
        crowded[accident] = work > most
        for row in range(0 if work > most else rows):
            length = 2 * harmful[row] * outcomes
            for bearing in range(bearings if occupied[row] else 0):
                count = people[accident, row, bearing]
                if count > 0:
                    first = (bearing + 1 - harmful[row] + bearings) % bearings * outcomes
                    table, before_north = (size - length) // 2, min(length, size - first)
                    into, taken = deaths[accident, first:], around[row, table:]
                    for index in range(before_north):
                        into[index] += count * taken[index]
                    into, taken = deaths[accident], around[row, table + before_north :]
                    for index in range(length - before_north):
                        into[index] += count * taken[index]
