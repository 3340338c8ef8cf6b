"""The spread of a passive plume: from the air's turbulence, or by Pasquill class.

Gryning's form, Briggs's curves (1973) and TNO's power laws are all σ = a x^p (1 + (k x)^r)^q, for
means over ten minutes. The curves are for 100 m to 10 km.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from geo_core.base.arrays import Floats
from geo_core.base.compiled import compilable
from geo_core.consequence.constants import VON_KARMAN
from geo_core.consequence.dispersion.surface_layer import Atmosphere

Curves = Literal["turbulence", "rural", "urban", "tno"]
VALID_TO_M = 10_000.0
CURVES_AVERAGE_S = 600.0
AVERAGING_POWER = 0.2


class Spread(NamedTuple):
    a: float
    p: float = 1.0
    k: float = 0.0
    q: float = 0.0
    r: float = 1.0

    def sigma_m(self, downwind_m: Floats) -> Floats:
        return spread_at(self, downwind_m)[0]


@compilable
def spread_at(spread: Spread, downwind_m: Any) -> tuple[Any, Any]:
    """σ, and d ln σ / dx."""
    a, p, k, q, r = spread
    bend = (k * downwind_m) ** r
    return a * downwind_m**p * (1 + bend) ** q, (p + q * r * bend / (1 + bend)) / downwind_m


# Crosswind and vertical spread.
SPREADS: dict[Curves, dict[str, tuple[Spread, Spread]]] = {
    "rural": {
        "A": (Spread(0.22, 1, 0.0001, -0.5), Spread(0.20)),
        "B": (Spread(0.16, 1, 0.0001, -0.5), Spread(0.12)),
        "C": (Spread(0.11, 1, 0.0001, -0.5), Spread(0.08, 1, 0.0002, -0.5)),
        "D": (Spread(0.08, 1, 0.0001, -0.5), Spread(0.06, 1, 0.0015, -0.5)),
        "E": (Spread(0.06, 1, 0.0001, -0.5), Spread(0.03, 1, 0.0003, -1)),
        "F": (Spread(0.04, 1, 0.0001, -0.5), Spread(0.016, 1, 0.0003, -1)),
    },
    "urban": {
        "A": (Spread(0.32, 1, 0.0004, -0.5), Spread(0.24, 1, 0.001, 0.5)),
        "B": (Spread(0.32, 1, 0.0004, -0.5), Spread(0.24, 1, 0.001, 0.5)),
        "C": (Spread(0.22, 1, 0.0004, -0.5), Spread(0.20)),
        "D": (Spread(0.16, 1, 0.0004, -0.5), Spread(0.14, 1, 0.0003, -0.5)),
        "E": (Spread(0.11, 1, 0.0004, -0.5), Spread(0.08, 1, 0.0015, -0.5)),
        "F": (Spread(0.11, 1, 0.0004, -0.5), Spread(0.08, 1, 0.0015, -0.5)),
    },
    "tno": {
        "A": (Spread(0.527, 0.865), Spread(0.28, 0.90)),
        "B": (Spread(0.371, 0.866), Spread(0.23, 0.85)),
        "C": (Spread(0.209, 0.897), Spread(0.22, 0.80)),
        "D": (Spread(0.128, 0.905), Spread(0.20, 0.76)),
        "E": (Spread(0.098, 0.902), Spread(0.15, 0.73)),
        "F": (Spread(0.065, 0.902), Spread(0.12, 0.67)),
    },
}


def turbulent_spread(
    weather: Atmosphere, lid_m: float, shear: float, convection: float, memory_s: float
) -> Spread:
    """σy = σv t / (1 + √(t / 2 T)), with σv² = shear u*² + convection w*² (Gryning and others).

    The time t is at the wind of 10 m, and w* is the speed of the eddies that rise to the lid. A
    measured σv goes first.
    """
    friction_m_s, wind_m_s = weather.friction_m_s, weather.wind_at_m_s()
    rising = max(-lid_m * weather.inverse_obukhov_per_m / VON_KARMAN, 0) ** (2 / 3)  # (w* / u*)²
    sideways_m_s = weather.crosswind_m_s or friction_m_s * math.sqrt(shear + convection * rising)
    return Spread(sideways_m_s / wind_m_s, 1, 1 / (2 * memory_s * wind_m_s), -1, 0.5)


def plume_kg_m3(
    rate_kg_s: float,
    wind_m_s: float,
    sigma_y_m: Floats | float,
    sigma_z_m: Floats | float,
    crosswind_m: Floats | float = 0.0,
    height_m: float = 0.0,
    source_height_m: float = 0.0,
) -> Floats:
    """The Gaussian plume with its reflection in the ground: a yardstick, in no footprint."""
    direct = np.exp(-0.5 * ((height_m - source_height_m) / sigma_z_m) ** 2)
    reflected = np.exp(-0.5 * ((height_m + source_height_m) / sigma_z_m) ** 2)
    aside = np.exp(-0.5 * (crosswind_m / sigma_y_m) ** 2)
    return rate_kg_s * aside * (direct + reflected) / (2 * np.pi * wind_m_s * sigma_y_m * sigma_z_m)
