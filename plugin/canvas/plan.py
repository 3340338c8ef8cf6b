"""Edits the plan's layer. Each change goes through its edit buffer, so Ctrl+Z undoes it."""

from __future__ import annotations

import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ..base.control import Control
from ..base.errors import Failure
from ..base.text import tr
from ..study.copies import drafts_folder, in_row_order, write_features
from ..study.document import Document
from ..study.keys import SELECTED, Key, has_source
from .drawn import new_field
from .inputs import add_input
from .results import ROLE

PLAN = ("plan",)
TEXTS = ("name", "land_use")
NUMBERS = ("day", "night", "flats", "floor_area_m2")


class PlanEditor:
    def __init__(self, document: Document, key: Key = PLAN) -> None:
        """`key` may also be that of an alternative's own layout."""
        self._document = document
        self.key = key

    @property
    def layer(self) -> QgsVectorLayer | None:
        layer = self._document.layer(self.key)
        return layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return self.layer.crs() if self.layer else QgsCoordinateReferenceSystem()

    @property
    def has_own_areas(self) -> bool:
        """An alternative may have the plan's."""
        is_shared = self.key != PLAN and self.layer and self.layer is self._document.layer(PLAN)
        return has_source(self._document.section(self.key)) and not is_shared

    def areas(self) -> list[QgsFeature]:
        """In the order that the engine gets them."""
        if self.layer is None:
            return []
        request = QgsFeatureRequest()
        if self._document.get((*self.key, SELECTED)):
            request.setFilterFids(self.layer.selectedFeatureIds())
        return in_row_order(self.layer.getFeatures(request))

    def as_geojson(self, dragged: tuple[int, QgsGeometry] | None = None) -> dict[str, Any]:
        """In the layer's coordinates. `dragged` is a feature's id and its outline for now."""
        return as_geojson(self.areas(), dict([dragged] if dragged else []))

    def setting(self, name: str) -> Any:
        """An alternative has the plan's, unless it gives its own."""
        own = self._document.get((*self.key, name))
        return self._document.get((*PLAN, name)) if own is None else own

    def column(self, key: str) -> str | None:
        """The field that holds an attribute as it is; None where the study derives it."""
        attribute = self.setting(key)
        if attribute is None:
            names = self.layer.fields().names() if self.layer else []
            same = (
                name for name in names if name.lower().replace(" ", "_").replace("-", "_") == key
            )
            return next(same, key)
        is_plain = isinstance(attribute, dict) and set(attribute) == {"column"}
        return attribute["column"] if is_plain else None

    def value(self, area: QgsFeature, key: str) -> Any:
        index = area.fields().lookupField(self.column(key) or "")
        return None if index < 0 or area[index] in (None, NULL) else area[index]

    def add(self, outline: QgsGeometry, crs: QgsCoordinateReferenceSystem, land_use: str) -> int:
        """Add an area, and return its row."""
        if self.layer is None:
            if self._document.get((*self.key, "path")):
                raise Failure(
                    tr(
                        "plan.read_only",
                        "This plan file cannot be drawn in. Choose a layer, or none.",
                    )
                )
            self._draft(crs, QgsWkbTypes.Type.MultiPolygon, _fields(), [])
        count = len(self.areas())
        with self._editing(tr("plan.draw_area", "Draw area")) as layer:
            outline.transform(QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance()))
            if QgsWkbTypes.isMultiType(layer.wkbType()):
                outline.convertToMultiType()
            values = {
                "name": tr("plan.numbered_area", "Area {number}", number=count + 1),
                "land_use": land_use,
            }
            by_index = {self._index(k): v for k, v in values.items() if self.column(k)}
            layer.addFeature(QgsVectorLayerUtils.createFeature(layer, outline, by_index))
        if self._document.get((*self.key, SELECTED)):
            layer.select(min(layer.editBuffer().addedFeatures()))
        return count

    def change(self, row: int, values: dict[str, Any]) -> None:
        with self._editing(tr("plan.change_area", "Change area")) as layer:
            for key, value in values.items():
                if self.column(key) and value != self.value(self.areas()[row], key):
                    index = self._index(key)
                    area = self.areas()[row]
                    layer.changeAttributeValue(area.id(), index, _fitted(layer, index, value))

    def reshape(self, row: int, outline: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
        with self._editing(tr("plan.reshape", "Reshape")) as layer:
            outline.transform(QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance()))
            fitted = outline.coerceToType(layer.wkbType())
            if len(fitted) != 1:
                raise Failure(
                    tr(
                        "plan.single_parts",
                        "The area would be in several parts, which the plan's layer cannot hold. "
                        "Add this as an alternative instead.",
                    )
                )
            layer.changeGeometry(self.areas()[row].id(), fitted[0])

    def delete(self, row: int) -> None:
        with self._editing(tr("plan.delete_area", "Delete area")) as layer:
            layer.deleteFeature(self.areas()[row].id())

    def start_editing(self) -> QgsVectorLayer:
        """A plan that cannot be edited where it lies is copied first."""
        layer = self.layer
        if layer is None:
            raise Failure(tr("plan.draw_area_first", "Draw an area first."))
        if not (layer.isEditable() or layer.startEditing()):
            areas = self.areas()
            node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
            if node:
                node.setItemVisibilityChecked(False)
            layer = self._draft(layer.crs(), layer.wkbType(), layer.fields(), areas)
            layer.startEditing()
        return layer

    @contextmanager
    def _editing(self, title: str) -> Iterator[QgsVectorLayer]:
        layer = self.start_editing()
        layer.beginEditCommand(title)
        try:
            yield layer
        except BaseException:
            layer.destroyEditCommand()
            raise
        layer.endEditCommand()
        layer.triggerRepaint()

    def _index(self, key: str) -> int:
        """The attribute's field, which is added if the layer lacks it."""
        layer, name = self.start_editing(), self.column(key) or key
        if layer.fields().lookupField(name) < 0:
            if layer.dataProvider().storageType() == "ESRI Shapefile" and len(name) > 10:
                name = name[:10]
                self._document.set((*self.key, key), {"column": name})
            if layer.fields().lookupField(name) < 0:
                _add_field(layer, _field(key, name))
        return layer.fields().lookupField(name)

    def _draft(self, crs: Any, wkb_type: Any, fields: QgsFields, areas: list[Any]) -> Any:
        # A file, since a memory layer would be lost when QGIS closes.
        path = drafts_folder() / f"plan_{uuid.uuid4().hex[:8]}.gpkg"
        write_features(path, areas, fields, wkb_type, crs, Control())
        layer = QgsVectorLayer(str(path), "", "ogr")
        add_input(layer, self.key, {}, {})
        self._document.use_layer(self.key, layer)
        return layer


def alternative_plans(document: Document) -> list[PlanEditor]:
    count = len(document.entries(("alternatives",)))
    return [PlanEditor(document, ("alternatives", index, *PLAN)) for index in range(count)]


def as_geojson(features: list[QgsFeature], shapes: dict[int, QgsGeometry]) -> dict[str, Any]:
    """`shapes`, by the features' ids, go before their own."""
    listed = []
    for feature in features:
        values = zip(feature.fields().names(), map(_plain, feature.attributes()))
        geometry = json.loads(shapes.get(feature.id(), feature.geometry()).asJson())
        listed.append({"type": "Feature", "properties": dict(values), "geometry": geometry})
    return {"type": "FeatureCollection", "features": listed}


def is_outline_only(layer: QgsVectorLayer) -> bool:
    """As the plans are that the panel has put on the map."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    return node is None or node.customProperty(ROLE) == "plan" or not node.isVisible()


def _plain(value: Any) -> Any:
    if value is None or value == NULL:
        return None
    return value if isinstance(value, (bool, int, float, str)) else str(value)


def _field(key: str, name: str) -> QgsField:
    return new_field(name, is_text=key in TEXTS)


def _add_field(layer: QgsVectorLayer, field: QgsField) -> None:
    if not layer.addAttribute(field):
        raise Failure(
            tr(
                "plan.layer_needs_field",
                "The plan layer needs a field named {name}.",
                name=field.name(),
            )
        )
    # On saving, QGIS 3.22 drops what unsaved features hold in fields newer than they are.
    selected = set(layer.selectedFeatureIds())
    for old in in_row_order(each for each in layer.getFeatures() if each.id() < 0):
        new = QgsFeature(layer.fields())
        new.setGeometry(old.geometry())
        new.setAttributes(old.attributes())
        layer.deleteFeature(old.id())
        layer.addFeature(new)
        if old.id() in selected:
            layer.select(min(layer.editBuffer().addedFeatures()))


def _fields() -> QgsFields:
    fields = QgsFields()
    for key in (*TEXTS, *NUMBERS):
        fields.append(_field(key, key))
    return fields


def _fitted(layer: QgsVectorLayer, index: int, value: Any) -> Any:
    """Refuses what the field would round when it is saved."""
    field = layer.fields().at(index)
    if value is None:
        return NULL
    if not field.isNumeric():
        return str(value)
    if isinstance(value, str) or (field.type() != QVariant.Double and value != int(value)):
        raise Failure(
            tr(
                "plan.field_cannot_hold",
                "The field {name} cannot hold {value}.",
                name=field.name(),
                value=value,
            )
        )
    return value
