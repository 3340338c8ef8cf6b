"""Blast from a burning cloud, by the multi-energy method (as in Swedish report B06-105, 2017).

Only the part of a cloud that lies among obstacles explodes. The scaled distances hold for blast
strengths 7 to 10; in the open, at strength 2 or 3, the pressure stays below 0.1 bar.
"""

from dataclasses import dataclass

from geo_core.consequence.constants import ATMOSPHERE_PA


@dataclass(frozen=True)
class CloudBlastModel:
    """The parameters under `cloud_explosion`."""

    energy_j_m3: float
    congested_share: float
    scaled_distance_300_mbar: float
    scaled_distance_100_mbar: float

    def radii_m(self, cloud_m3: float, fuel_j: float) -> tuple[float, float]:
        """To 0.3 and 0.1 bar: r = r' (E / p0)^(1/3). E is at most what the fuel holds."""
        energy_j = self.congested_share * min(self.energy_j_m3 * cloud_m3, fuel_j)
        length_m = (energy_j / ATMOSPHERE_PA) ** (1 / 3)
        return self.scaled_distance_300_mbar * length_m, self.scaled_distance_100_mbar * length_m
