"""Fills the `cells` table without making a geometry object for each cell.

Through shapely and GDAL a million cells take several times longer (`python -m benchmarks writing`).
"""

import sqlite3
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from geo_core.geometry.grid import Raster
from layers.cells import cell_edges, cell_values
from layers.geopackage.grid_index import fill_index

# GeoPackageBinary without an envelope, then a polygon of one ring as little-endian WKB.
_SQUARE = np.dtype(
    [
        ("header", "S4"),
        ("srs_id", "<i4"),
        ("byte_order", "u1"),
        ("type_rings_points", "<u4", 3),
        ("x_y", "<f8", (5, 2)),
    ]
)
_INDEX = "rtree_cells_geom"
_CELLS_PER_BAND = 250_000
# Binding is all that needs the interpreter's lock, so long statements let other threads work.
_CELLS_PER_STATEMENT = 2_500


def fill_cells(
    database: sqlite3.Connection, rasters: Mapping[str, Raster], step: Callable[[float], None]
) -> None:
    """Fill the empty, indexed table that GDAL made."""
    grid = rasters["individual_risk"].grid
    # GDAL's triggers keep the index and the count, row by row and with functions of its own.
    triggers = database.execute(
        "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'cells'"
    ).fetchall()
    for name, _ in triggers:
        database.execute(f'DROP TRIGGER "{name}"')
    (srs_id,) = database.execute(
        "SELECT srs_id FROM gpkg_contents WHERE table_name = 'cells'"
    ).fetchone()
    x, y = cell_edges(grid)
    band_rows = max(1, _CELLS_PER_BAND // grid.columns)
    for row in range(0, grid.rows, band_rows):
        step(0.8 * row / grid.rows)
        rows = min(band_rows, grid.rows - row)
        squares = _squares(x, y[row : row + rows + 1], srs_id)
        _insert(database, squares, cell_values(rasters, row, rows))
    step(0.8)
    try:
        fill_index(database, _INDEX, grid)
    except sqlite3.OperationalError as error:
        if "may not be modified" not in str(error):
            raise
        # The SQLite that comes with macOS guards the index's own tables.
        boxes = (
            (row * grid.columns + column + 1, x[column], x[column + 1], y[row + 1], y[row])
            for row, column in np.ndindex(grid.shape)
        )
        database.executemany(f"INSERT INTO {_INDEX} VALUES (?, ?, ?, ?, ?)", boxes)
    database.execute(
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?"
        " WHERE table_name = 'cells'",
        grid.bounds,
    )
    database.execute(
        "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = 'cells'",
        (grid.rows * grid.columns,),
    )
    for _, definition in triggers:
        database.execute(definition)


def _squares(x: np.ndarray, y: np.ndarray, srs_id: int) -> np.ndarray:
    one_row = np.zeros(len(x) - 1, _SQUARE)
    one_row["header"], one_row["srs_id"] = b"GP\x00\x01", srs_id
    one_row["byte_order"], one_row["type_rings_points"] = 1, (3, 1, 5)
    # Anticlockwise from the south-west corner.
    one_row["x_y"][..., 0] = np.column_stack([x[:-1], x[1:], x[1:], x[:-1], x[:-1]])
    squares = np.tile(one_row.view(np.uint8), (len(y) - 1, 1)).view(_SQUARE)
    squares["x_y"][..., 1] = np.column_stack([y[1:], y[1:], y[:-1], y[:-1], y[1:]])[:, None]
    return squares.ravel().view(f"V{_SQUARE.itemsize}")


def _insert(
    database: sqlite3.Connection, squares: np.ndarray, values: Mapping[str, np.ndarray]
) -> None:
    width = 1 + len(values)
    most = database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // width
    count = min(_CELLS_PER_STATEMENT, most)
    start, row = (
        f"INSERT INTO cells (geom, {', '.join(values)}) VALUES ",
        f"(?{',?' * len(values)})",
    )
    for first in range(0, len(squares), count):
        shapes = squares[first : first + count].tolist()
        bound: list[Any] = [None] * (width * len(shapes))
        bound[::width] = map(bytearray, shapes)  # sqlite3 binds these faster than bytes
        for position, column in enumerate(values.values(), start=1):
            bound[position::width] = column[first : first + count].tolist()
        database.execute(start + ",".join([row] * len(shapes)), bound)
