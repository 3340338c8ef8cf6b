"""Footprints of like size and shape, and their deaths for every wind direction in one product."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from geo_core.arrays import Floats, Ints
from geo_core.consequence.footprint import Footprint, Kind
from geo_core.risk import tables

SIZES_M = (40, 160, 640)  # the reaches that part one family from the next


@dataclass(frozen=True, eq=False)
class Member:
    """One footprint of one scenario."""

    footprint: Footprint
    cause: int
    kind: Kind
    chance: Floats  # per accident, by [day or night, sector that the wind comes from]


def family_key(footprint: Footprint) -> tuple[int, bool]:
    return int(np.searchsorted(SIZES_M, footprint.reach_m)), footprint.directional


@dataclass(frozen=True, eq=False)
class Family:
    members: Sequence[Member]
    fine: bool

    @cached_property
    def reach_m(self) -> float:
        return max(member.footprint.reach_m for member in self.members)

    @property
    def sharpness(self) -> float:
        """How many times further off than wide a cluster of people must be to count as a point."""
        return 32 if self.fine else 8

    @cached_property
    def bearings(self) -> int:
        footprints = [member.footprint for member in self.members]
        if not footprints[0].directional:
            return 1
        sectors = [fp for fp in footprints if getattr(fp, "sector_deg", None)]
        if sectors:
            # A sector's sides are sharp, so it needs more bearings than a plume of its width.
            most = 2 * max(map(tables.half_bins, sectors))
            narrow = min(fp.sector_deg for fp in sectors) < 30  # type: ignore[attr-defined]
            return most if self.fine else 360 if narrow else 120
        if self.reach_m <= SIZES_M[0]:
            return 36 if self.fine else 18
        if self.reach_m <= SIZES_M[1]:
            return 72 if self.fine else 36
        return 180 if self.fine else 72

    @cached_property
    def radii(self) -> Floats:
        footprints = [member.footprint for member in self.members]
        edges = {edge for footprint in footprints for edge in tables.edges_of(footprint)}
        scale = min(60, *edges, *(footprint.reach_m / 2 for footprint in footprints))
        few = len(self.members) <= 4
        step = 0.015 if few or self.bearings == 1 else 0.07
        radii = tables.ladder(scale, self.reach_m, step if self.fine else max(0.06, 2 * step))
        return np.union1d(radii, list(edges)) if few or self.bearings == 1 else radii

    @property
    def cells(self) -> int:
        return (len(self.radii) - 1) * self.bearings

    @cached_property
    def periods(self) -> list[Ints]:
        """The members that can happen by day, and by night."""
        return [np.flatnonzero([m.chance[period].any() for m in self.members]) for period in (0, 1)]

    @cached_property
    def causes(self) -> Ints:
        """The cause of each outcome: first the day's members, then the night's."""
        return np.array([member.cause for member in self.members])[np.concatenate(self.periods)]

    @cached_property
    def chances(self) -> Floats:
        """[outcome, direction that the wind blows towards], per accident."""
        return np.array(
            [
                tables.downwind_shares(self.members[index].chance[period], self.bearings, -0.5)
                for period, indices in enumerate(self.periods)
                for index in indices
            ]
        )

    @cached_property
    def _spectra(self) -> Floats:
        """[harmonic, outdoors or indoors, ring, member]: real, since footprints are symmetric."""
        spectra = []
        for member in self.members:
            table = tables.tabulate(member.footprint)
            means = tables.window_means(table.radii, self.radii[:-1], self.radii[1:])
            # Weighted by radius, since the outer part of a ring holds more ground.
            means = means * table.radii.astype(np.float32)
            rings = means @ table.values.reshape(len(table.radii), -1)
            rings /= ((self.radii[:-1] + self.radii[1:]) / 2)[:, None]
            half = rings.reshape(len(rings), 3, -1)[:, tables.OUTDOOR :]
            half = tables.rebin(half, max(1, self.bearings // 2))
            spectra.append(half if self.bearings == 1 else fft.dct(half))
        return np.ascontiguousarray(np.array(spectra, np.float32).transpose(3, 2, 1, 0))

    @cached_property
    def _matrices(self) -> dict[tuple[tuple[Kind, float], ...], list[Floats]]:
        return {}

    def _by_period(self, indoor_factors: Mapping[Kind, float]) -> list[Floats]:
        """For day and night: [harmonic, outdoor rings then indoor rings, outcome]."""
        key = tuple(sorted(indoor_factors.items()))
        if key not in self._matrices:
            spectra = self._spectra.copy()
            spectra[:, 1] *= [indoor_factors.get(member.kind, 1) for member in self.members]
            flat = spectra.reshape(len(spectra), -1, len(self.members))
            self._matrices[key] = [np.ascontiguousarray(flat[:, :, kept]) for kept in self.periods]
        return self._matrices[key]

    def death_spectrum(self, people: Floats, indoor_factors: Mapping[Kind, float]) -> Floats:
        """Deaths in a form that adds up over crowds; `deaths` unpacks it."""
        accidents, harmonics = len(people), len(self._spectra)
        rows = people.reshape(accidents, 2, -1, self.bearings)
        if self.bearings == 1:
            parts = rows.transpose(1, 3, 0, 2)
        else:
            waves = fft.rfft(rows).view(np.float32)[..., : 2 * harmonics]
            parts = np.ascontiguousarray(waves.transpose(1, 3, 0, 2))
        parts = parts.reshape(2, harmonics, -1, rows.shape[2])
        matrices = self._by_period(indoor_factors)
        return np.concatenate([parts[period] @ matrices[period] for period in (0, 1)], axis=2)

    def deaths(self, spectrum: Floats) -> Floats:
        """[accident, outcome, direction that the wind blows towards]"""
        if self.bearings == 1:
            return spectrum[0, :, :, None]
        harmonics, _, outcomes = spectrum.shape
        parts = spectrum.reshape(2 * harmonics, -1, outcomes).transpose(1, 2, 0)
        waves = np.ascontiguousarray(parts).view(np.complex64) * self._half_bin
        deaths = fft.irfft(waves, self.bearings)
        # Rounding in the transforms must not show as deaths upwind.
        deaths *= deaths > 2e-6 * np.abs(waves[:, :, :1].real) * 20 / self.bearings
        return deaths

    @cached_property
    def _half_bin(self) -> np.ndarray:
        """Bearings are binned half a step off the wind directions."""
        return np.exp(-1j * np.pi * np.arange(self.bearings // 2) / self.bearings).astype(
            np.complex64
        )

    def expected_deaths(self, people: Floats, indoor_factors: Mapping[Kind, float]) -> Floats:
        """Per accident, without going through the directions."""
        key = tuple(sorted(indoor_factors.items()))
        if key not in self._means:
            chances = np.split(self.chances, [len(self.periods[0])])
            means = []
            for matrix, chance in zip(self._by_period(indoor_factors), chances, strict=True):
                rose = fft.rfft(chance)[:, : len(matrix)]
                waves = np.einsum("hro,oh->rh", matrix, rose)
                lone = self.bearings == 1
                means.append(
                    waves.real if lone else fft.irfft(waves / self._half_bin, self.bearings)
                )
            self._means[key] = np.array(means, np.float32).ravel()
        return people.reshape(len(people), -1) @ self._means[key]

    @cached_property
    def _means(self) -> dict[tuple[tuple[Kind, float], ...], Floats]:
        return {}
