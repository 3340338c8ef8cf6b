import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from geo_core.consequence.air import Air
from geo_core.consequence.dispersion.cloud import profile
from geo_core.consequence.dispersion.dense_gas import Case, disperse
from geo_core.consequence.dispersion.flammable import flammable_cloud
from geo_core.consequence.dispersion.gaussian import SPREADS, spread_at
from geo_core.consequence.dispersion.mixing import DILUTIONS, mixing_line
from geo_core.consequence.dispersion.surface_layer import Atmosphere
from geo_core.consequence.dispersion.toxic import toxic_footprint
from geo_core.consequence.lethality import toxic_score
from geo_core.consequence.source.release import GasRelease
from tests.support import close
from validation.reference import DISPERSION, HARM, SOURCE, fluid, probit
from validation.trials import permanent_gas

AIR = Air(282, 0.83)
D5, F15 = Atmosphere("D", 5, 0.3, AIR), Atmosphere("F", 1.5, 0.3, AIR)
CHLORINE = fluid("chlorine")
JET, BURST = SOURCE.jet(CHLORINE, 0.05, 16_000, AIR), SOURCE.burst(CHLORINE, 16_000, AIR)


def follow(release, weather, model=DISPERSION, **options):
    return disperse([Case(release, weather)], model, **options)[0]


@pytest.mark.parametrize(
    ("curves", "stability", "expected"),
    [  # σy and σz at 1 km, by hand
        ("rural", "D", (76.28, 37.95)),
        ("rural", "F", (38.14, 12.31)),
        ("urban", "A", (270.4, 339.4)),
        ("urban", "E", (92.97, 50.60)),
        ("tno", "D", (66.41, 38.11)),
    ],
)
def test_spreads(curves, stability, expected):
    for spread, sigma_m in zip(SPREADS[curves][stability], expected, strict=True):
        assert spread.sigma_m(1000.0) == close(sigma_m, 0.001)
        slope = math.log(spread.sigma_m(1000.5) / spread.sigma_m(999.5))
        assert spread_at(spread, 1000.0)[1] == close(slope, 1e-5)


def test_a_plumes_width_follows_the_turbulence():
    # By hand, at 1 km in 5 m/s: t = 200 s, u* = 2 / ln(1002.7), and σy = √2 u* t / (1 + √0.5).
    neutral = Atmosphere("D", 5, 0.01, AIR)
    spread = DISPERSION.crosswind_spread(neutral, 600)
    assert spread.sigma_m(1000.0) == close(47.95, 0.001)
    slope = math.log(spread.sigma_m(1000.5) / spread.sigma_m(999.5))
    assert spread_at(spread, 1000.0)[1] == close(slope, 1e-5)
    # Under a lid at 500 m, L = -10 m makes w* = 5 u*, so that σv² = (2 + 0.35 × 25) u*².
    sunny = replace(neutral, obukhov_m=-10)
    expected = math.sqrt(10.75) * sunny.friction_m_s * 200 / (1 + math.sqrt(0.5))
    assert DISPERSION.crosswind_spread(sunny, 600).sigma_m(1000.0) == close(expected, 1e-6)


def test_a_measured_crosswind_sets_the_width_whatever_the_class():
    for stability in "BDF":
        weather = Atmosphere(stability, 5, 0.01, AIR, crosswind_m_s=0.5)
        sigma_m = DISPERSION.crosswind_spread(weather, 600).sigma_m(2000.0)
        assert sigma_m == close(0.5 * 400 / 2, 1e-9)


def test_a_plumes_width_does_not_depend_on_where_the_wind_was_measured():
    at_2_m = 5 * math.log(math.e + 200) / math.log(math.e + 1000)
    high, low = Atmosphere("D", 5, 0.01, AIR), Atmosphere("D", at_2_m, 0.01, AIR, 2)
    assert DISPERSION.crosswind_spread(low, 600) == close(
        DISPERSION.crosswind_spread(high, 600), 1e-9
    )


@pytest.mark.parametrize(("curves", "roughness_m"), [("rural", 0.03), ("urban", 1.0)])
def test_roughness_widens_a_neutral_plume_as_from_briggss_country_to_his_city(curves, roughness_m):
    weather, distance_m = Atmosphere("D", 5, roughness_m, AIR), np.array([100.0, 300, 1000])
    by_class = replace(DISPERSION, crosswind_curves=curves).crosswind_spread(weather, 600)
    assert by_class == SPREADS[curves]["D"][0]
    ours = DISPERSION.crosswind_spread(weather, 600).sigma_m(distance_m)
    assert ours == close(by_class.sigma_m(distance_m), 0.3)


def test_flashing_ammonia_cools_dry_air_as_published():
    # Gant and others (2022), for Desert Tortoise, as quoted in slabx's tests: the last droplet
    # evaporates at 204 to 206 K and about 14% by volume.
    air = Air(302, 0, 90_900)
    cooling_k = mixing_line(fluid("ammonia"), 237.7, 0.81, air).cooling_k / DILUTIONS
    air_kg = DILUTIONS[cooling_k.argmax()] - 1
    assert 302 - cooling_k.max() == pytest.approx(205, abs=2.5)
    assert 1 / (1 + air_kg * 17.031 / 28.96) == pytest.approx(0.14, abs=0.01)


def test_a_dilute_cloud_is_as_cold_as_its_latent_heat_says():
    line = mixing_line(CHLORINE, 239.2, 0.8, AIR)
    assert line.cooling_k[-1] == close((0.8 * 286_960 + 468 * 42.8) / 1005, 0.001)


def test_fog_warms_a_cold_cloud():
    dry, humid = (mixing_line(CHLORINE, 239.2, 0.8, Air(282, each)) for each in (0, 0.9))
    assert (dry.cooling_k - humid.cooling_k).max() > 50


@pytest.mark.parametrize("release", [JET, BURST])
def test_the_concentration_field_holds_the_released_mass(release):
    cloud = follow(release, F15).at_ages(np.array([10.0, 300, 5000]))
    offset, height = np.linspace(-2e4, 2e4, 400_001)[:, None], np.arange(0.01, 400, 0.02)
    length = profile(offset, cloud.half_length_m, cloud.sigma_x_m).sum(axis=0) * 0.1
    width = profile(offset, cloud.half_width_m, cloud.sigma_y_m).sum(axis=0) * 0.1
    column = cloud.mean_kg_m3(height[:, None]).sum(axis=0) * 0.02
    assert length * width * column == close([release.mass_kg] * 3, 0.002)


def test_a_puff_in_still_air_slumps_as_the_box_model_says():
    """R² = R0² + 2 K t √(g' V / π), whatever it entrains, while friction is small."""
    gas_kg = 2000 * 2 * AIR.density_kg_m3
    puff = GasRelease(permanent_gas(57.92), gas_kg, 0, 282, radius_m=7)
    cloud = follow(puff, Atmosphere("D", 0.01, 1e-4, AIR)).at_ages(np.array([2.0, 10, 30]))
    squared = 49 + 2 * 1.15 * cloud.age_s * math.sqrt(9.80665 * 2000 / math.pi)
    assert 4 * cloud.half_width_m**2 / math.pi == close(squared, 0.03)


def test_a_tracer_deepens_at_the_entrainment_speed():
    """In neutral air, similarity theory has a puff's depth grow in proportion to u* t."""
    tracer = GasRelease(permanent_gas(28.96), 0.001, 0, 282)
    model = replace(DISPERSION, mixing_height_m=(1e9,) * 6)
    cloud = follow(tracer, D5, model).at_ages(np.array([100.0, 1000]))
    friction = 0.4 * 5 / math.log(10 / 0.3)
    assert cloud.depth_m == close(0.65 * friction * cloud.age_s, 0.04)


def test_a_jet_in_still_air_dilutes_as_ricou_and_spalding_measured():
    """m / m0 = 0.32 x / d, where the half jet on the ground and its image have the diameter d."""
    jet = GasRelease(permanent_gas(28.96), 100, 1000, 282, speed_m_s=200, height_m=1000)
    cloud = follow(jet, Atmosphere("D", 0.001, 1e-4, AIR), ages_s=np.geomspace(1e-6, 1, 200))
    diameter = math.sqrt(8 * 0.1 / (AIR.density_kg_m3 * 200 * math.pi))
    found = 1 / cloud.at_distances(np.array([100 * diameter])).volume_fraction
    assert found == close([32], 0.2)


def test_density_makes_a_cloud_wider_and_shallower():
    light, heavy = (
        follow(GasRelease(permanent_gas(molar), 36_000, 1800, 282, radius_m=2), D5)
        for molar in (28.96, 71)
    )
    light, heavy = (cloud.at_distances(np.array([100.0])) for cloud in (light, heavy))
    assert heavy.half_width_m > 5 * light.half_width_m
    assert heavy.depth_m < 0.7 * light.depth_m


def test_a_short_release_ends_up_like_a_puff():
    gas, far = permanent_gas(71), np.array([5000.0])
    puff, short = (follow(GasRelease(gas, 500, s, 282, radius_m=4), D5) for s in (0, 5))
    assert short.peak_kg_m3(far) == close(puff.peak_kg_m3(far), 0.15)


@pytest.mark.parametrize("release", [JET, BURST])
@pytest.mark.parametrize("weather", [D5, F15])
def test_four_times_the_steps_change_little(release, weather):
    distance = np.array([30.0, 300, 3000])
    fine = follow(release, weather, ages_s=np.geomspace(1e-4, 1e5, 650))
    assert follow(release, weather).peak_kg_m3(distance) == close(fine.peak_kg_m3(distance), 0.015)


@pytest.mark.parametrize("weather", [D5, F15])
def test_a_puffs_footprint_is_the_probit_of_its_dose_summed_second_by_second(weather):
    cloud = follow(BURST, weather)
    x, y = np.array([[-60.0, 0, 300, 300, 900, 1400], [0, 80, 0, 100, 120, 0]])
    puff = cloud.at_ages(np.arange(0.25, 20_000, 0.5))
    along = profile(x[:, None] - puff.downwind_m, puff.half_length_m, puff.sigma_x_m)
    mg_m3 = 1e6 * puff.ground_kg_m3 * along * profile(y[:, None], puff.half_width_m, puff.sigma_y_m)
    expected = ndtr(-6.35 + 0.5 * np.log((mg_m3**2.75).sum(axis=1) / 120) - 5)
    found = toxic_footprint(cloud, probit("chlorine"), HARM).lethality(x, y)
    assert found.individual == close(expected, 0.03)
    assert found.indoor == close(found.outdoor / 10, 1e-12)


@pytest.mark.parametrize("duration_s", [30, 300, 1500])
def test_a_plumes_dose_is_the_integral_over_its_passage(duration_s):
    cloud = follow(replace(JET, duration_s=duration_s), D5).at_distances(np.array([200.0, 2000]))
    time = np.arange(-3000, 3000)[:, None]
    passing = profile(time * cloud.speed_m_s, cloud.half_length_m, cloud.sigma_x_m)
    summed = ((1e6 * cloud.ground_kg_m3 * passing) ** 2.75).sum(axis=0) / 60
    assert cloud.axis_dose(2.75, 0, 1800) == close(summed, 0.005)


def test_exposure_is_capped():
    cloud = follow(replace(JET, duration_s=7200), D5).at_distances(np.array([300.0]))
    assert cloud.axis_dose(1, 0, 1800) == close(30e6 * cloud.ground_kg_m3, 1e-9)


def test_a_plumes_footprint_is_the_probit_of_its_dose():
    cloud = follow(JET, D5)
    x, y = np.array([[300.0, 300, 700, 700, 1200], [0, 60, 0, 80, 50]])
    expected = ndtr(toxic_score(probit("chlorine"), cloud.dose(x, y, 2.75, 0, 1800)))
    found = toxic_footprint(cloud, probit("chlorine"), HARM).lethality(x, y)
    assert found.individual == close(expected, 0.03)


def test_a_flammable_plume_ends_at_the_limit():
    cloud = follow(SOURCE.jet(fluid("propane"), 0.05, 25_000, AIR), D5)
    outline = flammable_cloud(cloud, 0.021)
    x, y = (np.array(each[20:]) for each in outline[:2])
    there = cloud.at_distances(x)
    on_outline = (
        there.volume_fraction * there.peak_factor * profile(y, there.half_width_m, there.sigma_y_m)
    )
    assert on_outline == close(np.full(len(x), 0.021), 0.01)


def test_vapour_too_lean_to_burn_has_no_outline():
    vapour = SOURCE.pool(fluid("acrylonitrile"), 50, math.inf, 5, AIR)
    assert flammable_cloud(follow(vapour, D5), 0.2).volume_m3 == 0


@settings(max_examples=40)
@given(
    substance=st.sampled_from(["chlorine", "ammonia", "sulphur_dioxide", "acrolein"]),
    size=st.floats(0, 1),
    bursts=st.booleans(),
    stability=st.sampled_from("ABCDEF"),
    wind_m_s=st.floats(0.5, 30),
    roughness=st.floats(-4, 0.3),
    air=st.builds(Air, st.floats(265, 313), st.floats(0.01, 1)),
)
@pytest.mark.slow
def test_any_release_in_any_weather_thins_out_and_ends(
    substance, size, bursts, stability, wind_m_s, roughness, air
):
    liquid, load_kg = fluid(substance), 10 ** (5 * size)
    if substance == "acrolein":
        release = SOURCE.pool(liquid, 10 ** (4 * size), math.inf, wind_m_s, air)
    elif bursts:
        release = SOURCE.burst(liquid, load_kg, air)
    else:
        release = SOURCE.jet(liquid, 0.001 * 200**size, load_kg, air)
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        cloud = follow(release, Atmosphere(stability, wind_m_s, 10**roughness, air))
        footprint = toxic_footprint(cloud, probit(substance), HARM)
    assert np.isfinite(astuple(cloud)[2:]).all()
    assert np.all(np.diff(cloud.volume_fraction) <= 0)
    assert np.all(np.diff(cloud.downwind_m) > 0)
    covered_m = footprint.table.distance_m[-1]
    assert footprint.reach_m < covered_m or covered_m == close(HARM.toxic_furthest_m, 1e-9)


def test_a_plume_is_steady_while_its_source_flows():
    """Gas that passes long before the source stops cannot know when it will."""
    gas, near = permanent_gas(58), np.array([30.0, 60])
    calm = Atmosphere("F", 1.5, 0.01, AIR)
    long, endless = (follow(GasRelease(gas, 10 * s, s, 282, radius_m=1), calm) for s in (600, 6e5))
    assert long.peak_kg_m3(near) == close(endless.peak_kg_m3(near), 0.02)


def test_a_plume_without_momentum_is_no_wider_than_it_is_long():
    heavy = GasRelease(permanent_gas(120), 50 * 1800, 1800, 282, radius_m=1)
    cloud = follow(heavy, Atmosphere("F", 1, 0.01, AIR))
    assert np.all(cloud.half_width_m - cloud.half_width_m[0] <= cloud.downwind_m)


def test_a_light_cloud_lifts_off_and_a_heavy_one_does_not():
    held, far = replace(DISPERSION, lift_off_richardson=1e9), np.array([500.0])
    for molar, most, least in ((17, 0.5, 0), (71, 1 + 1e-9, 1 - 1e-9)):
        gas = GasRelease(permanent_gas(molar), 36_000, 1800, 282, radius_m=5)
        ratio = follow(gas, F15).peak_kg_m3(far) / follow(gas, F15, held).peak_kg_m3(far)
        assert least < ratio[0] < most


@pytest.mark.parametrize(("average_s", "expected"), [(600, 1), (18.75, 1), (10, 1.134), (0, 1.4)])
def test_short_readings_of_a_tracer_peak_above_its_mean(average_s, expected):
    tracer = GasRelease(permanent_gas(28.96), 1, 1000, 282, radius_m=1)
    (cloud,) = disperse([Case(tracer, D5, average_s)], DISPERSION)
    there = cloud.at_distances(np.array([100.0]))
    assert there.centre_kg_m3(1) == close(expected * there.mean_kg_m3(1), 0.001)


def test_a_strong_wind_is_no_more_unstable_than_the_sun_can_make_it():
    windy, light = (Atmosphere("C", wind_m_s, 0.006, AIR) for wind_m_s in (10, 3))
    heat_w_m2 = -windy.inverse_obukhov_per_m * 1.2515 * 1005 * 282 * windy.friction_m_s**3 / 3.923
    assert heat_w_m2 == close(250, 0.005)
    assert light.inverse_obukhov_per_m == close(-0.002 + 0.018 * math.log10(0.006), 1e-9)
    assert replace(windy, obukhov_m=-20).inverse_obukhov_per_m == -0.05


def test_a_burst_keeps_its_flash_its_spray_and_what_boils_off():
    flashed = 955.7 * (282 - 239.2) / 286_960
    airborne_kg = 55_000 * (0.8 * flashed - 0.028) / 0.26
    conducted_j_m2_k = 2 * 1.21 * math.sqrt(1800 / (math.pi * 5.72e-7))
    boiled_kg = 600 * (282 - 239.2) * (conducted_j_m2_k + 20 * 1800) / 286_960
    puff = SOURCE.burst(CHLORINE, 55_000, AIR)
    assert puff.mass_kg == close(airborne_kg + boiled_kg, 0.001)
    assert puff.mass_kg * puff.liquid_fraction == close(airborne_kg - 55_000 * flashed, 0.001)
    assert SOURCE.burst(CHLORINE, 1000, AIR).mass_kg == close(1000, 1e-12)
    whole = replace(SOURCE, burst_rain_out="none").burst(CHLORINE, 55_000, AIR)
    assert (whole.mass_kg, whole.liquid_fraction) == close((55_000, 1 - flashed), 1e-9)


@pytest.mark.parametrize("substance", ["ammonia", "chlorine"])
@pytest.mark.parametrize("weather", [D5, F15])
def test_more_gas_never_kills_less_far(substance, weather):
    liquid = fluid(substance)
    bursts = [SOURCE.burst(liquid, load_kg, AIR) for load_kg in np.geomspace(1e3, 1e5, 6)]
    jets = [SOURCE.jet(liquid, hole_m, 1e9, AIR) for hole_m in np.geomspace(0.005, 0.05, 6)]
    for releases in (bursts, jets):
        clouds = disperse([Case(each, weather) for each in releases], DISPERSION)
        reach_m = [toxic_footprint(cloud, probit(substance), HARM).reach_m for cloud in clouds]
        assert np.all(np.diff(reach_m) > 0)
