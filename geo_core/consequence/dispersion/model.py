"""The dispersion model's parameters."""

from dataclasses import dataclass

from geo_core.consequence.dispersion.gaussian import (
    AVERAGING_POWER,
    CURVES_AVERAGE_S,
    SPREADS,
    Curves,
    Spread,
    turbulent_spread,
)
from geo_core.consequence.dispersion.surface_layer import Atmosphere


@dataclass(frozen=True)
class DenseGasModel:
    """The parameters under `dispersion`."""

    front_froude: float
    top_entrainment: float
    richardson_damping: float
    convective_stirring: float
    lift_off_richardson: float
    edge_entrainment: float
    jet_entrainment: float
    along_wind_spread: float
    crosswind_curves: Curves
    crosswind_shear: float
    crosswind_convection: float
    crosswind_memory_s: float
    shortest_average_s: float
    peak_to_mean: float
    edge_blur: float
    mixing_height_m: tuple[float, ...]  # classes A to F

    def lid_m(self, weather: Atmosphere) -> float:
        return self.mixing_height_m["ABCDEF".index(weather.stability)]

    def crosswind_spread(self, weather: Atmosphere, average_s: float) -> Spread:
        """σy of a passive plume, narrower for a short average by the one-fifth power law."""
        if self.crosswind_curves == "turbulence":
            eddies = (self.crosswind_shear, self.crosswind_convection, self.crosswind_memory_s)
            spread = turbulent_spread(weather, self.lid_m(weather), *eddies)
        else:
            spread = SPREADS[self.crosswind_curves][weather.stability][0]
        shorter = max(average_s, self.shortest_average_s) / CURVES_AVERAGE_S
        return spread._replace(a=spread.a * shorter**AVERAGING_POWER)

    def peak_factor(self, average_s: float) -> float:
        """A passive cloud's highest reading over its mean. Readings too short to average out its
        eddies rise by the one-fifth power law, up to `peak_to_mean`."""
        if average_s <= 0:
            return self.peak_to_mean
        rise = max(self.shortest_average_s / average_s, 1) ** AVERAGING_POWER
        return min(rise, self.peak_to_mean)
