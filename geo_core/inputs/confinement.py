"""Checks an uploaded file before GDAL opens it, so that it cannot lead GDAL to any other."""

from pathlib import Path


def safe_source(path: Path) -> Path | bytes:
    raise ValueError("this kind of file cannot be used in an uploaded study")


def raster_driver(path: Path) -> str:
    raise ValueError("this kind of file cannot be used in an uploaded study")
