"""The formats that a result can be delivered in."""

from ..text import tr

FORMATS = {
    "gpkg": "GeoPackage",
    "shapefile": "Shapefile",
    "filegdb": "File Geodatabase",
    "dxf": "DXF",
    "geojson": "GeoJSON",
    "gml": "GML",
    "geotiff": "GeoTIFF",
    "csv": "CSV",
    "xlsx": "Excel",
    "postgis": "PostGIS",
}
FORMAT = tr("Format")
CRS = tr("Coordinate system")
FOLDER = tr("To the folder")
CONNECTION = tr("PostGIS connection, without password")
SCHEMA = tr("PostGIS schema")
OVERWRITE = tr("Replace what is there")
