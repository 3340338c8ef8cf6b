"""Asks real QGIS how it shows some layers. Run as a script, this is the part inside QGIS."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

QGIS_PYTHON = Path("/usr/bin/python3")


def inspect(requests):
    """A request has a `source`, and may have a `provider`, a `style` and points to `probe`."""
    from tests.support import unavailable

    if not Path("/usr/lib/python3/dist-packages/qgis").is_dir():
        unavailable("QGIS")
    with tempfile.TemporaryDirectory() as home:
        settings = {
            key: value for key, value in os.environ.items() if key.startswith(("PG", "PATH"))
        }
        settings |= {"QT_QPA_PLATFORM": "offscreen", "HOME": home, "LANG": "C.UTF-8"}
        done = subprocess.run(
            [QGIS_PYTHON, "-I", __file__],
            input=json.dumps(requests, default=str),
            capture_output=True,
            text=True,
            env=settings | {"GDAL_PAM_ENABLED": "NO"},
        )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def _colours_at(layer, points):
    from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle
    from qgis.PyQt.QtCore import QSize
    from qgis.PyQt.QtGui import QColor

    found = []
    for x, y in points:
        settings = QgsMapSettings()
        settings.setLayers([layer])
        settings.setDestinationCrs(layer.crs())
        settings.setBackgroundColor(QColor(0, 0, 0, 0))
        settings.setOutputSize(QSize(41, 41))
        settings.setExtent(QgsRectangle(x - 10, y - 10, x + 10, y + 10))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        colour = job.renderedImage().pixelColor(20, 20)
        found.append(colour.getRgb()[:3] if colour.alpha() else None)
    return found


def _describe_features(layer):
    from qgis.core import QgsApplication, QgsExpressionContextUtils, QgsRenderContext
    from qgis.gui import QgsGui

    first, shown = next(layer.getFeatures(), None), {}
    for index, field in enumerate(layer.fields() if first else ()):
        setup = QgsGui.editorWidgetRegistry().findBest(layer, field.name())
        formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
        value = formatter.representValue(layer, index, setup.config(), None, first[index])
        shown[field.displayName()] = value
    if not layer.renderer():
        return {"first_row": shown}
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    legend = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    drawn_as = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        drawn_as.append(" and ".join(legend[key] for key in keys if key in legend))
    renderer.stopRender(context)
    return {"first_row": shown, "legend": list(legend.values()), "drawn_as": drawn_as}


def _describe(request):
    from qgis.core import QgsRasterLayer, QgsVectorLayer

    source = request["source"]
    if source.endswith(".tif"):
        layer = QgsRasterLayer(source)
    else:
        layer = QgsVectorLayer(source, "layer", request.get("provider", "ogr"))
    assert layer.isValid(), source
    if "style" in request:
        load = layer.loadSldStyle if request["style"].endswith(".sld") else layer.loadNamedStyle
        assert load(request["style"])[1], request
    if source.endswith(".tif"):
        found = {"legend": [label for label, _ in layer.legendSymbologyItems()]}
    else:
        found = _describe_features(layer)
    return found | {"colours": _colours_at(layer, request.get("probe", ()))}


if __name__ == "__main__":
    from qgis.core import QgsApplication
    from qgis.gui import QgsGui

    application = QgsApplication([], True)
    application.initQgis()
    QgsGui.editorWidgetRegistry().initEditors()
    print(json.dumps([_describe(request) for request in json.load(sys.stdin)]), flush=True)
    os._exit(0)  # QGIS can crash as the interpreter ends
