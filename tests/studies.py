"""Small invented studies, as dictionaries and on disk, whose risk has a closed form."""

import geopandas as gpd
import numpy as np
import tomlkit

from tests import scenes

PER_KM = scenes.RATE * 1000
DISC = {"name": "Disc", "frequency_per_km_year": PER_KM, "lethality": [[0, 1], [100, 1]]}


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=3006)


def route(shapes=None, scenarios=(DISC,), **keys):
    lines = layer([scenes.straight(0)] if shapes is None else shapes)
    given = {"mode": "road", "frequency_model": "given", "scenarios": list(scenarios)}
    return {"path": lines, "name": "Line", **given, **keys}


def study(**sections):
    """A 4 km line running east, with a disc of 100 m."""
    bounds = list(scenes.box(-400, -200, 400, 200).bounds)
    return {"grid": {"cell_m": 10, "bounds": bounds}, "routes": [route()], **sections}


def disc_risk(distance_m, radius_m=100, rate=scenes.RATE):
    return 2 * rate * np.sqrt(np.maximum(radius_m**2 - np.square(distance_m), 0))


def saved(table, folder):
    """Write a study and its layers as files."""

    def stored(value, name):
        if isinstance(value, gpd.GeoDataFrame):
            value.to_file(folder / f"{name}.gpkg")
            return f"{name}.gpkg"
        if isinstance(value, dict):
            return {key: stored(child, f"{name}-{key}") for key, child in value.items()}
        if isinstance(value, list):
            return [stored(child, f"{name}{index}") for index, child in enumerate(value)]
        return value

    path = folder / "study.toml"
    path.write_text(tomlkit.dumps(stored(table, "data")), encoding="utf-8")
    return path
