import numpy as np
import pytest

from geo_core.consequence.user import user_scenario

ROWS = [[10, 1.0], [30, 0.5], [50, 0.2]]


def test_lethality_is_linear_between_rows_and_nil_past_the_last():
    footprint = user_scenario("Leak", ROWS, None, 0.1).footprint("D5")
    distance = np.array([0, 10, 20, 40, 50, 50.001])
    found = footprint.lethality(-0.6 * distance, 0.8 * distance)
    assert found.individual == pytest.approx([1, 1, 0.75, 0.35, 0.2, 0])
    assert found.outdoor == pytest.approx(found.individual)
    assert found.indoor == pytest.approx(found.individual / 10)
    assert (footprint.reach_m, footprint.edges_m) == (50, (10, 30, 50))
    assert not footprint.directional


def test_a_sector_is_centred_downwind_and_covers_its_exact_share_of_each_bin():
    footprint = user_scenario("Plume", ROWS, 50, 1).footprint("D5")
    angle = np.radians([0, 24, -24, 26, 180])
    found = footprint.lethality(5 * np.cos(angle), 5 * np.sin(angle)).individual
    assert found.tolist() == [1, 1, 1, 0, 0]
    by_bin = footprint.around(np.array([30.0]), 18).individual[0]
    assert by_bin == pytest.approx([0.5, 0.5, 0.25] + [0] * 15)


def test_rows_of_zero_at_the_end_do_not_add_reach():
    assert user_scenario("Fire", [[0, 1], [20, 0], [900, 0]]).reach_m == 20


def test_equal_tables_are_one_footprint_whatever_their_names():
    assert len({user_scenario(name, ROWS, 360).footprints for name in "ab"}) == 1
