"""Run by QGIS's own Python: opens layers by OGC API Features, and prints what it finds."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)


def describe(url, name, box=None):
    source = f"url='{url}' typename='{name}' pagingEnabled='true' pageSize='500'"
    layer = QgsVectorLayer(source + " restrictToRequestBBOX='1'" * bool(box), name, "OAPIF")
    assert layer.isValid(), name
    sweref = QgsCoordinateReferenceSystem("EPSG:3006")
    onward = QgsCoordinateTransform(layer.crs(), sweref, QgsProject.instance())
    request = QgsFeatureRequest()
    if box:
        request.setFilterRect(QgsRectangle(*box))
    rows = []
    for feature in layer.getFeatures(request):
        row = dict(zip(layer.fields().names(), feature.attributes(), strict=True))
        if feature.hasGeometry():
            centre = onward.transform(feature.geometry().centroid().asPoint())
            row["xy"] = [centre.x(), centre.y()]
        rows.append(row)
    return rows


application = QgsApplication([], False)
application.initQgis()
print(json.dumps([describe(*asked) for asked in json.loads(sys.argv[1])], default=str))
application.exitQgis()
