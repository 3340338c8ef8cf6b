"""An A4 print layout of the result. It stays in the project, to be adjusted."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
)
from qgis.PyQt.QtGui import QFont

from ..errors import Failure
from ..text import tr
from .results import Result, name_band, result_group

MAP_MM = (10, 27, 182, 169)  # left, top, width, height
CHART_MM = (92, 74)


def build_layout(
    result: Result, canvas: Any, verdict: str, chart_png: str, caption: str
) -> QgsPrintLayout:
    """What the canvas shows, beside its legend and the F/N curve (base64; may be empty)."""
    project, summary = QgsProject.instance(), result.summary
    manager = project.layoutManager()
    name = f"{summary['name']} ({result.folder.name})"
    if old := manager.layoutByName(name):
        manager.removeLayout(old)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(name)

    _label(layout, summary["name"], 17, (10, 8, 277, 10), bold=True)
    _label(layout, verdict, 10, (10, 18, 277, 7))
    view = _map(layout, canvas, QgsCoordinateReferenceSystem(summary["crs"] or ""))
    _scale_bar(layout, view)
    _legend(layout, view)
    if chart_png:
        _label(layout, caption, 8, (197, 191 - CHART_MM[1], 90, 5), bold=True)
        picture = QgsLayoutItemPicture(layout)
        picture.setPicturePath(f"base64:{chart_png}", QgsLayoutItemPicture.Format.FormatRaster)
        _place(layout, picture, "fn_curve", (196, 196 - CHART_MM[1], *CHART_MM))
    origin = f"Corridor Risk {summary['versions']['corridor-risk']}"
    caution = tr("Supports an analyst's judgement; not an approved method.")
    notes = [origin, view.crs().description(), tr("No risk is shown outside the mapped area.")]
    _label(layout, "  ·  ".join([*notes, caution]), 7, (10, 198, 277, 6))
    manager.addLayout(layout)
    return layout


def export_pdf(layout: QgsPrintLayout, path: Path) -> None:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = 200
    outcome = QgsLayoutExporter(layout).exportToPdf(str(path), settings)
    if outcome != QgsLayoutExporter.ExportResult.Success:
        raise Failure(tr("{file} could not be written.", file=path))


def _map(layout: QgsPrintLayout, canvas: Any, crs: Any) -> QgsLayoutItemMap:
    view = QgsLayoutItemMap(layout)
    _place(layout, view, "map", MAP_MM)
    shown = canvas.mapSettings().destinationCrs()
    view.setCrs(crs if crs.isValid() else shown)  # the result's is true to scale
    transform = QgsCoordinateTransform(shown, view.crs(), QgsProject.instance())
    box = transform.transformBoundingBox(canvas.extent())
    width_mm, height_mm = MAP_MM[2:]
    metres_per_mm = max(box.width() / width_mm, box.height() / height_mm)
    size = (width_mm * metres_per_mm, height_mm * metres_per_mm)
    view.setExtent(QgsRectangle.fromCenterAndSize(box.center(), *size))
    view.setFrameEnabled(True)
    return view


def _scale_bar(layout: QgsPrintLayout, view: QgsLayoutItemMap) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Single Box")
    bar.setLinkedMap(view)
    bar.applyDefaultSize()
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(25)
    bar.setMaximumBarWidth(60)
    bar.setHeight(1.8)
    bar.setLabelBarSpace(1)
    text = QgsTextFormat()
    text.setSize(8)
    bar.setTextFormat(text)
    bar.setBackgroundEnabled(True)
    _place(layout, bar, "scale_bar", (13, 184, 60, 9))
    bar.resizeToMinimumWidth()


def _legend(layout: QgsPrintLayout, view: QgsLayoutItemMap) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    root, group = legend.model().rootGroup(), result_group()
    root.removeAllChildren()
    for node in group.findLayers() if group else ():
        if node.isVisible() and node.layer() and node.layer().isSpatial():
            entry = root.addLayer(node.layer())
            lines = (textwrap.fill(part, 28) for part in node.name().split(": ", 1))
            entry.setCustomProperty("legend/title-label", "\n".join(lines))
            name_band(entry)
            legend.model().refreshLayerLegend(entry)
    legend.setLegendFilterByMapEnabled(True)
    legend.setColumnCount(2)
    legend.setBoxSpace(0)
    legend.setSymbolHeight(2.6)
    legend.setSymbolWidth(5)
    style = QgsLegendStyle.Style
    legend.setStyleFont(style.Subgroup, _font(7.5, bold=True))
    legend.setStyleFont(style.SymbolLabel, _font(7))
    legend.rstyle(style.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.8)
    _place(layout, legend, "legend", (197, 26, 90, 90))


def _label(layout: Any, text: str, size_pt: float, box_mm: Any, bold: bool = False) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(text.replace("[%", "[\u200b%"))  # which would start an expression
    label.setFont(_font(size_pt, bold))
    _place(layout, label, "", box_mm)


def _font(size_pt: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(size_pt)
    font.setBold(bold)
    return font


def _place(layout: QgsPrintLayout, item: Any, name: str, box_mm: Any) -> None:
    left, top, width, height = box_mm
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(left, top))
    item.attemptResize(QgsLayoutSize(width, height))
