import math
import struct

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geo_core.base.errors import InputError
from geo_core.inputs.arcs import MOST_OFF_M, straightened
from tests.support import close

X, Y = 650_000, 6_600_000


def points(kind, rows, order="<"):
    head = struct.pack(f"{order}BII", order == "<", kind, len(rows))
    return head + np.array(rows, f"{order}f8").tobytes()


def group(kind, *parts):
    return struct.pack("<BII", 1, kind, len(parts)) + b"".join(parts)


def on_circle(radius, *angles):
    return [(X + radius * math.cos(a), Y + radius * math.sin(a)) for a in angles]


@given(
    st.floats(1, 20_000),
    st.floats(0, 7),
    st.floats(0.02, 3),
    st.floats(0.02, 3),
    st.sampled_from([1, -1]),
    st.sampled_from("<>"),
)
def test_any_arc_is_followed_closely(radius, start, first, second, way, order):
    given = on_circle(radius, start, start + way * first, start + way * (first + second))
    line = shapely.from_wkb(straightened(points(8, given, order)))
    xy = shapely.get_coordinates(line)
    assert [tuple(xy[0]), tuple(xy[-1])] == [given[0], given[-1]]
    assert line.length == close(radius * (first + second), 1e-4)
    middles = np.hypot(*((xy[1:] + xy[:-1]) / 2 - (X, Y)).T)
    assert np.abs(middles - radius).max() < 1.2 * MOST_OFF_M


@pytest.mark.parametrize("suffix", ["gpkg", "gdb", "gml"])
def test_a_wide_curve_in_a_file(suffix, tmp_path, read):
    arc = on_circle(5000, 0, 0.21, 0.42)
    curve = group(9, points(2, [(X + 5000, Y - 100), arc[0]]), points(8, arc))
    shapes = np.array([points(2, arc[::2]), None, group(11, curve)], dtype=object)
    options = {"driver": "OpenFileGDB"} if suffix == "gdb" else {}
    kind = "MultiLineString" if suffix == "gdb" else "Unknown"
    pyogrio.raw.write(
        tmp_path / f"a.{suffix}",
        shapes,
        [np.arange(3)],
        ["n"],
        crs="EPSG:3006",
        geometry_type=kind,
        **options,
    )
    chord, line = read(f"a.{suffix}", "line").frame.geometry
    assert shapely.count_coordinates(chord) == 2
    outside = shapely.points(on_circle(5028.5, *np.linspace(0, 0.42, 50)))
    assert shapely.distance(outside, line).tolist() == pytest.approx([28.5] * 50, abs=0.01)


@pytest.mark.slow
def test_one_arc_is_found_among_many_straight_lines_and_none_among_no_shapes(tmp_path, read):
    arc = on_circle(5000, 0, 0.21, 0.42)
    for name, shapes in (("a", [points(2, arc[::2])] * 70_000 + [points(8, arc)]), ("b", [None])):
        options = {
            "crs": "EPSG:3006",
            "geometry_type": "Unknown",
            "layer_options": {"SPATIAL_INDEX": "NO"},
        }
        pyogrio.raw.write(
            tmp_path / f"{name}.gpkg", np.array(shapes, dtype=object), [], [], **options
        )
    last = read("a.gpkg", "line").frame.geometry.iloc[-1]
    assert last.length == pytest.approx(5000 * 0.42, abs=0.01)
    with pytest.raises(InputError, match="no feature has a geometry"):
        read("b.gpkg", "line")


def test_circles_holes_measures_and_straight_arcs():
    hole = points(2, [(X, Y), (X + 10, Y), (X, Y + 10), (X, Y)])
    disc = group(12, group(10, points(8, [(X + 50, Y), (X - 50, Y), (X + 50, Y)]), hole))
    assert shapely.from_wkb(straightened(disc)).area == close(math.pi * 50**2 - 50, 1e-4)
    measured = points(2008, [(*xy, 100 * i) for i, xy in enumerate(on_circle(100, 0, 1, 2))])
    x, y, m = shapely.get_coordinates(shapely.from_wkb(straightened(measured)), include_m=True).T
    assert m == pytest.approx(100 * np.arctan2(y - Y, x - X), abs=1e-6)
    assert shapely.from_wkb(straightened(points(8, [(0, 0), (1, 1), (3, 3)]))).length == close(
        18**0.5, 1e-9
    )
