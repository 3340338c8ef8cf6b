"""A small invented result whose every value is known without running the engine."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from geo_core.geometry.grid import Grid, Raster
from geo_core.result import Result

WEST, NORTH = 368_000, 6_548_000  # near Åmål, in SWEREF 99 TM
LEVELS = [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4]
HOSTILE = [
    '=HYPERLINK("x","y")',
    "'); DROP TABLE receptors; --",
    "</qgis><b>&amp; [% 1+1 %]",
    "@SUM(1)\n0\nEOF",
    "../../ø\\%s\t",
]
ODD_COLUMN = 'Ägare "x"; <a> %s'


def tiled(grid, values, size=32):
    tiles = {
        (row, column): values[row : row + tile.rows, column : column + tile.columns]
        for (row, column), tile in grid.tiles(size)
    }
    return Raster(grid, size, {key: tile for key, tile in tiles.items() if tile.any()})


def risk_values(rows=80, columns=50):
    """Ten rows each of 1e-4, 1e-5 and so on to 1e-10, and then nothing."""
    by_row = [float(f"1e-{4 + row // 10}") if row < 70 else 0 for row in range(rows)]
    return np.repeat(np.float32(by_row)[:, None], columns, axis=1)


def band(first, last):
    """The land between two rows of cells."""
    return shapely.box(WEST, NORTH - 5 * last, WEST + 250, NORTH - 5 * first)


def invented_result(name="Åmål", language="en", scale=1.0, with_grid=True):
    """`scale` changes every file, to tell two runs apart."""
    crs = pyproj.CRS("EPSG:3006")
    grid = Grid(5.0, WEST // 5, NORTH // 5, 80, 50)
    risk = risk_values() * np.float32(scale)
    people = np.arange(80 * 50, dtype=np.float32).reshape(80, 50) / 1000 * np.float32(scale)
    rasters = {"individual_risk": risk, "societal_risk": risk * people, "population": people}

    def layer(shapes, **columns):
        return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)

    falling = LEVELS[::-1]
    zones = [band(10 * step, 10 * step + 10) for step in range(6)]
    layers = {
        "zones": layer(zones, level=falling, upper_level=[None, *falling[:-1]]),
        "contours": layer(
            (shapely.LineString(shapely.get_coordinates(zone)[[3, 0]]) for zone in zones),
            level=falling,
        ),
        "segments": layer(
            (shapely.LineString([(WEST + x, NORTH), (WEST + x + 125, NORTH)]) for x in (0, 125)),
            segment_id=[1, 2],
            route=[name, name],
            mode=["rail", "road"],
            tunnel=[True, None],
            pll_per_km=[2.5e-8 * scale, None],
        ),
        "plan_areas": layer(
            [
                shapely.Point(WEST + 60, NORTH - 170).buffer(40).difference(band(33, 35)),
                band(72, 78),
            ],
            name=[name, "Skolan"],
            max_individual_risk=[1e-6, 0],
            verdict=["alarp", "acceptable"],
        ),
        "receptors": layer(
            (shapely.Point(WEST + 200, NORTH - 275 + 50 * step) for step in range(6)),
            name=[name, *HOSTILE],
            individual_risk=LEVELS,
            **{ODD_COLUMN: list("abcdef"), "FID": [7] * 6, "Name": [-1.5e12] * 6},
        ),
        "fn_curve": pd.DataFrame(
            {"scope": "all", "with_plan": [True, False], "n": [1.0, 2.5], "f": [1e-6, 1e-9]}
        ),
    }
    record = {"cell_m": 5.0, "bounds": list(grid.bounds), "rows": 80, "columns": 50}
    summary = {
        "format": 1,
        "name": name,
        "language": language,
        "crs": "EPSG:3006",
        "grid": record | {"cells_layer": True} if with_grid else None,
        "criteria": {
            "set": "dnv",
            "individual": {key: {"acceptable": 1e-7, "intolerable": 1e-5} for key in "ABC"},
        },
        "societal_risk": {"pll_per_year": 1e-4 * scale},
        "warnings": [],
        "inputs": [{"path": "rail.gpkg", "sha256": "0" * 64, "bytes": 1}],
        "versions": {"corridor-risk": "0.1.0"},
    }
    on_grid = {key: tiled(grid, values) for key, values in rasters.items()} if with_grid else {}
    return Result(summary, layers, on_grid, crs)


def write_plain_pages(result, folder, step):
    """Stands in for the report and the map, which need a whole summary and have their own tests."""
    for name in ("report.html", "map.html"):
        (folder / name).write_text(f"{name} of {result.summary['name']}", encoding="utf-8")


def contents(folder):
    """Every file's bytes, and None for each folder, hidden ones included."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }
