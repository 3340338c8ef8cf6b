"""What must hold for any study, on seeded random ones."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from shapely import affinity

import corridor_risk
from tests.scenes import ORIGIN, box
from tests.studies import layer, route, saved
from tests.support import close

pytestmark = pytest.mark.parametrize("seed", range(3))


def random_study(seed, traffic=1, turns=0, shuffled=False, crs=3006):
    """`turns` are steps of 30 degrees clockwise, which is one sector of the wind."""
    random = np.random.default_rng(seed)
    xy = ORIGIN + np.column_stack([np.linspace(-400, 400, 9), random.normal(0, 50, 9)])
    lines = [shapely.LineString(xy)]
    corners = random.uniform(-250, 200, (4, 2))
    places = [box(*c, *(c + 50)) for c in corners] + list(
        shapely.points(ORIGIN + corners[::-1] / 2)
    )
    people = layer(places, day=random.uniform(0, 90, 8), night=random.uniform(0, 90, 8))
    wind = np.roll(random.dirichlet(np.ones(12)), turns)
    scenarios = [
        {
            "name": f"Scenario {sector}",
            "frequency_per_km_year": traffic * random.uniform(1e-6, 1e-4),
            "lethality": [[0, 1], [random.uniform(10, 60), 0.4], [random.uniform(120, 250), 0]],
            "sector_deg": sector,
            "indoor_factor": 0.3,
        }
        for sector in (40, 360)
    ]
    if shuffled:
        cut = [xy[0], (xy[0] + xy[1]) / 2], [(xy[0] + xy[1]) / 2, *xy[1:5]], xy[4:]
        lines = [shapely.LineString(cut[i][::step]) for i, step in ((2, -1), (0, 1), (1, -1))]
        people = people.sample(frac=1, random_state=seed)

    def placed(frame):
        turned = [affinity.rotate(shape, -30 * turns, tuple(ORIGIN)) for shape in frame.geometry]
        return frame.set_geometry(turned if turns else frame.geometry, crs=3006).to_crs(crs)

    return {
        "crs": "EPSG:3006",
        "grid": {"cell_m": 10, "bounds": list(box(-700, -700, 700, 700).bounds)},
        "weather": {"wind_from": wind.tolist()},
        "routes": [route(scenarios=scenarios) | {"path": placed(layer(lines))}],
        "population": [{"path": placed(people)}],
        "receptors": {"path": placed(layer(shapely.points(ORIGIN + corners / 3)))},
    }


def risk(result):
    return result.rasters["individual_risk"].to_array()


def test_risk_is_linear_in_traffic_never_negative_and_people_and_length_are_conserved(seed):
    table = random_study(seed)
    one, three = corridor_risk.run(table), corridor_risk.run(random_study(seed, traffic=3))
    assert_allclose(risk(three), 3 * risk(one), rtol=1e-5)
    (n, f), tripled = np.array(one.summary["societal_risk"]["fn"]).T, three.summary["societal_risk"]
    assert tripled["pll_per_year"] == close(3 * one.summary["societal_risk"]["pll_per_year"], 1e-6)
    assert all(raster.to_array().min() >= 0 for raster in one.rasters.values())
    assert (np.diff(n) > 0).all() and (np.diff(f) <= 0).all()
    people = table["population"][0]["path"]
    present = 0.44 * people["day"].sum() + 0.56 * people["night"].sum()
    assert one.rasters["population"].to_array().sum() == close(present, 1e-5)
    assert one.layers["segments"].length.sum() == close(
        table["routes"][0]["path"].length.sum(), 1e-9
    )


def test_turning_everything_with_the_wind_changes_nothing(seed):
    base, quarter, odd = (corridor_risk.run(random_study(seed, turns=turns)) for turns in (0, 3, 5))
    assert_allclose(risk(quarter), np.rot90(risk(base), -1), rtol=1e-3, atol=1e-14)
    at_receptors = [result.layers["receptors"]["individual_risk"] for result in (odd, base)]
    assert_allclose(*at_receptors, rtol=1e-3)
    pll = [result.summary["societal_risk"]["pll_per_year"] for result in (odd, base)]
    assert pll[0] == close(pll[1], 5e-3)


def test_row_order_cutting_direction_and_threads_change_nothing(seed):
    base = corridor_risk.run(random_study(seed), threads=1)
    threaded = corridor_risk.run(random_study(seed), threads=3)
    assert threaded.summary == base.summary
    assert_array_equal(risk(threaded), risk(base))
    shuffled = corridor_risk.run(random_study(seed, shuffled=True))
    assert_allclose(risk(shuffled), risk(base), rtol=1e-6)
    curves = [np.array(result.summary["societal_risk"]["fn"]) for result in (shuffled, base)]
    assert_allclose(*curves, rtol=1e-4)


def test_the_inputs_crs_changes_nothing(seed):
    base = corridor_risk.run(random_study(seed))
    other = corridor_risk.run(random_study(seed, crs=(4326, 3857, 3011)[seed]))
    assert_allclose(risk(other), risk(base), rtol=1e-3, atol=1e-14)


def test_the_locale_and_hash_seed_change_nothing_and_the_summary_is_strict_json(seed, tmp_path):
    path = saved(random_study(seed) | {"name": "Åmål"}, tmp_path)
    locale = [
        {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"},
        {"LC_ALL": "sv_SE.UTF-8"},
        {},
    ]
    variables = (
        os.environ | locale[seed] | {"PYTHONHASHSEED": str(seed), "OPENBLAS_NUM_THREADS": "2"}
    )
    command = [sys.executable, "-m", "corridor_risk", "run", path, "--out", tmp_path / "out"]
    subprocess.run(command, env=variables, check=True, capture_output=True)
    stored = json.loads((tmp_path / "out/summary.json").read_bytes(), parse_constant=pytest.fail)
    expected = corridor_risk.run(path).summary
    assert {key: stored[key] for key in expected} == expected
