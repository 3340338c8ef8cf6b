import os

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import corridor_risk
from corridor_risk import InputError, Session
from tests import scenes
from tests.scenes import ORIGIN, RATE, box
from tests.studies import DISC, disc_risk, layer, route, saved, study
from tests.support import close


def points(*xy):
    return shapely.points(ORIGIN + np.array(xy))


def test_the_public_names_are_all_there():
    released = {"run", "check", "segments", "grid_cells", "open_result", "export", "Session"}
    assert released <= set(corridor_risk.__all__)
    assert all(getattr(corridor_risk, name) for name in corridor_risk.__all__)


def test_rail_and_road_add_up_at_receptors():
    crossing = route([scenes.straight(90)], name="Railway", mode="rail")
    receptors = layer(
        points((60, 80), (300, 60), (300, 150)), name=["a", "b", "c"], owner=[1, 2, 3]
    )
    result = corridor_risk.run(study(routes=[route(), crossing], receptors={"path": receptors}))
    found = result.layers["receptors"]
    expected = [disc_risk(60) + disc_risk(80), disc_risk(60), 0]
    assert list(found["individual_risk"]) == close(expected, 1e-4)
    assert list(found["owner"]) == [1, 2, 3]
    assert not result.summary["societal_risk"]["assessed"]
    assert any("no population" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("cell_m", [3, 25, 200])
def test_cells_segments_and_the_curve_hold_the_same_deaths_at_any_cell_size(cell_m):
    shapes = [box(-300, 20, -250, 95), *points((37, -60), (1500, 60))]
    people = layer(shapes, day=[75, 10, 7], night=[75, 10, 7])
    table = study(population=[{"path": people}])
    table["grid"]["cell_m"] = cell_m
    result = corridor_risk.run(table)
    societal = result.summary["societal_risk"]
    inside = 75 * disc_risk(np.linspace(20, 95, 5000)).mean() + 10 * disc_risk(60)
    assert societal["pll_in_grid_per_year"] == close(inside, 0.01)
    assert societal["pll_per_year"] == close(inside + 7 * disc_risk(60), 0.01)
    cells = result.rasters["societal_risk"].to_array().sum()
    assert cells == close(societal["pll_in_grid_per_year"], 1e-5)
    assert result.layers["segments"]["pll"].sum() == close(societal["pll_per_year"], 1e-9)
    n, f = np.array(societal["fn"]).T
    assert np.diff(n, prepend=0) @ f == close(societal["pll_per_year"], 1e-3)
    assert result.rasters["population"].to_array().sum() == close(85, 1e-5)


def test_a_source_outside_the_bounds_counts_if_it_reaches_them():
    lines = [scenes.line((-900, y), (900, y)) for y in (255, 900)]
    result = corridor_risk.run(study(routes=[route(lines)]))
    assert_allclose(result.rasters["individual_risk"].to_array()[0], disc_risk(60), rtol=0.01)
    assert result.summary["routes"][0]["length_m"] == close(1800, 1e-9)
    assert any("1.8 km cannot reach" in warning for warning in result.summary["warnings"])


def test_bounds_that_nothing_reaches_give_a_valid_result_that_says_so(tmp_path):
    result = corridor_risk.run(study(routes=[route([scenes.line((0, 900), (9, 900))])]), tmp_path)
    assert result.summary["max_individual_risk"] == 0
    assert any("check the bounds" in warning for warning in result.summary["warnings"])


def test_the_default_grid_covers_the_corridor_or_the_plans_surroundings():
    west, south, east, north = corridor_risk.run(study(grid={})).summary["grid"]["bounds"]
    assert shapely.box(west, south, east, north).contains(scenes.straight(0).buffer(100))
    planned = study(grid={"cell_m": 50}, plan={"path": layer([box(0, 50, 50, 100)])})
    assert corridor_risk.run(planned).summary["grid"]["bounds"] == list(
        box(-1000, -950, 1050, 1100).bounds
    )


@pytest.mark.parametrize("cell_m", [0.01, 1e-300])
def test_an_absurd_grid_is_refused_with_what_to_change(cell_m):
    for call in (corridor_risk.check, corridor_risk.run):
        with pytest.raises(InputError, match=r"grid.cell_m.*Set cell_m above"):
            call(study(grid={"cell_m": cell_m}))


def test_segments_and_cells_come_as_layers():
    assert corridor_risk.segments(study()).length.sum() == close(4000, 1e-12)
    assert len(corridor_risk.grid_cells(study())) == 80 * 40
    near = corridor_risk.grid_cells(study(), within_m=25)
    assert (len(near), near.crs.to_epsg()) == (80 * 6, 3006)


def test_a_session_answers_in_any_crs_and_refuses_swapped_axes():
    session, spots = Session(study()), layer(points((0, 60), (0, 80)))
    assert list(session.risk_at(spots.to_crs(4326))) == close(disc_risk([60, 80]), 1e-4)
    found = session.explain(*(ORIGIN + np.array([0, 60])))
    assert found["individual_risk"] == close(160 * RATE, 1e-4)
    assert (found["scenarios"][0]["name"], found["segments"][0]["segment_id"]) == ("Disc", 1)
    with pytest.raises(InputError, match="outside the area"):
        session.explain(*ORIGIN[::-1])


def test_a_session_follows_changes_and_survives_bad_ones(tmp_path):
    path, spot = saved(study(), tmp_path), layer(points((0, 60)))
    session = Session(path)
    lines = tmp_path / "data-routes0-path.gpkg"
    layer([scenes.line((-900, -20), (900, -20))]).to_file(lines)
    os.utime(lines, (1, 1))
    session.update(path)
    assert session.risk_at(spot)[0] == close(disc_risk(80), 1e-4)
    with pytest.raises(InputError):
        session.update(study(criteria={"set": "none"}))
    assert session.risk_at(spot)[0] == close(disc_risk(80), 1e-4)
    session.update(study(routes=[route(scenarios=[DISC | {"frequency_per_km_year": 3e-4}])]))
    drawn = session.assess_plan(layer([box(0, 60, 9, 70)], name=["Drawn"]))["plan_areas"]
    assert drawn[0]["max_individual_risk"] == close(3 * disc_risk(60), 1e-4)
    assert session.assess_plan()["plan_areas"] == []


def test_faults_in_several_files_are_reported_together():
    people = [{"path": layer(points((0, 0)), day=[-1], night=[1])}]
    plan = {"path": layer([box(0, 0, 9, 9)], land_use=["?"])}
    with pytest.raises(InputError) as caught:
        corridor_risk.run(study(population=people, plan=plan))
    assert {problem.file for problem in caught.value.problems} == {"<population[0]>", "<plan>"}


def test_an_override_is_listed_with_its_reason_and_an_idle_one_warns():
    overrides = {
        "people.indoor_day": {"value": 0.5, "reason": "A beach"},
        "planning.flat": {"value": {"day": 1, "night": 3}, "reason": "Families"},
    }
    people = [{"path": layer(points((0, 60)), day=[10], night=[0])}]
    routes = [route(scenarios=[DISC | {"indoor_factor": 0}])]
    summary = corridor_risk.run(
        study(routes=routes, population=people, parameters=overrides)
    ).summary
    assert summary["societal_risk"]["fn"] == [[5, close(0.44 * disc_risk(60), 0.01)]]
    (listed,) = (p for p in summary["parameters"] if p["name"] == "people.indoor_day")
    assert (listed["status"], listed["source"], listed["default"]) == (
        "overridden",
        "A beach",
        0.93,
    )
    assert any("planning.flat is overridden" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("reach_m", [0.1, 1e12])
def test_a_reach_that_cannot_be_in_metres_is_refused(reach_m):
    scenario = DISC | {"lethality": [[0, 1], [reach_m, 0]]}
    with pytest.raises(InputError, match="from 1 m to 100 km"):
        corridor_risk.check(study(routes=[route(scenarios=[scenario])]))
