"""GIS formats, read through GDAL."""

import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geo_core.base import limits
from geo_core.base.messages import Message
from geo_core.base.text import fold, nearest
from geo_core.inputs import arcs, osm
from geo_core.inputs.feature_table import FeatureTable, distinct_names, free_names, table_of
from geo_core.inputs.files import record_reading, refuse_count, sidecar
from geo_core.inputs.shapefiles import check_shapefile, recoded
from geo_core.inputs.staging import staged
from geo_core.inputs.window import Window, is_large
from geo_core.study.base import OptionalFeatures
from geo_core.study.context import Context

_KIND_WORDS = {"line": "line|curve", "point": "point", "polygon": "polygon|surface"}
# The WKB types 2002, 2005, 3002 and 3005: lines and multi-lines with M, or with Z and M.
_STRAIGHT_LINE_M = re.compile(rb"\x01([\xd2\xd5]\x07|[\xba\xbd]\x0b)")
_WITHOUT_ARCS = ("ESRI Shapefile", "MapInfo File", "DXF", "KML", "LIBKML")
_OSM_LAYERS = ("lines", "multipolygons")
_BYTE_FOR_BYTE = "ISO-8859-1"
_M_PER_DEGREE = 111_000
_USUAL_IN_A_WINDOW = 200_000  # features


def read_vector(
    path: Path,
    source: OptionalFeatures,
    context: Context,
    *,
    geometry: str,
    words: Collection[str],
    keep_m: bool,
    window: Window | None = None,
) -> tuple[FeatureTable, str | None]:
    """A layer's features, and their CRS as the file states it."""
    file, suffix = str(source.path), path.suffix.lower()
    count = check_shapefile(path) if suffix == ".shp" else None
    with staged(path, file, geometry, context) as data, _gdal_errors(data):
        if suffix in osm.SUFFIXES:
            named = source.layer and choose_layer(_layers(data), source.layer, geometry)
            frame = osm.read_osm(lambda name: _osm_layer(data, name), named, geometry, words)
            return table_of(frame, file, source.decimal), "EPSG:4326"
        layer = choose_layer(_layers(data), source.layer, geometry)
        encoding = _BYTE_FOR_BYTE if suffix in (".shp", ".dbf") else None
        # GDAL takes as long to name a .prj's system as to read a small layer, so it is asked once.
        info: dict[str, Any] = (
            {"layer_name": layer, "features": count, "driver": "ESRI Shapefile"}
            if count is not None and not is_large(count)
            else pyogrio.read_info(data, layer=layer, encoding=encoding)
        )
        part = _part(data, info, window, source, context)
        try:
            meta, ids, wkb, columns = _read(data, part, info["features"], encoding)
        except UnicodeDecodeError:
            encoding = _BYTE_FOR_BYTE
            meta, ids, wkb, columns = _read(data, part, info["features"], encoding)
        straight = info["driver"] in _WITHOUT_ARCS or info["geometry_type"] == "Point"
        if wkb is not None and (keep_m or not straight):
            _restore(wkb, ids, data, part, keep_m, source.source_crs or meta["crs"])
    record_reading(file, path, context, [ids, wkb, *columns] if "bbox" in part else None)
    names = list(meta["fields"])
    if encoding:
        names, columns = recoded(names, columns, source.encoding, sidecar(path, ".cpg"))
    frame = _frame(names, columns, wkb)
    for name in filter(None, (info.get("fid_column"), "fid")):  # GDAL keeps these out of the fields
        if fold(name) in words and fold(name) not in map(fold, frame.columns):
            frame[name] = ids
    table = table_of(frame, file, source.decimal)
    if "bbox" in part:  # an index gives the features in an order of its own
        table = replace(table, rows=ids + (suffix in (".shp", ".fgb"))).take(np.argsort(ids))
    return table, meta["crs"]


def first_rows(
    path: Path, source: OptionalFeatures, context: Context, count: int, least_layers: int
) -> list[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """Each layer's name, its first features, and what GDAL knows of it."""
    encoding = _BYTE_FOR_BYTE if path.suffix.lower() in (".shp", ".dbf") else None
    found = []
    with staged(path, str(source.path), "any", context) as data, _gdal_errors(data):
        layers = _layers(data)
        if path.suffix.lower() in osm.SUFFIXES:
            tagged = {name: osm.with_tags(_osm_layer(data, name), ()) for name in _OSM_LAYERS}
            info = {"geometry_type": None, "crs": "EPSG:4326", "total_bounds": None}
            return [(name, frame, info) for name, frame in tagged.items() if len(frame)]
        for name in layers if len(layers) >= least_layers else ():
            info = pyogrio.read_info(data, layer=name, encoding=encoding)
            meta, _, wkb, columns = pyogrio.raw.read(
                data, layer=name, encoding=encoding, datetime_as_string=True, max_features=count
            )
            names = list(meta["fields"])
            if encoding:
                names, columns = recoded(names, columns, source.encoding, sidecar(path, ".cpg"))
            found.append((name, _frame(names, columns, wkb), info))
    return found


def _part(
    data: Path | bytes,
    info: dict[str, Any],
    window: Window | None,
    source: OptionalFeatures,
    context: Context,
) -> dict[str, Any]:
    """pyogrio's arguments that select what is read."""
    part = {"layer": info["layer_name"]}
    if (
        window
        and isinstance(data, Path)
        and (box := window.box(data, info, source.source_crs, context))
    ):
        return part | {"bbox": box}
    refuse_count(info["features"])
    # pyogrio stops at the count that a GeoPackage states, which can be stale. A filter recounts.
    return part | {"where": "1 = 1"} if info["driver"] == "GPKG" else part


def _read(data: Path | bytes, part: dict[str, Any], stated: int, encoding: str | None) -> Any:
    # pyogrio makes room for as many as it is allowed, so the limit is kept for when it is needed.
    expected = min(max(stated, 0), _USUAL_IN_A_WINDOW if "bbox" in part else limits.MAX_FEATURES)
    for most in (expected, limits.MAX_FEATURES):
        found = pyogrio.raw.read(
            data,
            encoding=encoding,
            datetime_as_string=True,
            return_fids=True,
            max_features=most + 1,
            **part,
        )
        if len(found[1]) <= most or most >= limits.MAX_FEATURES:
            break
    refuse_count(len(found[1]))
    return found


def _osm_layer(data: Path | bytes, layer: str) -> gpd.GeoDataFrame:
    meta, _, wkb, columns = pyogrio.raw.read(data, layer=layer, datetime_as_string=True)
    refuse_count(len(wkb))
    return _frame(list(meta["fields"]), columns, wkb)


def _frame(names: list[str], columns: list[Any], wkb: Any) -> pd.DataFrame:
    frame = pd.DataFrame(dict(zip(distinct_names(names), columns, strict=True)))
    if wkb is None:
        return frame
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    frame = frame.rename(columns=free_names(list(frame.columns), ["geometry"]))
    return gpd.GeoDataFrame(frame.reindex(range(len(shapes))), geometry=shapes)


def _restore(
    wkb: Any, ids: Any, data: Path | bytes, part: dict[str, Any], keep_m: bool, crs: str | None
) -> None:
    """pyogrio drops M values and cuts the corners of arcs, except in its Arrow stream."""
    import nanoarrow

    most_off = arcs.MOST_OFF_M / (_M_PER_DEGREE if _in_degrees(crs) else 1)
    selection = {name: value for name, value in part.items() if name != "where"}
    better = {}
    with pyogrio.raw.open_arrow(
        data, columns=[], return_fids=True, use_pyarrow=False, **selection
    ) as (_, stream):
        batches = nanoarrow.ArrayStream(stream)
        telling = (batch for batch in batches if keep_m or _may_have_arcs(batch))
        for row in (row for batch in telling for row in batch.iter_tuples()):
            if (stored := row[-1]) and arcs.may_have_arcs(stored):
                better[row[0]] = arcs.straightened(stored, most_off)
            elif stored and keep_m and _STRAIGHT_LINE_M.match(stored):
                better[row[0]] = stored
    for position in np.flatnonzero(np.isin(ids, list(better))):
        wkb[position] = better[ids[position]]


def _may_have_arcs(batch: Any) -> bool:
    """Told from each kind of geometry in an Arrow batch, which is quicker than from each row."""
    shapes = batch.child(batch.n_children - 1)
    starts = np.asarray(shapes.buffer(1))[shapes.offset :]
    data = np.frombuffer(shapes.buffer(2), np.uint8)
    heads = data[starts[:-1][np.diff(starts) >= 5, None] + np.arange(5)]
    return any(map(arcs.may_have_arcs, set(heads.view("V5").ravel().tolist())))


def _in_degrees(crs: str | None) -> bool:
    return crs is not None and bool(re.match(r"(?i)\s*(GEOG|(EPSG:)?4\d{3}\s*$|OGC:CRS84)", crs))


@contextmanager
def _gdal_errors(data: Path | bytes) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of M values and open rings, which are dealt with
            yield
    except (DataSourceError, DataLayerError) as error:
        detail = str(error).split("; It might help")[0]
        detail = detail.replace(str(data.parent), "") if isinstance(data, Path) else detail
        raise ValueError(
            Message(
                "file.damaged",
                "the file is damaged, or of a kind that cannot be read ({reason})",
                reason=detail,
            )
        ) from None


def _layers(data: Path | bytes) -> dict[str, str]:
    return {name: kind for name, kind in pyogrio.list_layers(data) if name != "layer_styles"}


def choose_layer(layers: dict[str, str], wanted: str | None, geometry: str) -> str:
    """`layers` has each one's kind of geometry."""
    if wanted is not None:
        named = [name for name in layers if fold(name) == fold(wanted)]
        if wanted not in layers and len(named) != 1:
            raise ValueError(
                Message(
                    "layer.missing",
                    "there is no layer '{name}'. {advice}",
                    name=wanted,
                    advice=nearest(wanted, layers),
                )
            )
        return wanted if wanted in layers else named[0]
    pattern = _KIND_WORDS.get(geometry, ".") + "|unknown|collection"
    fitting = [n for n, kind in layers.items() if kind and re.search(pattern, kind.lower())]
    candidates = list(layers) if geometry == "optional" else fitting or list(layers)
    if not candidates:
        raise ValueError(Message("layer.none", "the file has no layer of features"))
    if len(candidates) > 1:
        listed = [f"{name} ({layers[name]})" if layers[name] else name for name in candidates]
        raise ValueError(
            Message(
                "layer.several",
                "the file has several layers. Set `layer` to one of: {names}",
                names=listed,
            )
        )
    return candidates[0]
