"""Wind and turbulence near the ground, by Monin-Obukhov similarity.

The Obukhov length follows Golder's chart (1972) in straight-line fits, valid for roughness lengths
up to 0.5 m. The wind's profile is Dyer's (1974), and van Ulden and Holtslag's (1985) in stable air.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from geo_core.base.compiled import compilable
from geo_core.consequence.air import AIR_HEAT_J_KG_K, Air
from geo_core.consequence.constants import GRAVITY_M_S2, VON_KARMAN

# 1/L = a + b log10(z0), in metres.
GOLDER = {
    "A": (-0.096, 0.029),
    "B": (-0.037, 0.029),
    "C": (-0.002, 0.018),
    "D": (0.0, 0.0),
    "E": (0.004, -0.018),
    "F": (0.035, -0.036),
}
GOLDER_ROUGHEST_M = 0.5
# The heat that the strongest sun drives from the ground into the air, in Smith's scheme (1979).
MOST_HEAT_W_M2 = 250.0
STANDARD_HEIGHT_M = 10.0
VALID_WIND_M_S = (1.0, 20.0)
VALID_ROUGHNESS_M = (0.0001, 1.0)


@dataclass(frozen=True)
class Atmosphere:
    stability: str  # Pasquill, A to F
    wind_m_s: float
    roughness_m: float
    air: Air
    wind_height_m: float = STANDARD_HEIGHT_M
    obukhov_m: float | None = None  # where it was measured
    crosswind_m_s: float | None = None  # σv over ten minutes, likewise

    @cached_property
    def inverse_obukhov_per_m(self) -> float:
        """Golder's chart knows no wind, and in a strong one implies more heat than the sun gives.

        So it is held to -1/L = κ g Q / (ρ cp T u*³) at the most heat Q.
        """
        if self.obukhov_m is not None:
            return 1 / self.obukhov_m
        a, b = GOLDER[self.stability]
        inverse = charted = a + b * math.log10(min(self.roughness_m, GOLDER_ROUGHEST_M))
        air_j_m3 = self.air.density_kg_m3 * AIR_HEAT_J_KG_K * self.air.temperature_k
        buoyancy_m2_s3 = GRAVITY_M_S2 * MOST_HEAT_W_M2 / air_j_m3
        for _ in range(6 if charted < 0 else 0):  # u* depends on L, but weakly
            shape = wind_profile(self.wind_height_m, self.roughness_m, inverse)
            inverse = max(charted, -VON_KARMAN * buoyancy_m2_s3 * (shape / self.wind_m_s) ** 3)
        return inverse

    @property
    def friction_m_s(self) -> float:
        shape = wind_profile(self.wind_height_m, self.roughness_m, self.inverse_obukhov_per_m)
        return self.wind_m_s / shape

    def wind_at_m_s(self, height_m: float = STANDARD_HEIGHT_M) -> float:
        return self.friction_m_s * wind_profile(
            height_m, self.roughness_m, self.inverse_obukhov_per_m
        )


@compilable
def wind_profile(height_m: float, roughness_m: float, inverse_obukhov_per_m: float) -> float:
    """u / u* = (ln(z / z0) - ψ(z / L)) / κ, levelling off at 1 / κ among the obstacles."""
    scaled = height_m * inverse_obukhov_per_m
    if scaled > 0:
        correction = -17 * (1 - math.exp(-0.29 * scaled))
    else:  # a short approximation that holds down to z/L = -2
        correction = min((1 - 16 * scaled) ** 0.25 - 1, 1.4)
    return max(math.log(math.e + height_m / roughness_m) - correction, 1.0) / VON_KARMAN


@compilable
def mixing_resistance(scaled_height: float) -> float:
    """φh(z / L) over its neutral value: how many times slower a tracer mixes upwards.

    Businger's function (1971), with which van Ulden (1978) found the heights that we use it at.
    """
    if scaled_height > 0:
        return 1 + 4.7 / 0.74 * scaled_height
    return 1 / math.sqrt(1 - 9 * scaled_height)
