"""An integral model of a cloud on level ground, from a dense jet or puff to a passive tracer.

It follows the middle of the cloud in time. The released mass fills a slab of width W, length L and
depth H, so mass is conserved by construction. A release that lasts T and moves at U is U T long,
plus what its ends have spread; a puff is the case T = 0. No slopes, buildings, deposition or
reactions. The numbers below mark the same equations in the code; docs/bibliography.md has the
sources, and what names none is ours.

What is followed, for m kg of mixture per kg released, of density ρ in air of density ρa:

    (1)  dm/dt = m (ρa/ρ) (w/H + 2 j/W + α s E + P)     E, P: the slab's relative growth in area
                                                        by gravity, and by passive spread
    (2)  db/dt = v' + 2 j                               half-width of the core
    (3)  de/dt = v' q                                   how far each end has spread
    (4)  dx/dt = U
    (5)  dδ/dt = Cf (U + u) ρa / (ρ H)                  exp(-δ) of the source's momentum is left
    (6)  dθ/dt = St U / H                               exp(-θ) of the source's cold is left

What closes them:

    (7)  σy from `gaussian.py`; σx = 2 u* t             Hanna and Franzese (2000)
    (8)  U = u(0.44 H) + (U0 - u) exp(-δ) / m           van Ulden (1978)
    (9)  H = M V(m) / (W L)                             V from `mixing.py`
    (10) (v / 1.15)² + Cf U v b / H = g'H               van Ulden (1974), with our friction
    (11) v' = v / √(1 + r), s = (p + r) / (1 + r)       r = (1 - p) v²/U², p = e / (U T/2 + e);
                                                        after Phast's gravity-spreading correction
    (12) q = 1 / (1 + (T / 2t)⁴)                        after SLAB's change from plume to puff
    (13) j = 0.08 (U - u)                               Ricou and Spalding (1961)
    (14) ut² = u*² + Cf v'²/3 + (j / 0.65)²             w*³ = g (ΔT/T) St U H; 0.47 is AERMOD's, and
               + (0.47 w*)² + max(-g'H, 0) / 20         20 is Phast's criterion of lift-off
    (15) w = 0.65 ut / (φh(1.13 H/Λ) + 0.2 Ri)          Robins and others (2001); van Ulden (1978);
                                                        Ri = g'H/ut², and Λ is Obukhov's length
    (16) peak / mean = 1 + (F - 1) φh / (φh + 0.2 Ri)   F from `DenseGasModel.peak_factor`
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geo_core.base.arrays import Floats
from geo_core.consequence.air import AIR_KG_MOL
from geo_core.consequence.constants import GRAVITY_M_S2, VON_KARMAN
from geo_core.consequence.dispersion.cloud import Cloud, extent
from geo_core.consequence.dispersion.gaussian import Spread
from geo_core.consequence.dispersion.mixing import DILUTIONS, LOG_STEP, mixing_line
from geo_core.consequence.dispersion.model import DenseGasModel
from geo_core.consequence.dispersion.surface_layer import (
    Atmosphere,
    mixing_resistance,
    wind_profile,
)
from geo_core.consequence.source.release import GasRelease

AGES_S = np.geomspace(1e-3, 1e5, 145)
# Van Ulden (1978): a ground-level cloud's mean height, the height whose wind carries it, and the
# height whose eddies deepen it.
MEAN_HEIGHT_PER_DEPTH = 0.73
CARRIED_AT_PER_DEPTH = 0.6 * MEAN_HEIGHT_PER_DEPTH
MIXED_AT_PER_DEPTH = 1.55 * MEAN_HEIGHT_PER_DEPTH
SURFACE_LAYER = 0.1  # of the mixing height
HEAT_SUBLAYER = 2.0  # ln(z0 / z0 for heat)
STOPPING_SHARPNESS = 4  # smooths the source's end over the solver's steps
SLOWEST_M_S = 1e-3
NO_MOMENTUM = 50.0  # a drag that leaves nothing
SIDE_PER_DIAMETER = math.sqrt(math.pi) / 2  # of a square as large as a disc


class Case(NamedTuple):
    release: GasRelease
    atmosphere: Atmosphere
    average_s: float = 0.0  # of a reading; 0 for the peak


def disperse(cases: Sequence[Case], model: DenseGasModel, ages_s: Floats = AGES_S) -> list[Cloud]:
    """Follow all the clouds at once, by Heun's method. A cloud does not depend on the others."""
    if not cases:
        return []
    batch = _Batch(cases, model)
    state = batch.start()
    history = []
    for age_s, next_s in zip(ages_s, [*ages_s[1:], ages_s[-1]], strict=True):
        rates, seen = batch.rates(state, age_s)
        history.append(seen)
        step_s = next_s - age_s
        state = state + step_s / 2 * (rates + batch.rates(state + step_s * rates, next_s)[0])
    by_case = np.transpose(history, (2, 1, 0))
    return [
        Cloud(
            case.release.duration_s == 0,
            float(radius_m),
            ages_s,
            *np.ascontiguousarray(seen),
        )
        for case, radius_m, seen in zip(cases, batch.source_radius_m, by_case, strict=True)
    ]


class _Batch:
    """The cases as arrays. The state's rows are named in `rates`."""

    def __init__(self, cases: Sequence[Case], model: DenseGasModel) -> None:
        self.model = model
        self.releases = releases = [case.release for case in cases]
        weather = [case.atmosphere for case in cases]
        self.mass_kg = np.array([each.mass_kg for each in releases], dtype=float)
        self.duration_s = np.array([each.duration_s for each in releases], dtype=float)
        self.jet_m_s = np.array([each.speed_m_s for each in releases], dtype=float)
        self.jet_height_m = np.array([each.height_m for each in releases], dtype=float)
        molar_g = np.array([each.fluid.molar_mass_g_mol for each in releases])
        self.molar_ratio = molar_g / (1000 * AIR_KG_MOL)

        self.friction_m_s = np.array([each.friction_m_s for each in weather])
        self.roughness_m = np.array([each.roughness_m for each in weather])
        self.inverse_obukhov = np.array([each.inverse_obukhov_per_m for each in weather])
        self.air_kg_m3 = np.array([each.air.density_kg_m3 for each in weather])
        self.air_k = np.array([each.air.temperature_k for each in weather])
        self.lid_m = np.array([model.lid_m(each) for each in weather])

        spreads = [model.crosswind_spread(case.atmosphere, case.average_s) for case in cases]
        self.crosswind = Spread(*np.array(spreads, dtype=float).T)
        self.passive_peak = np.array([model.peak_factor(case.average_s) for case in cases])

        lines = [
            mixing_line(release.fluid, release.temperature_k, release.liquid_fraction, each.air)
            for release, each in zip(releases, weather, strict=True)
        ]
        self.lines = np.concatenate(lines, axis=1)
        self.line_start = np.arange(len(cases)) * len(DILUTIONS)
        self.wind_m_s = np.array([each.wind_m_s for each in weather], dtype=float)

    def start(self) -> Floats:
        dilution = np.array([1.0 + each.air_kg_kg for each in self.releases])
        volume_m3 = self.mass_kg * self._mixture(dilution, np.zeros_like(dilution))[0]
        is_puff = self.duration_s == 0
        # A puff starts as high as its radius; a jet as a half circle on the ground.
        run_m = np.maximum(self.jet_m_s, self.wind_m_s) * np.where(is_puff, 1, self.duration_s)
        natural_m = np.where(
            is_puff, np.cbrt(volume_m3 / np.pi), np.sqrt(2 * volume_m3 / (np.pi * run_m))
        )
        given_m = np.array([each.radius_m or np.nan for each in self.releases])
        self.source_radius_m = np.where(np.isnan(given_m), natural_m, given_m)
        half_m = SIDE_PER_DIAMETER * self.source_radius_m
        zero = np.zeros_like(half_m)
        # Vapour that wells up with no speed of its own is carried by the wind from the start.
        drag = np.where(is_puff | (self.jet_m_s > 0), 0.0, NO_MOMENTUM)
        state = np.array([np.cbrt(dilution), half_m, half_m * is_puff, zero + 1e-6, drag, zero])
        for _ in range(8):  # settles the wind that the first depth calls for
            self.rates(state, AGES_S[0])
        return state

    def rates(self, state: Floats, age_s: float) -> tuple[Floats, Floats]:
        """The state's change per second, and the arrays of a Cloud."""
        # Drag and warming are exponents: exp(-drag) of the source's momentum is left.
        growth, half_width_m, ends_m, downwind_m, drag, warming = state
        dilution = growth**3  # kg per kg released; its cube root grows nearly in step with time
        model = self.model
        volume_m3_kg, chill = self._mixture(dilution, warming)
        density_ratio = dilution / (volume_m3_kg * self.air_kg_m3)

        # (7) Passive spread.
        passive_y_m = self.crosswind.sigma_m(downwind_m)
        passive_x_m = model.along_wind_spread * self.friction_m_s * age_s
        sigma_y_m = np.hypot(passive_y_m, model.edge_blur * half_width_m)
        sigma_x_m = np.hypot(passive_x_m, model.edge_blur * ends_m)
        width_m, flanks_y = extent(half_width_m, sigma_y_m)

        # (8) Speed and (9) depth depend on each other; the last call's wind is a close first guess.
        own_share = np.exp(-drag) / dilution
        for _ in range(2):
            excess_m_s = (self.jet_m_s - self.wind_m_s) * own_share
            speed_m_s = np.maximum(self.wind_m_s + excess_m_s, SLOWEST_M_S)
            half_length_m = speed_m_s * self.duration_s / 2 + ends_m
            length_m, flanks_x = extent(half_length_m, sigma_x_m)
            depth_m = self.mass_kg * volume_m3_kg / (width_m * length_m)
            carried_at_m = CARRIED_AT_PER_DEPTH * depth_m
            shape = wind_profile(carried_at_m, self.roughness_m, self.inverse_obukhov)
            self.wind_m_s = self.friction_m_s * shape

        grounded = depth_m**2 / (depth_m**2 + self.jet_height_m**2)
        skin = grounded / shape**2  # the ground's drag coefficient, Cf = (u* / u)²
        # Reynolds's analogy, with the extra resistance that heat meets at a rough surface.
        heating_m_s = speed_m_s * skin / (1 + HEAT_SUBLAYER / (VON_KARMAN * shape))
        head_m2_s2 = GRAVITY_M_S2 * (density_ratio - 1) * depth_m * grounded  # g'H

        # (10) Gravity front.
        front_m_s = self._front_m_s(head_m2_s2, skin * speed_m_s * half_width_m / depth_m)
        puff_share = ends_m / half_length_m
        front_m_s *= 1 - (1 - SIDE_PER_DIAMETER) * puff_share
        # (11) A plume widens no faster than it travels. A front that outruns the wind draws in air.
        outrunning = (1 - puff_share) * (front_m_s / speed_m_s) ** 2
        edge_share = (puff_share + outrunning) / (1 + outrunning)
        front_m_s /= np.sqrt(1 + outrunning)
        # (12) The ends pull on the middle only once the source has stopped.
        stopped = 1 / (1 + (self.duration_s / (2 * age_s)) ** STOPPING_SHARPNESS)

        # (13) Air into a jet.
        jet_m_s = model.jet_entrainment * np.maximum(excess_m_s, 0)
        # (14) Stirring: by the wind, the front, the jet, the ground's heat, and lift-off.
        convection_m3_s3 = GRAVITY_M_S2 * np.maximum(chill, 0) * heating_m_s * depth_m
        stirring_m2_s2 = (
            self.friction_m_s**2
            + skin * front_m_s**2 / 3
            + (jet_m_s / model.top_entrainment) ** 2
            + (model.convective_stirring * np.cbrt(convection_m3_s3)) ** 2
            + np.maximum(-head_m2_s2, 0) / model.lift_off_richardson
        )
        top_m_s, undamped = self._top(stirring_m2_s2, head_m2_s2, depth_m)

        slumping_per_s = front_m_s * (
            (1 - flanks_y) / half_width_m + stopped * (1 - flanks_x) / half_length_m
        )
        entrained_per_s = (
            top_m_s / depth_m
            + 2 * jet_m_s / width_m
            + model.edge_entrainment * edge_share * slumping_per_s
        )
        widening_per_s = self.crosswind.growth_per_m(downwind_m) * speed_m_s
        blurred_per_s = (
            flanks_y * (passive_y_m / sigma_y_m) ** 2 * widening_per_s
            + flanks_x * (passive_x_m / sigma_x_m) ** 2 / age_s
        )
        rates = [
            growth / 3 * (entrained_per_s + blurred_per_s) / density_ratio,  # (1) dilution
            front_m_s + 2 * jet_m_s,  # (2) half-width
            front_m_s * stopped,  # (3) ends
            speed_m_s,  # (4) distance
            skin * (speed_m_s + self.wind_m_s) / (depth_m * density_ratio),  # (5) drag
            heating_m_s / depth_m,  # (6) warming
        ]
        volume_fraction = 1 / (1 + (dilution - 1) * self.molar_ratio)
        peak_factor = 1 + (self.passive_peak - 1) * undamped  # (16)
        seen = [downwind_m, speed_m_s, 1 / volume_m3_kg, volume_fraction, peak_factor, depth_m]
        return np.array(rates), np.array([*seen, half_width_m, sigma_y_m, half_length_m, sigma_x_m])

    def _front_m_s(self, head_m2_s2: Floats, friction_m_s: Floats) -> Floats:
        """(10) The head drives the front against the air and the ground: (v / K)² + f v = g'H."""
        inertia, head_m2_s2 = self.model.front_froude**-2, np.maximum(head_m2_s2, 0)
        return 2 * head_m2_s2 / (friction_m_s + np.sqrt(friction_m_s**2 + 4 * inertia * head_m2_s2))

    def _top(
        self, stirring_m2_s2: Floats, head_m2_s2: Floats, depth_m: Floats
    ) -> tuple[Floats, Floats]:
        """(15) The speed of air through the top, and the share of eddies that density leaves."""
        scaled = MIXED_AT_PER_DEPTH * depth_m * self.inverse_obukhov
        # Convective eddies grow no stronger above the surface layer.
        scaled = np.maximum(scaled, -SURFACE_LAYER * self.lid_m * np.abs(self.inverse_obukhov))
        richardson = np.maximum(head_m2_s2, 0) / stirring_m2_s2
        passive = mixing_resistance(scaled)
        resistance = passive + self.model.richardson_damping * richardson
        below_lid = np.maximum(1 - depth_m / self.lid_m, 0)
        speed_m_s = self.model.top_entrainment * np.sqrt(stirring_m2_s2) / resistance * below_lid
        return speed_m_s, passive / resistance

    def _mixture(self, dilution: Floats, warming: Floats) -> tuple[Floats, Floats]:
        """Cubic metres per kilogram released, and ΔT/T, once the ground has warmed the cloud."""
        position = np.minimum(np.log(dilution) / LOG_STEP, len(DILUTIONS) - 1.001)
        index = position.astype(np.intp)
        before, after = (self.lines[:, self.line_start + index + step] for step in (0, 1))
        added_m3, cooling_k = before + (position - index) * (after - before)
        cooling_k = cooling_k / dilution
        left_k = cooling_k * np.exp(-warming)
        expansion = (self.air_k - left_k) / (self.air_k - cooling_k)
        volume_m3_kg = ((dilution - 1) / self.air_kg_m3 + added_m3) * expansion
        return volume_m3_kg, left_k / (self.air_k - left_k)
