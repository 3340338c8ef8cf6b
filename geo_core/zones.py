"""The map's contours, its zones of risk, and where each sensitivity class may be placed."""

import math
from typing import Any

import geopandas as gpd
import shapely

from geo_core.extent import MOST_CELLS_IN_A_LAYER
from geo_core.geometry.grid import Raster
from geo_core.planning.criteria import CLASSES, placement_levels
from geo_core.risk.contours import DECADES, outlines
from geo_core.site import Site


def zone_layers(risk: Raster, site: Site) -> dict[str, gpd.GeoDataFrame]:
    """`land_use_zones` is left out of a study without routes."""
    hazards, crs, railway_setback = site.setting.hazards, site.context.crs, site.railway_setback
    placement = placement_levels(site.criteria) if site.setting.routes else {}
    # Derailment risk ends abruptly just where plans are drawn. On a network no one reads metres.
    detailed = hazards.derailments and math.prod(risk.grid.shape) <= MOST_CELLS_IN_A_LAYER
    steep = hazards.derailment_risk_at if detailed else None
    found = outlines(risk, sorted({*DECADES, *placement.values()}), site.runner, steep)
    bands, above, upper = [], shapely.MultiPolygon(), math.nan
    for level in DECADES:
        bands.append((level, upper, found[level].area.difference(above)))
        above, upper = found[level].area, level
    layers = {
        "contours": _layer([(level, found[level].lines) for level in DECADES], ["level"], crs),
        "zones": _layer(bands, ["level", "upper_level"], crs).astype({"upper_level": float}),
    }
    if placement:
        extent = shapely.box(*risk.grid.bounds)
        barred, rows = shapely.MultiPolygon(), []
        for index, name in enumerate(CLASSES):
            wider = barred.union(found[placement[name]].area)
            if name == "B" and railway_setback:
                rails, setback_m = railway_setback
                near = shapely.get_parts(rails.intersection(extent.buffer(setback_m)))
                setback = shapely.union_all(shapely.buffer(near, setback_m))
                wider = wider.union(setback.intersection(extent))
            rows.append(("".join(CLASSES[:index]) or "none", wider.difference(barred)))
            barred = wider
        rows.append(("ABC", extent.difference(barred)))
        layers["land_use_zones"] = _layer(rows, ["allowed"], crs, dimensions=2)
    return layers


def _layer(
    rows: list[tuple[Any, ...]], columns: list[str], crs: Any, dimensions: int | None = None
) -> gpd.GeoDataFrame:
    """One multi-part feature for each row that has a shape."""
    kept = []
    for *values, shape in rows:
        parts = shapely.get_parts(shapely.get_parts(shape))
        kind = dimensions or shapely.get_dimensions(shape)
        parts = parts[(shapely.get_dimensions(parts) == kind) & ~shapely.is_empty(parts)]
        if len(parts):
            join = shapely.multipolygons if kind == 2 else shapely.multilinestrings
            kept.append((*values, join(parts)))
    frame = gpd.GeoDataFrame(kept, columns=[*columns, "geometry"], geometry="geometry", crs=crs)
    return frame.astype({"level": float}) if "level" in columns else frame
