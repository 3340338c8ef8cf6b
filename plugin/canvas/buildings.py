"""A plan's buildings go with their area when that is moved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)

from ..base.errors import Failure
from ..base.text import tr
from ..study.copies import in_row_order
from ..study.document import Document
from ..study.keys import SELECTED, Key
from ..study.layer_files import open_layer
from .drawn import STANDS_FOR, drawn_layer
from .plan import PLAN, PlanEditor, alternative_plans, as_geojson

Shift = Sequence[float]
Move = tuple[QgsGeometry, Shift]  # an area's outline before it moved, and how far it went
SKEW = 0.01  # of its length: a move that is made in another coordinate system is not quite even


def shift_between(before: QgsGeometry, after: QgsGeometry) -> Shift | None:
    """None unless the whole shape has moved."""
    old, new = list(before.vertices()), list(after.vertices())
    if not old or len(old) != len(new):
        return None
    shift, *others = ((b.x() - a.x(), b.y() - a.y()) for a, b in zip(old, new))
    is_even = all(math.dist(shift, other) < SKEW * math.hypot(*shift) for other in others)
    return shift if is_even else None


def carry_buildings(document: Document, editor: PlanEditor, moves: list[Move], crs: Any) -> None:
    """Into a drawn copy, since their file may hold other buildings than the plan's."""
    if not (moves and editor.setting("buildings")):
        return
    source = _key_of(document, editor)
    layer = _layer_at(document, source)
    if layer is None:
        raise Failure(
            tr(
                "advice.buildings_no_layer",
                "The plan's buildings are not a layer in the project, so they cannot move with it.",
            )
        )
    buildings = _read(document, source, layer, QgsFeatureRequest())
    moved = _moved(buildings, layer.crs(), moves, crs)
    if not moved:
        return
    if editor.key == PLAN:
        for key in _layouts_that_borrow(document):
            copy = _copy(document, source, layer, (*key, "buildings"), buildings)
            QgsProject.instance().layerTreeRoot().findLayer(copy).setItemVisibilityChecked(False)
    for building in buildings:
        if building.id() in moved:
            building.setGeometry(transformed(moved[building.id()], crs, layer.crs()))
    _copy(document, source, layer, (*editor.key, "buildings"), buildings)


def buildings_in_a_drag(
    document: Document, dragged: tuple[int, QgsGeometry] | None
) -> dict[str, Any] | None:
    """Those around the plan, as GeoJSON in its coordinates. None unless some are being moved."""
    editor, key = PlanEditor(document), (*PLAN, "buildings")
    if not (dragged and editor.layer and document.get(key)):
        return None
    before = editor.layer.getFeature(dragged[0]).geometry()
    shift = shift_between(before, dragged[1])
    if not shift or not (layer := _layer_at(document, key)):
        return None
    box = QgsGeometry(dragged[1]).boundingBox()
    for area in editor.areas():
        box.combineExtentWith(area.geometry().boundingBox())
    box = transformed(QgsGeometry.fromRect(box), editor.crs, layer.crs()).boundingBox()
    near = _read(document, key, layer, QgsFeatureRequest(box))
    moved = _moved(near, layer.crs(), [(before, shift)], editor.crs)
    shapes = {each.id(): transformed(each.geometry(), layer.crs(), editor.crs) for each in near}
    return as_geojson(near, {**shapes, **moved}) if moved else None


def transformed(shape: QgsGeometry, own: Any, crs: Any) -> QgsGeometry:
    shape = QgsGeometry(shape)
    if own != crs:
        shape.transform(QgsCoordinateTransform(own, crs, QgsProject.instance()))
    return shape


def _key_of(document: Document, editor: PlanEditor) -> Key:
    own = (*editor.key, "buildings")
    return own if document.get(own) else (*PLAN, "buildings")


def _layer_at(document: Document, key: Key) -> QgsVectorLayer | None:
    layer, section = document.layer(key), document.section(key)
    if layer is None and "path" in section:
        layer = open_layer(section, document.folder)
    return layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None


def _read(
    document: Document, key: Key, layer: QgsVectorLayer, request: QgsFeatureRequest
) -> list[QgsFeature]:
    is_chosen = document.get((*key, SELECTED))
    features = layer.getSelectedFeatures(request) if is_chosen else layer.getFeatures(request)
    return in_row_order(features)


def _moved(
    buildings: list[QgsFeature], own: Any, moves: list[Move], crs: Any
) -> dict[int, QgsGeometry]:
    """By their ids, in `crs`."""
    found = {}
    for building in buildings:
        shape = transformed(building.geometry(), own, crs)
        spot = shape.pointOnSurface()
        if shift := next((shift for area, shift in moves if area.intersects(spot)), None):
            shape.translate(*shift)
            found[building.id()] = shape
    return found


def _layouts_that_borrow(document: Document) -> list[Key]:
    """Alternatives with areas of their own, but the plan's buildings: theirs must stay."""
    own = (each.key for each in alternative_plans(document) if each.has_own_areas)
    return [key for key in own if not document.get((*key, "buildings"))]


def _copy(
    document: Document, source: Key, layer: QgsVectorLayer, key: Key, buildings: list[QgsFeature]
) -> QgsVectorLayer:
    """It looks as `layer` does, and takes its place in the list of layers."""
    if key != source:
        document.set(key, document.section(source))
    stands_for = layer.customProperty(STANDS_FOR) or layer.id()
    marks = {STANDS_FOR: stands_for} if key == source else {}
    copy = drawn_layer(
        document, key, buildings, layer.fields(), layer.wkbType(), layer.crs(), marks
    )
    root = QgsProject.instance().layerTreeRoot()
    if old := root.findLayer(layer.id()):
        copy.setRenderer(layer.renderer().clone())
        node, parent = root.findLayer(copy), old.parent()
        parent.insertChildNode(parent.children().index(old), node.clone())
        node.parent().removeChildNode(node)
    return copy
