"""Debian's GDAL programs: another and older build than the one that wrote the files."""

import json
import shutil
import subprocess

from tests.support import unavailable


def gdal(program, *arguments):
    """The program's output. Even a warning fails the test."""
    if not shutil.which(program):
        unavailable("gdal-bin")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def features(source, layer, *options):
    """A layer as GeoJSON features in its own coordinates."""
    text = gdal("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", source, layer, *options)
    return json.loads(text)["features"]


def rows(source, layer, *options):
    return [feature["properties"] for feature in features(source, layer, *options)]


def stated_crs(source, layer):
    import pyproj

    text = gdal("ogrinfo", "-ro", "-so", source, layer)
    return pyproj.CRS(text.split("Layer SRS WKT:")[1].split("Data axis")[0].strip())


def raster_info(path, *options):
    return json.loads(
        gdal("gdalinfo", "-json", "--config", "GDAL_PAM_ENABLED", "NO", *options, path)
    )


def value_at(path, x, y):
    return float(gdal("gdallocationinfo", "-valonly", "-geoloc", path, x, y))
