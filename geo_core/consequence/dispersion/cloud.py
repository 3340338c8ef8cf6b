"""A cloud's history, and the concentrations and doses that follow from it.

Along and across the wind the cloud is a level core with Gaussian flanks. Upwards it thins as
exp(-(z / S)^1.5), as ground-level plumes do (van Ulden, 1978).
"""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import erf, erfc

from geo_core.base.arrays import Floats
from geo_core.consequence.score_table import bilinear

VERTICAL_SHAPE = 1.5
SCALE_PER_DEPTH = 1 / math.gamma(1 + 1 / VERTICAL_SHAPE)
MG_PER_KG = 1e6
PUFF_AGES = 200
FLANK_STEPS = 16


@dataclass(frozen=True, eq=False)
class Cloud:
    """The middle of the cloud as it ages. For a plume, also the plume at each distance."""

    is_puff: bool
    source_radius_m: float
    age_s: Floats
    downwind_m: Floats
    speed_m_s: Floats
    ground_kg_m3: Floats
    volume_fraction: Floats  # at the ground, with any droplets counted as vapour
    peak_factor: Floats  # the highest reading over the mean, which the two above are
    depth_m: Floats  # that would hold it all at the ground's concentration
    half_width_m: Floats
    sigma_y_m: Floats
    half_length_m: Floats
    sigma_x_m: Floats

    def at_ages(self, age_s: Floats) -> "Cloud":
        wanted, known = np.log(age_s), np.log(self.age_s)
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        between = {name: np.exp(np.interp(wanted, known, np.log(a))) for name, a in arrays.items()}
        return replace(self, **between)

    def at_distances(self, downwind_m: Floats) -> "Cloud":
        ages = np.interp(np.log(downwind_m), np.log(self.downwind_m), np.log(self.age_s))
        return self.at_ages(np.exp(ages))

    def mean_kg_m3(self, height_m: float) -> Floats:
        """In the cloud's middle. Doses follow from this."""
        return self.ground_kg_m3 * self._thinning(height_m)

    def centre_kg_m3(self, height_m: float) -> Floats:
        """The highest reading in the cloud's middle. No eddy is richer than the pure gas."""
        pure_kg_m3 = self.ground_kg_m3 / self.volume_fraction
        return np.minimum(self.peak_factor * self.mean_kg_m3(height_m), pure_kg_m3)

    def peak_kg_m3(self, downwind_m: Floats, height_m: float = 0.0) -> Floats:
        """The highest concentration that passes each distance: what a field trial's arcs record."""
        if not self.is_puff:
            return self.at_distances(downwind_m).centre_kg_m3(height_m)
        fine = self.at_ages(np.geomspace(self.age_s[0], self.age_s[-1], 4000))
        along = profile(downwind_m[:, None] - fine.downwind_m, fine.half_length_m, fine.sigma_x_m)
        return (along * fine.centre_kg_m3(height_m)).max(axis=1)

    def axis_dose(self, n: float, height_m: float, longest_s: float) -> Floats:
        """The integral of C^n, in mg/m³ and minutes, under the cloud's middle as it passes."""
        half_m, sigma_m = self.half_length_m, self.sigma_x_m
        core_m = np.maximum(half_m - 6 * sigma_m, 0)
        step_m = (half_m + 6 * sigma_m - core_m) / FLANK_STEPS
        flank = profile(core_m + step_m * (np.arange(FLANK_STEPS)[:, None] + 0.5), half_m, sigma_m)
        passage_s = 2 * (core_m + step_m * (flank**n).sum(axis=0)) / self.speed_m_s
        return (self.mean_kg_m3(height_m) * MG_PER_KG) ** n * np.minimum(passage_s, longest_s) / 60

    def dose(
        self, downwind_m: Floats, crosswind_m: Floats, n: float, height_m: float, longest_s: float
    ) -> Floats:
        """As `axis_dose`, at any position."""
        if self.is_puff:
            return self._puff_dose(downwind_m, np.abs(crosswind_m), n, height_m, longest_s)
        # A young plume passes below people's heads, but nearer is not taken to be safer.
        on_axis = np.maximum.accumulate(self.axis_dose(n, height_m, longest_s)[::-1])[::-1]
        at = np.log(np.maximum(downwind_m, self.source_radius_m))
        known = np.log(self.downwind_m)
        dose, half_width_m, sigma_m = (
            np.exp(np.interp(at, known, np.log(values + 1e-300)))
            for values in (on_axis, self.half_width_m, self.sigma_y_m)
        )
        # All that lies upwind has the plume's spread at the source.
        first_m = np.exp(np.interp(np.log(self.source_radius_m), known, np.log(self.sigma_y_m)))
        behind = np.asarray(downwind_m) < 0
        upwind = np.ones(behind.shape)
        upwind[behind] = profile(np.asarray(downwind_m)[behind], self.source_radius_m, first_m)
        return dose * (profile(crosswind_m, half_width_m, sigma_m) * upwind) ** n

    def _puff_dose(
        self, downwind_m: Floats, crosswind_m: Floats, n: float, height_m: float, longest_s: float
    ) -> Floats:
        """Summed over time on a lattice, since a slumping puff also spreads against the wind."""
        furthest_m = max(np.abs(downwind_m).max(), crosswind_m.max(), self.source_radius_m)
        gone = self.downwind_m - self.half_length_m - 4 * self.sigma_x_m > furthest_m
        last_s = self.age_s[np.argmax(gone) if gone.any() else -1]
        first_s = min(1.0, last_s / 100)
        bounds_s = first_s * np.sinh(np.linspace(0, np.arcsinh(last_s / first_s), PUFF_AGES + 1))
        puff = self.at_ages((bounds_s[1:] + bounds_s[:-1]) / 2)

        scale_m = self.source_radius_m
        y = scale_m * np.sinh(np.linspace(0, np.arcsinh(furthest_m / scale_m), 90))
        x = np.concatenate([-y[:0:-1], y])
        along = profile(x[:, None] - puff.downwind_m, puff.half_length_m, puff.sigma_x_m) ** n
        across = profile(y[:, None], puff.half_width_m, puff.sigma_y_m) ** n
        along *= (puff.mean_kg_m3(height_m) * MG_PER_KG) ** n
        minutes = np.diff(bounds_s) / 60
        # Nobody stays longer than the limit, so no dose exceeds that long at the peak.
        capped = np.minimum(1, along.max(axis=1) * longest_s / 60 / (along @ minutes + 1e-300))
        dose = (along * minutes * capped[:, None]) @ across.T
        return np.exp(bilinear(x, y, np.log(dose + 1e-30), downwind_m, crosswind_m))

    def _thinning(self, height_m: float) -> Floats:
        return np.exp(-((height_m / (SCALE_PER_DEPTH * self.depth_m)) ** VERTICAL_SHAPE))


def profile(offset_m: Floats, half_m: Floats | float, sigma_m: Floats) -> Floats:
    """A level core blurred by a Gaussian, as a share of the value in its middle."""
    scale_m, offset_m = math.sqrt(2) * sigma_m, np.abs(offset_m)
    blurred = erfc((offset_m - half_m) / scale_m) - erfc((offset_m + half_m) / scale_m)
    return blurred / (2 * erf(half_m / scale_m))
