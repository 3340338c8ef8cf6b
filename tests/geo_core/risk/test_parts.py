"""The engine's compiled loops and its memory, against plain ways to the same answers."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal

from geo_core.assessment.planning.areas import highest_risk
from geo_core.base.runner import Runner
from geo_core.geometry.grid import Grid
from geo_core.risk import outlines, surface
from geo_core.risk.field import cells_near
from geo_core.risk.hazards import Hazards
from geo_core.risk.nearest import NearestWithin
from geo_core.risk.pieces import Pieces
from geo_core.risk.polar import Rings, ring_of, turns_of
from geo_core.risk.societal import family
from geo_core.risk.societal.binning import people_around
from geo_core.risk.societal.crowds import Crowd
from geo_core.risk.societal.model import SocietalModel
from geo_core.risk.societal.people_tree import PeopleTree
from geo_core.risk.societal.stretches import Stretches
from tests import scenes

ORIGIN = scenes.ORIGIN


def blobs(random, count):
    """Some hollow, some in two parts, and half of them drawn clockwise."""
    shapes = []
    for number in range(count):
        middle = ORIGIN + random.uniform(-150, 150, 2)
        shape = shapely.multipoints(middle + random.uniform(-60, 60, (7, 2))).convex_hull
        if number % 3 == 1:
            shape = shape.difference(shape.centroid.buffer(5, quad_segs=2))
        if number % 3 == 2:
            shape = shape.union(shapely.box(*(middle + 70), *(middle + 90)))
        shapes.append(shapely.orient_polygons(shape, exterior_cw=bool(number % 2)))
    return np.array(shapes)


def test_the_inside_is_left_of_every_edge():
    shapes = blobs(np.random.default_rng(1), 12)
    start, end, owner = outlines.edges(shapes)
    (x0, y0), (x1, y1) = (start - ORIGIN).T, (end - ORIGIN).T
    assert_allclose(np.bincount(owner, x0 * y1 - x1 * y0) / 2, shapely.area(shapes))


def test_a_polygons_share_in_a_box_is_what_an_overlay_finds():
    random = np.random.default_rng(9)
    house = scenes.box(0, 0, 12, 9)
    shapes = np.array([*blobs(random, 200), *[house] * 4])
    low = ORIGIN + random.uniform(-200, 100, (200, 2))
    touching = np.add([[12, 0, 50, 9], [0, 9, 12, 50], [0, 0, 12, 9], [3, -5, 6, 3]], [*ORIGIN] * 2)
    boxes = np.vstack([np.hstack([low, low + random.uniform(5, 250, (200, 2))]), touching])
    expected = shapely.area(shapely.intersection(shapes, shapely.box(*boxes.T))) / shapely.area(
        shapes
    )
    assert ((expected > 0.01) & (expected < 0.99)).sum() > 30
    found = outlines.share_in_box(shapes, boxes)
    assert_allclose(found, expected, atol=1e-8)
    assert found[-4:].tolist() == [0, 0, 1, pytest.approx(1 / 12)]


@pytest.mark.parametrize("seed", range(4))
def test_people_by_ring_and_bearing_are_those_that_an_overlay_finds(seed):
    random = np.random.default_rng(seed)
    shapes, radii, bearings = blobs(random, 3), np.array([0, 20, 55, 90, 160.0]), 8
    tree = PeopleTree(scenes.people(shapes, np.outer(shapely.area(shapes), [1, 0, 0, 0])))
    places = np.vstack([shapes[0].centroid.coords, ORIGIN + random.uniform(-150, 150, (3, 2))])
    for place, found in zip(
        places, people_around(tree, places, radii, bearings, np.inf), strict=True
    ):
        for ring, bearing in np.ndindex(len(radii) - 1, bearings):
            angle = np.linspace(bearing, bearing + 1, 200) * 2 * np.pi / bearings
            arc = np.column_stack([np.sin(angle), np.cos(angle)])
            cell = shapely.Polygon(
                place + np.vstack([arc * radii[ring], arc[::-1] * radii[ring + 1]])
            )
            expected = shapely.area(shapely.intersection(shapes, cell)).sum()
            assert found[0, ring, bearing] == pytest.approx(expected, abs=0.05)


def test_the_nearest_point_is_the_one_that_trying_them_all_finds():
    random = np.random.default_rng(2)
    points, places = random.uniform(-50, 50, (300, 2)), random.uniform(-60, 60, (2000, 2))
    gaps = np.linalg.norm(places[:, None] - points, axis=2)
    expected = np.where(gaps.min(axis=1) < 3, gaps.argmin(axis=1), -1)
    assert 200 < (expected >= 0).sum() < 1800
    assert_array_equal(NearestWithin(points, 3).of(places), expected)


@pytest.mark.parametrize("within_m", [0.4, 3, 200])
def test_the_pairs_are_those_that_trying_them_all_finds(within_m):
    random = np.random.default_rng(5)
    points, places = random.uniform(-20, 20, (300, 2)), random.uniform(-30, 30, (500, 2))
    expected = np.argwhere(np.linalg.norm(places[:, None] - points, axis=2) <= within_m)
    found = NearestWithin(points, within_m).pairs(places)
    assert len(expected) > 5 and (np.diff(found[:, 0]) >= 0).all()
    assert_array_equal(np.unique(found, axis=0), expected)


def test_bearings_are_those_of_the_arctangent():
    random = np.random.default_rng(6)
    offsets = random.normal(size=(2000, 2)) * 10 ** random.uniform(-6, 4, (2000, 2))
    offsets = np.vstack([offsets, [[0, 1], [1, 1], [1, 0], [0, -1], [-1, 0], [0, 0]]])
    expected = np.arctan2(*offsets.T) / (2 * np.pi) % 1
    assert_allclose([turns_of(*each) for each in offsets], expected, atol=1e-13, rtol=0)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e8])
def test_a_ring_is_the_one_that_a_bisection_finds(scale):
    random = np.random.default_rng(7)
    limits = scale * np.sort([0, *random.uniform(0, 1, 60), *random.uniform(0.5, 0.50001, 9)])
    values = np.concatenate([limits, scale * random.uniform(0, 1.1, 500), [np.inf]])
    found = [ring_of(value, *Rings.of(limits)) for value in values]
    assert_array_equal(found, np.searchsorted(limits, values, "right") - 1)


@pytest.mark.parametrize("radius_m", [3, 40, 900])
def test_the_cells_near_a_line_are_all_within_the_radius_and_few_more(radius_m):
    line = shapely.LineString(ORIGIN + np.array([[-700, -300], [20, 35], [90, 800]]))
    grid = Grid.covering((*(ORIGIN - 200), *(ORIGIN + 1200)), 10)
    near = cells_near(Pieces.of(np.array([line]), np.ones(1)), grid, radius_m)
    gaps = shapely.distance(line, shapely.points(*np.meshgrid(grid.x, grid.y)))
    assert near[gaps <= radius_m].all() and not near[gaps > radius_m + 5.1].any()
    assert 0 < near.mean() < 1


def test_a_cut_stretch_keeps_its_accidents_in_their_places_and_its_share_of_the_frequency():
    shapes = np.array([shapely.LineString([(0, 0), (200, 0)]), shapely.Point(5, 5)])
    whole, counts = Stretches.of([(shapes, np.array([0.01, 3]))]), np.array([4, 1])
    cut = whole.cut(np.array([0.3, 0]), np.array([0.8, 1]))
    row, along, frequency = cut.steady_samples(counts)
    assert_array_equal(row, [0, 0, 0, 1])
    assert_allclose(along, [75, 125, 175, 0])
    assert_allclose(frequency, [0.4, 0.5, 0.1, 3])
    assert_allclose(cut.as_wholes().steady_samples(counts)[1], [72.5, 97.5, 122.5, 147.5, 0])


@pytest.fixture
def model():
    line = shapely.LineString([ORIGIN - [900, 0], ORIGIN + np.array([900, 0])])
    source = scenes.group([line], scenes.disc(200, sector_deg=40), rate=1e-8)
    return SocietalModel(Hazards([source], [], scenes.weather([0.1, 0.2, 0.3, 0.4])))


def test_deaths_are_the_same_cell_by_cell_and_by_transform(model, monkeypatch):
    crowd = Crowd(scenes.people(blobs(np.random.default_rng(3), 4), [[5, 20, 1, 40]] * 4))
    coarse = model.families[0][0][0]
    people = people_around(crowd.tree, ORIGIN[None], coarse.radii, coarse.bearings, 5)
    found = []
    for few in (0, 1e6):
        monkeypatch.setattr(family, "FEW_CELLS", few)
        found.append(coarse.deaths(people, crowd.exposure))
    assert found[1].max() > 1
    assert_allclose(*found, rtol=1e-4, atol=1e-4 * found[1].max())


def test_a_plan_gets_the_same_curve_whatever_was_drawn_before(model):
    residents = scenes.people(blobs(np.random.default_rng(4), 6), [[5, 20, 1, 40]] * 6)
    kept = Crowd(residents, remembers=True)
    for east, count in ((0, 30), (500, 30), (500, 300), (0, 30)):
        plot = shapely.box(*(ORIGIN + np.array([east, 30])), *(ORIGIN + np.array([east + 40, 60])))
        plan = Crowd(scenes.people([plot], [0, count, 0, count]), "planned")
        again, afresh = (
            model.tally([each, plan], model.stretches, Runner(), "", kilometre=True)
            for each in (kept, Crowd(residents))
        )
        assert_allclose(again.pll, afresh.pll, rtol=1e-5)
        assert again.pll[0].sum() > again.pll[1].sum() > 0
        assert_allclose(again.exceedance(0), afresh.exceedance(0), rtol=0.01)


@pytest.mark.parametrize("factor", [0.3, 40])
def test_a_multiple_of_a_crowd_gets_the_curve_of_so_many_people(model, factor):
    tracks = [scenes.track([scenes.straight(0, 900)])]
    model = SocietalModel(replace(model.hazards, derailments=tracks))
    plots, counts = [scenes.box(0, 8, 40, 60)], np.array([3, 30, 1, 50])
    few = Crowd(scenes.people(plots, counts), "planned", remembers=True)
    many = Crowd(scenes.people(plots, factor * counts), "planned")
    before, scaled, afresh, after = (
        model.tally([each], model.stretches, Runner(), "", kilometre=True)
        for each in (few, few.times(factor), many, few.times(1))
    )
    assert (before.pll[0] > 0).tolist() == [True, True]
    assert_allclose(scaled.pll, factor * before.pll, rtol=1e-4)
    assert_allclose(scaled.exceedance(0), afresh.exceedance(0), rtol=0.01)
    assert_allclose(after.pll, before.pll, rtol=1e-6)


@pytest.mark.parametrize("corner", [(-20, 10), (-330, 270)], ids=["on four tiles", "at the rim"])
def test_a_small_plan_gets_the_same_cells_apart_as_among_the_residents(model, monkeypatch, corner):
    monkeypatch.setattr(surface, "COSTS_AS_IF_WIDER", 0)
    grid = Grid.covering((*(ORIGIN - 300), *(ORIGIN + 300)), 10)
    residents = scenes.people([scenes.box(-250, -250, 250, 250)], [5, 20, 1, 40])
    plot, kiosk = scenes.box(*corner, *np.add(corner, 70)), scenes.box(*corner, *np.add(corner, 80))
    planned = scenes.people([plot, kiosk.centroid], [[90, 0, 0, 30], [7, 1, 0, 0]])
    line = scenes.line((-900, corner[1] - 40), (900, corner[1] - 40))
    hazards = replace(model.hazards, groups=[scenes.group([line], scenes.disc(200))])
    apart, together = (
        surface.compute_surface(hazards, people, grid, Runner(tile_size=27), few)
        for people, few in ((residents, planned), (residents + planned, None))
    )
    assert apart.pll == pytest.approx(together.pll, rel=1e-5) and together.pll > 0
    for name in surface.RASTERS:
        expected = together.rasters[name].to_array()
        assert_allclose(apart.rasters[name].to_array(), expected, atol=1e-4 * expected.max())


def test_less_detail_and_bundled_tasks_give_the_same_sums(model, monkeypatch):
    random, counts = np.random.default_rng(8), [[5, 20, 1, 40]] * 3
    roles = "existing", "planned", "replaced"
    crowds = [Crowd(scenes.people(blobs(random, 3), counts), role) for role in roles]
    monkeypatch.setattr("geo_core.risk.societal.model.TASK_EFFORT", 1e5)
    full, rungs, deaths = (
        model.tally(crowds, model.stretches, Runner(), "", rough=True, detail=detail)
        for detail in ("curves", "rungs", "deaths")
    )
    assert full.stretch_rungs.any()
    assert_allclose(rungs.stretch_rungs, full.stretch_rungs, rtol=1e-5)
    for less in (rungs, deaths):
        assert_allclose(less.stretch_pll, full.stretch_pll, rtol=1e-4)

    one_by_one = model.tally(crowds, model.stretches, Runner(), "").arrays()
    monkeypatch.setattr("geo_core.risk.societal.model.FEWEST_BUNDLES", 2)
    for name, bundled in model.tally(crowds, model.stretches, Runner(), "").arrays().items():
        assert_allclose(bundled, one_by_one[name], rtol=1e-6)


def test_an_area_gets_the_same_highest_risk_whatever_was_drawn_before_or_beside_it(model):
    plots = shapely.box(*(ORIGIN + np.array([[0, 30], [99, 70], [0, -90]])).T, *(ORIGIN + 150))
    plots[2] = shapely.Point(ORIGIN - 120).buffer(15)
    alone = [highest_risk(replace(model.hazards), plots[[row]]) for row in range(3)]
    assert len({risk[0] for risk, _ in alone}) == 3
    for rows in ([1], [0, 1], [2, 1, 1, 0]):
        risk, xy = highest_risk(model.hazards, plots[rows])
        assert_array_equal(risk, [alone[row][0][0] for row in rows])
        assert_array_equal(xy, [alone[row][1][0] for row in rows])
