"""The part of a large layer that a study needs, found through the file's spatial index."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio

from geo_core.geometry.grid import Bounds
from geo_core.inputs import crs as systems
from geo_core.inputs.files import INDEXED_SUFFIXES
from geo_core.study.context import Context

LARGE_LAYER = 20_000  # features; a smaller layer is read, and checked, whole
NATIONAL_LAYER = 100_000  # with more than this in reach, a study of one site keeps to that site
_SAMPLED_FEATURES = 100
_DATUM_SLACK_M = 500  # for a file that names no datum


@dataclass
class Window:
    """What a reader asks for, in the CRS of calculation, and then what it was given."""

    near: Bounds | None = None  # nothing outside it can matter
    around_site: Callable[[], Bounds | None] | None = None  # enough for the study's site
    site_only: bool = False  # another layer has been cut to the site already
    spare_m: float = 0  # beyond either
    in_part: bool = False
    at_site: bool = False

    def box(
        self, path: Path, info: dict[str, Any], stated_crs: str | None, context: Context
    ) -> Bounds | None:
        """The box to read, in the layer's own coordinates; None to read it all."""
        self.in_part = self.at_site = False
        large = path.suffix.lower() in INDEXED_SUFFIXES and is_large(info["features"])
        if not (large and info["geometry_type"] and (stated := stated_crs or info["crs"])):
            return None
        crs, layer = systems.parse_crs(stated, context), info["layer_name"]
        corners = pyogrio.read_bounds(path, layer=layer, max_features=_SAMPLED_FEATURES)[1][:2].T
        corners = corners[np.isfinite(corners).all(axis=1)]
        # Swapped axes or a wrong system would hide what is near. A whole reading deals with them.
        if not (
            len(corners) and systems.in_area(corners, crs).all() and _index_is_whole(path, info)
        ):
            return None

        def own(bounds: Bounds) -> Bounds:
            wide = np.add(bounds, np.array([-1, -1, 1, 1]) * (self.spare_m + _DATUM_SLACK_M))
            return systems.transformer(context.crs, crs).transform_bounds(*wide.tolist())

        box = None if self.near is None else own(self.near)
        if self.around_site and (self.site_only or _is_national(path, info, box)):
            if context.crs is None:
                extent = np.reshape(info["total_bounds"] or corners, (-1, 2))
                systems.settle_crs(crs, extent.mean(axis=0)[None], context, throughout=False)
            site = self.around_site()
            if site and (self.near is None or _area(site) < _area(self.near)):
                box, self.at_site = own(site), True
        if box is None or not np.isfinite(box).all() or _holds(box, info["total_bounds"]):
            self.at_site = False
            return None
        self.in_part = True
        return box


def is_large(features: int) -> bool:
    return features > LARGE_LAYER


def _is_national(path: Path, info: dict[str, Any], box: Bounds | None) -> bool:
    if box is None or info["features"] <= NATIONAL_LAYER:
        return bool(info["features"] > NATIONAL_LAYER)
    layer, most = info["layer_name"], NATIONAL_LAYER + 1
    return len(pyogrio.read_bounds(path, layer=layer, bbox=box, max_features=most)[0]) == most


def _area(box: Bounds) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def _holds(box: Bounds, other: Bounds | None) -> bool:
    return other is not None and bool((np.subtract(other, box) * (1, 1, -1, -1) >= 0).all())


def _index_is_whole(path: Path, info: dict[str, Any]) -> bool:
    """A program that adds rows to a GeoPackage as plain SQLite leaves them out of its index."""
    if path.suffix.lower() != ".gpkg":
        return True
    index = f"rtree_{info['layer_name']}_{info['geometry_name']}_rowid"
    uri = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            if not database.execute(
                "SELECT 1 FROM sqlite_master WHERE name = ?", [index]
            ).fetchone():
                return True
            names = index, info["layer_name"], info["geometry_name"]
            index, table, shape = ('"' + name.replace('"', '""') + '"' for name in names)
            last = f"(SELECT coalesce(max(rowid), -1) FROM {index})"
            later = f"SELECT 1 FROM {table} WHERE rowid > {last} AND {shape} IS NOT NULL LIMIT 1"
            return not database.execute(later).fetchone()
    except sqlite3.Error:
        return False
