import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from geo_core.base.errors import InputError
from geo_core.inputs.population import read_population
from geo_core.study.places import Population
from tests.support import close

X, Y = 650_000, 6_600_000


@pytest.fixture
def people(context):
    def read(path, near=None, context=context, **keys):
        return read_population(
            Population(path=path, **keys), context, key="population[0]", near=near
        )

    return read


def totals(people):
    return people.counts[:, :2].sum(), people.counts[:, 2:].sum()


def write_raster(path, values, crs="EPSG:3006", cell=100, **options):
    values = np.array(values, dtype="float32", ndmin=3)
    west, north = Transformer.from_crs(3006, crs, always_xy=True).transform(X, Y)
    count, height, width = values.shape
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(
        path, "w", None, width, height, count, crs, transform, "float32", **options
    ) as raster:
        raster.write(values)
    return path.name


def test_points_areas_and_indoor_shares(write, people, context):
    shapes = [
        shapely.Point(X, Y),
        shapely.box(X, Y, X + 1000, Y + 1000),
        shapely.MultiPoint([(X, Y), (X + 9, Y)]),
    ]
    write("a.gpkg", shapes, day=[100, 200, 10], night=[100, 0, 30], indoor_day=[None, 0.5, 1])
    expected = [[7, 93, 1, 99], [100, 100, 0, 0], [0, 5, 0.15, 14.85], [0, 5, 0.15, 14.85]]
    assert people("a.gpkg").counts == close(np.array(expected), 1e-12)
    assert context.warnings == [
        "a.gpkg: indoor_day is empty in 1 row (row 1), so the default, 0.93, is used."
    ]


def test_near_drops_only_what_lies_wholly_outside(write, people, context):
    squares = [shapely.box(X + west, Y, X + west + 1000, Y + 1000) for west in (0, 1000, 2000)]
    write("a.gpkg", squares, day=[1, 10, 100], night=[2, 20, 200])
    assert totals(people("a.gpkg", (X + 900, Y, X + 1100, Y + 5))) == close((11, 22), 1e-12)
    assert not context.warnings
    assert len(people("a.gpkg", (X - 900, Y, X - 100, Y + 5))) == 0
    assert "nobody in it is within reach" in context.warnings[0]


@pytest.mark.parametrize(
    ("name", "crs", "cell"),
    [
        ("a.tif", "EPSG:3006", 100),
        ("a.tif", "EPSG:3035", 1000),
        ("a.tif", "EPSG:4326", 0.001),
        ("a.asc", "EPSG:3006", 100),
    ],
)
@pytest.mark.parametrize("confined", [False, True])
def test_a_raster_keeps_its_total(name, crs, cell, confined, tmp_path, people, new_context):
    write_raster(tmp_path / name, [[1, 0, 2.5], [-9999, 4, 8]], crs, cell, nodata=-9999)
    context = new_context(crs="EPSG:3006", confine_to=tmp_path if confined else None)
    found = people(name, context=context, day={"column": "band_1", "scale": 0.5})
    assert totals(found) == close((7.75, 15.5), 1e-12)
    assert len(found) == 4
    assert shapely.distance(found.shapes[0], shapely.Point(X, Y)) < 0.01
    assert shapely.is_valid(found.shapes).all()


@given(st.integers(-300, 1100), st.integers(-300, 1100), st.integers(1, 600))
def test_a_window_of_a_raster_has_exactly_the_cells_that_touch_it(
    tmp_path, people, east, south, size
):
    values = np.arange(1.0, 101).reshape(10, 10)
    write_raster(tmp_path / "a.tif", values)
    edges = np.arange(10) * 100
    rows, columns = ((edges <= start + size) & (edges + 100 >= start) for start in (south, east))
    found = people("a.tif", (X + east, Y - south - size, X + east + size, Y - south))
    assert totals(found)[1] == close(values[rows][:, columns].sum(), 1e-12)


def test_bands_and_bad_cells(tmp_path, people):
    write_raster(tmp_path / "a.tif", [[[1, np.nan]], [[5, 7]]])
    with pytest.raises(InputError, match="band_1, band_2"):
        people("a.tif")
    found = people("a.tif", day={"column": "band_1"}, night={"column": "band_2"})
    assert totals(found) == close((1, 12), 1e-12)
    with pytest.raises(InputError, match="-200 people"):
        people(write_raster(tmp_path / "b.tif", [[1, -200]]))


@pytest.mark.parametrize(
    ("width", "height", "count", "warns"),
    [
        (25, 25, 700, True),
        (10, 9000, 1400, True),
        (100, 100, 5000, True),
        (100, 100, 400, False),
        (60, 20, 400, False),
    ],
)
def test_impossible_densities_warn(width, height, count, warns, write, people, context):
    write("a.gpkg", [shapely.box(X, Y, X + width, Y + height)], day=[0], night=[count])
    assert totals(people("a.gpkg"))[1] == close(count, 1e-12)
    assert ["impossible density" in warning for warning in context.warnings] == [True] * warns


def test_a_count_that_repeats_on_each_polygon_of_a_place(write, people, context):
    shapes = [
        shapely.box(X, Y + 2000 * i, X + width, Y + 2000 * i + 1000)
        for i, width in enumerate((300, 100, 500))
    ]
    write("a.gpkg", shapes, town=["A", "A", "B"], kind=["x"] * 3, day=[0] * 3, night=[800, 800, 50])
    assert totals(people("a.gpkg"))[1] == close(1650, 1e-12)
    assert 'count_once_per = "town"' in context.warnings[0]
    assert people("a.gpkg", count_once_per="town").counts.sum(axis=1) == close(
        [600, 200, 50], 1e-12
    )
    # A part that is out of reach takes its share with it.
    near = (X, Y, X + 10, Y + 10)
    assert totals(people("a.gpkg", near, count_once_per="town"))[1] == close(600, 1e-12)
    with pytest.raises(InputError, match=r"row 3.*differs"):
        people("a.gpkg", count_once_per="kind")


def test_blocks_that_happen_to_hold_as_many_people_do_not_warn(write, people, context):
    shapes = [shapely.box(X, Y + 200 * i, X + 100 + 20 * i, Y + 200 * i + 100) for i in range(4)]
    night = [300, 300, 120, 120]
    people(
        write("a.geojson", shapes, day=[150, 150, 60, 61], night=night, flats=[140, 140, 55, 55])
    )
    assert not context.warnings


def test_bad_counts_come_together(write, people):
    write("a.gpkg", [shapely.Point(X, Y)] * 2, day=[-1, 2], night=[1, None])
    with pytest.raises(InputError, match=r"(?s)row 1, column day.*row 2, column night"):
        people("a.gpkg")
