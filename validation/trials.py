"""The dispersion model against field trials."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from geo_core.base.arrays import Floats
from geo_core.consequence.air import Air
from geo_core.consequence.constants import ATMOSPHERE_PA
from geo_core.consequence.dispersion.cloud import Cloud, profile
from geo_core.consequence.dispersion.dense_gas import Case, disperse
from geo_core.consequence.dispersion.surface_layer import Atmosphere
from geo_core.consequence.source.outflow import jet_speed_m_s, vapour_pressure_pa
from geo_core.consequence.source.release import GasRelease
from geo_core.study.catalogue import Fluid
from validation.reference import DISPERSION, Comparison, fluid, table

VANE_M = 2
NOT_IN_A_STUDY = ("swing_deg", "obukhov_m")
PER_KG_M3 = {"kg/m³": 1.0, "mg/m³": 1e6}
GAS_G_MOL = {"freon_and_nitrogen": 57.8, "sulphur_dioxide": 64.06, "lng": 18.12, "methane": 16.04}
# As in the origin of trials.csv.
LNG = Fluid(
    molar_mass_g_mol=18.12,
    boiling_k=111.6,
    liquid_density_kg_m3=438.5,
    latent_heat_j_kg=511_900,
    liquid_heat_j_kg_k=3348.5,
    vapour_heat_j_kg_k=2238,
)


def permanent_gas(molar_mass_g_mol: float) -> Fluid:
    """With the heat capacity of LNG's vapour, which matters only if it is released cold."""
    return LNG.model_copy(update={"molar_mass_g_mol": molar_mass_g_mol})


@dataclass(frozen=True)
class Trial:
    name: str
    unit: str
    case: Case
    cloud: Cloud
    sensor_m: float
    round: str  # empty for the first

    @property
    def series(self) -> str:
        return self.name.rpartition(" ")[0]

    @property
    def is_tracer(self) -> bool:
        return self.series == "Prairie Grass"

    def predicted(self, distance_m: Floats, *, on_ground: bool = False) -> Floats:
        height_m = 0.0 if on_ground else self.sensor_m
        if self.unit != "ppm":
            return PER_KG_M3[self.unit] * self.cloud.peak_kg_m3(distance_m, height_m)
        there = self.cloud.at_distances(distance_m)
        return 1e6 * there.volume_fraction * there.centre_kg_m3(height_m) / there.ground_kg_m3

    def arcs(self, column: str = "observed") -> tuple[Floats, Floats]:
        rows = [row for row in table("arcs") if row["trial"] == self.name and row[column]]
        distance_m = np.array([float(row["distance_m"]) for row in rows])
        return distance_m, np.array([float(row[column]) for row in rows])

    def comparisons(self, *, on_ground: bool = False) -> list[Comparison]:
        distance_m, observed = self.arcs()
        predicted = self.predicted(distance_m, on_ground=on_ground)
        return [
            Comparison(f"{self.name}, {self.unit}", f"{x:,.0f} m", seen, ours)
            for x, seen, ours in zip(distance_m, observed, predicted, strict=True)
        ]

    def other_model(self, column: str) -> list[Comparison]:
        observed = dict(zip(*self.arcs(), strict=True))
        return [
            Comparison(self.name, f"{x:,.0f} m", observed[x], theirs)
            for x, theirs in zip(*self.arcs(column), strict=True)
        ]


def flashing_jet(
    liquid: Fluid, rate_kg_s: float, duration_s: float, liquid_fraction: float, height_m: float = 1
) -> GasRelease:
    """As fast as from a saturated tank that flashes this much, which is what the catalogue uses."""
    superheat_k = (1 - liquid_fraction) * liquid.latent_heat_j_kg / liquid.liquid_heat_j_kg_k
    tank_pa = float(vapour_pressure_pa(liquid, liquid.boiling_k + superheat_k))
    speed_m_s = jet_speed_m_s(liquid.liquid_density_kg_m3, tank_pa)
    amount = (rate_kg_s * duration_s, duration_s)
    return GasRelease(liquid, *amount, liquid.boiling_k, liquid_fraction, speed_m_s, height_m)


@cache
def trials(*, without: tuple[str, ...] = ()) -> list[Trial]:
    """`without` names the columns of measured weather to withhold."""
    rows = table("trials")
    cases = [_case(row | dict.fromkeys(without, "")) for row in rows]
    return [
        Trial(row["trial"], row["unit"], case, cloud, float(row["sensor_m"]), row["round"])
        for row, case, cloud in zip(rows, cases, disperse(cases, DISPERSION), strict=True)
    ]


def arcs_of(some: Iterable[Trial]) -> list[Comparison]:
    return [arc for trial in some for arc in trial.comparisons()]


def tracers_by_class() -> dict[str, list[Trial]]:
    return {
        classes: [t for t in trials() if t.is_tracer and t.case.atmosphere.stability in classes]
        for classes in ("AB", "C", "D", "EF")
    }


def _case(row: dict[str, str]) -> Case:
    def number(column: str) -> float:
        return float(row[column])

    air = Air(number("air_k"), number("humidity"), float(row["pressure_pa"] or ATMOSPHERE_PA))
    rate_kg_s, duration_s = number("rate_kg_s"), number("duration_s")
    if row["source"] == "jet":
        state = (number("liquid_fraction"), number("height_m"))
        release = flashing_jet(fluid(row["substance"]), rate_kg_s, duration_s, *state)
    else:
        boils = row["source"] == "boiling pool"
        gas = permanent_gas(GAS_G_MOL[row["substance"]])
        temperature_k = LNG.boiling_k if boils else air.temperature_k
        radius_m = math.sqrt(number("area_m2") / math.pi)
        release = GasRelease(
            gas,
            rate_kg_s * duration_s,
            duration_s,
            temperature_k,
            height_m=number("height_m"),
            radius_m=radius_m,
        )
    site = (number("wind_m_s"), number("roughness_m"), air, number("wind_height_m"))
    obukhov_m = number("obukhov_m") if row["obukhov_m"] else None
    weather = Atmosphere(row["stability"], *site, obukhov_m)
    if row["swing_deg"]:
        crosswind_m_s = math.radians(number("swing_deg")) * weather.wind_at_m_s(VANE_M)
        weather = replace(weather, crosswind_m_s=crosswind_m_s)
    return Case(release, weather, number("average_s"))


def widths() -> list[Comparison]:
    trial, found = trials()[0], []
    offset_m = np.arange(0.0, 3000.0)
    for row in table("widths"):
        distance_m = np.array([float(row["distance_m"])])
        there = trial.cloud.at_distances(distance_m)
        ppm = trial.predicted(distance_m) * profile(offset_m, there.half_width_m, there.sigma_y_m)
        ours = 2 * float(np.interp(-float(row["ppm"]), -ppm, offset_m))
        labels = (f"{row['ppm']} ppm", f"{distance_m[0]:,.0f} m")
        found.append(Comparison(*labels, float(row["width_m"]), ours))
    return found
