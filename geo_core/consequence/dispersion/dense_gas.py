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
from geo_core.base.compiled import compilable, compiled
from geo_core.consequence.air import AIR_KG_MOL
from geo_core.consequence.constants import GRAVITY_M_S2, VON_KARMAN
from geo_core.consequence.dispersion.cloud import Cloud
from geo_core.consequence.dispersion.gaussian import Spread, spread_at
from geo_core.consequence.dispersion.mixing import LOG_STEP, MixingLine, mixing_line
from geo_core.consequence.dispersion.model import DenseGasModel
from geo_core.consequence.dispersion.surface_layer import (
    Atmosphere,
    mixing_resistance,
    wind_profile,
)
from geo_core.consequence.source.release import GasRelease

FIRST_AGE_S = 1e-3
AGES_S = np.geomspace(FIRST_AGE_S, 1e5, 145)
HISTORY_ROWS = 10  # a Cloud's arrays after its ages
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
    return [_cloud(case, model, np.array(ages_s, float)) for case in cases]


class _Given(NamedTuple):
    """A case as the compiled equations read it."""

    mass_kg: float
    duration_s: float
    jet_m_s: float
    jet_height_m: float
    molar_ratio: float
    friction_m_s: float
    roughness_m: float
    inverse_obukhov: float
    air_kg_m3: float
    air_k: float
    lid_m: float
    passive_peak: float
    crosswind: Spread
    line: MixingLine


class _Constants(NamedTuple):
    """Those of the model's parameters that the equations hold."""

    front_froude: float
    top_entrainment: float
    richardson_damping: float
    convective_stirring: float
    lift_off_richardson: float
    edge_entrainment: float
    jet_entrainment: float
    along_wind_spread: float
    edge_blur: float


def _cloud(case: Case, model: DenseGasModel, ages_s: Floats) -> Cloud:
    release, weather, air = case.release, case.atmosphere, case.atmosphere.air
    given = _Given(
        mass_kg=float(release.mass_kg),
        duration_s=float(release.duration_s),
        jet_m_s=float(release.speed_m_s),
        jet_height_m=float(release.height_m),
        molar_ratio=release.fluid.molar_mass_g_mol / (1000 * AIR_KG_MOL),
        friction_m_s=weather.friction_m_s,
        roughness_m=float(weather.roughness_m),
        inverse_obukhov=weather.inverse_obukhov_per_m,
        air_kg_m3=air.density_kg_m3,
        air_k=float(air.temperature_k),
        lid_m=float(model.lid_m(weather)),
        passive_peak=float(model.peak_factor(case.average_s)),
        crosswind=Spread(*map(float, model.crosswind_spread(weather, case.average_s))),
        line=mixing_line(release.fluid, release.temperature_k, release.liquid_fraction, air),
    )
    dilution, is_puff = 1.0 + release.air_kg_kg, release.duration_s == 0
    volume_m3 = release.mass_kg * _mixture(given, dilution, 0.0)[0]
    # A puff starts as high as its radius; a jet as a half circle on the ground.
    run_m = max(release.speed_m_s, weather.wind_m_s) * release.duration_s
    radius_m = release.radius_m or (
        math.cbrt(volume_m3 / math.pi) if is_puff else math.sqrt(2 * volume_m3 / (math.pi * run_m))
    )
    half_m = SIDE_PER_DIAMETER * radius_m
    # Vapour that wells up with no speed of its own is carried by the wind from the start.
    drag = 0.0 if is_puff or release.speed_m_s > 0 else NO_MOMENTUM
    state = np.array([math.cbrt(dilution), half_m, half_m * is_puff, 1e-6, drag, 0])
    constants = _Constants(*(float(getattr(model, name)) for name in _Constants._fields))
    history = np.empty((HISTORY_ROWS, len(ages_s)))
    _follow(given, constants, state, float(weather.wind_m_s), ages_s, history)
    return Cloud(is_puff, float(radius_m), ages_s, *history)


@compiled
def _follow(
    given: _Given, model: _Constants, state: Floats, wind_m_s: float, ages_s: Floats, into: Floats
) -> None:
    """By Heun's method."""
    for _ in range(8):  # settles the wind that the first depth calls for
        wind_m_s = _rates(given, model, state, wind_m_s, FIRST_AGE_S)[2]
    guess = state.copy()
    for age in range(len(ages_s)):
        rates, seen, wind_m_s = _rates(given, model, state, wind_m_s, ages_s[age])
        for row in range(len(seen)):
            into[row, age] = seen[row]
        next_s = ages_s[min(age + 1, len(ages_s) - 1)]
        for row in range(len(state)):
            guess[row] = state[row] + (next_s - ages_s[age]) * rates[row]
        later, _, wind_m_s = _rates(given, model, guess, wind_m_s, next_s)
        for row in range(len(state)):
            state[row] += (next_s - ages_s[age]) / 2 * (rates[row] + later[row])


@compilable
def _rates(
    given: _Given, model: _Constants, state: Floats, wind_m_s: float, age_s: float
) -> tuple[tuple[float, ...], tuple[float, ...], float]:
    """The state's change per second, the figures of a Cloud, and the wind that carries it."""
    # Drag and warming are exponents: exp(-drag) of the source's momentum is left.
    growth, half_width_m, ends_m, downwind_m, drag, warming = state
    dilution = growth**3  # kg per kg released; its cube root grows nearly in step with time
    volume_m3_kg, chill = _mixture(given, dilution, warming)
    density_ratio = dilution / (volume_m3_kg * given.air_kg_m3)

    # (7) Passive spread.
    passive_y_m, widening_per_m = spread_at(given.crosswind, downwind_m)
    passive_x_m = model.along_wind_spread * given.friction_m_s * age_s
    sigma_y_m = math.hypot(passive_y_m, model.edge_blur * half_width_m)
    sigma_x_m = math.hypot(passive_x_m, model.edge_blur * ends_m)
    width_m, flanks_y = _extent(half_width_m, sigma_y_m)

    # (8) Speed and (9) depth depend on each other; the last call's wind is a close first guess.
    own_share = math.exp(-drag) / dilution
    for _ in range(2):
        excess_m_s = (given.jet_m_s - wind_m_s) * own_share
        speed_m_s = max(wind_m_s + excess_m_s, SLOWEST_M_S)
        half_length_m = speed_m_s * given.duration_s / 2 + ends_m
        length_m, flanks_x = _extent(half_length_m, sigma_x_m)
        depth_m = given.mass_kg * volume_m3_kg / (width_m * length_m)
        carried_at_m = CARRIED_AT_PER_DEPTH * depth_m
        shape = wind_profile(carried_at_m, given.roughness_m, given.inverse_obukhov)
        wind_m_s = given.friction_m_s * shape

    grounded = depth_m**2 / (depth_m**2 + given.jet_height_m**2)
    skin = grounded / shape**2  # the ground's drag coefficient, Cf = (u* / u)²
    # Reynolds's analogy, with the extra resistance that heat meets at a rough surface.
    heating_m_s = speed_m_s * skin / (1 + HEAT_SUBLAYER / (VON_KARMAN * shape))
    head_m2_s2 = GRAVITY_M_S2 * (density_ratio - 1) * depth_m * grounded  # g'H

    # (10) Gravity front.
    front_m_s = _front_m_s(model, head_m2_s2, skin * speed_m_s * half_width_m / depth_m)
    puff_share = ends_m / half_length_m
    front_m_s *= 1 - (1 - SIDE_PER_DIAMETER) * puff_share
    # (11) A plume widens no faster than it travels. A front that outruns the wind draws in air.
    outrunning = (1 - puff_share) * (front_m_s / speed_m_s) ** 2
    edge_share = (puff_share + outrunning) / (1 + outrunning)
    front_m_s /= math.sqrt(1 + outrunning)
    # (12) The ends pull on the middle only once the source has stopped.
    stopped = 1 / (1 + (given.duration_s / (2 * age_s)) ** STOPPING_SHARPNESS)

    # (13) Air into a jet.
    jet_m_s = model.jet_entrainment * max(excess_m_s, 0.0)
    # (14) Stirring: by the wind, the front, the jet, the ground's heat, and lift-off.
    convection_m3_s3 = GRAVITY_M_S2 * max(chill, 0.0) * heating_m_s * depth_m
    stirring_m2_s2 = (
        given.friction_m_s**2
        + skin * front_m_s**2 / 3
        + (jet_m_s / model.top_entrainment) ** 2
        + model.convective_stirring**2 * convection_m3_s3 ** (2 / 3)
        + max(-head_m2_s2, 0.0) / model.lift_off_richardson
    )
    top_m_s, undamped = _top(given, model, stirring_m2_s2, head_m2_s2, depth_m)

    slumping_per_s = front_m_s * (
        (1 - flanks_y) / half_width_m + stopped * (1 - flanks_x) / half_length_m
    )
    entrained_per_s = (
        top_m_s / depth_m
        + 2 * jet_m_s / width_m
        + model.edge_entrainment * edge_share * slumping_per_s
    )
    blurred_per_s = (
        flanks_y * (passive_y_m / sigma_y_m) ** 2 * widening_per_m * speed_m_s
        + flanks_x * (passive_x_m / sigma_x_m) ** 2 / age_s
    )
    rates = (
        growth / 3 * (entrained_per_s + blurred_per_s) / density_ratio,  # (1) dilution
        front_m_s + 2 * jet_m_s,  # (2) half-width
        front_m_s * stopped,  # (3) ends
        speed_m_s,  # (4) distance
        skin * (speed_m_s + wind_m_s) / (depth_m * density_ratio),  # (5) drag
        heating_m_s / depth_m,  # (6) warming
    )
    volume_fraction = 1 / (1 + (dilution - 1) * given.molar_ratio)
    peak_factor = 1 + (given.passive_peak - 1) * undamped  # (16)
    middle = downwind_m, speed_m_s, 1 / volume_m3_kg, volume_fraction, peak_factor, depth_m
    return rates, (*middle, half_width_m, sigma_y_m, half_length_m, sigma_x_m), wind_m_s


@compilable
def _extent(half_m: float, sigma_m: float) -> tuple[float, float]:
    """The integral of a cloud's profile, and d ln(integral) / d ln σ: 0 for a core, 1 for a
    Gaussian."""
    ratio = half_m / (math.sqrt(2) * sigma_m)
    middle = math.erf(ratio)
    return 2 * half_m / middle, 2 / math.sqrt(math.pi) * ratio * math.exp(-(ratio**2)) / middle


@compilable
def _front_m_s(model: _Constants, head_m2_s2: float, friction_m_s: float) -> float:
    """(10) The head drives the front against the air and the ground: (v / K)² + f v = g'H."""
    inertia, head_m2_s2 = 1 / model.front_froude**2, max(head_m2_s2, 0.0)
    return 2 * head_m2_s2 / (friction_m_s + math.sqrt(friction_m_s**2 + 4 * inertia * head_m2_s2))


@compilable
def _top(
    given: _Given, model: _Constants, stirring_m2_s2: float, head_m2_s2: float, depth_m: float
) -> tuple[float, float]:
    """(15) The speed of air through the top, and the share of eddies that density leaves."""
    scaled = MIXED_AT_PER_DEPTH * depth_m * given.inverse_obukhov
    # Convective eddies grow no stronger above the surface layer.
    scaled = max(scaled, -SURFACE_LAYER * given.lid_m * abs(given.inverse_obukhov))
    richardson = max(head_m2_s2, 0.0) / stirring_m2_s2
    passive = mixing_resistance(scaled)
    resistance = passive + model.richardson_damping * richardson
    below_lid = max(1 - depth_m / given.lid_m, 0.0)
    speed_m_s = model.top_entrainment * math.sqrt(stirring_m2_s2) / resistance * below_lid
    return speed_m_s, passive / resistance


@compilable
def _mixture(given: _Given, dilution: float, warming: float) -> tuple[float, float]:
    """Cubic metres per kilogram released, and ΔT/T, once the ground has warmed the cloud."""
    added, cooling = given.line
    position = min(math.log(dilution) / LOG_STEP, len(added) - 1.001)
    index = int(position) if position > 0 else 0
    added_m3 = added[index] + (position - index) * (added[index + 1] - added[index])
    cooling_k = cooling[index] + (position - index) * (cooling[index + 1] - cooling[index])
    cooling_k /= dilution
    left_k = cooling_k * math.exp(-warming)
    expansion = (given.air_k - left_k) / (given.air_k - cooling_k)
    volume_m3_kg = ((dilution - 1) / given.air_kg_m3 + added_m3) * expansion
    return volume_m3_kg, left_k / (given.air_k - left_k)
