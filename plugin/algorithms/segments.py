"""Homogeneous segments."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSink

from ..text import tr
from .base import Algorithm, Job
from .route import add_route, route


class Segments(Algorithm):
    NAME = "segments"
    TITLE = tr("Homogeneous segments")
    HELP = tr(
        "Merges a route's lines, splits them at junctions and wherever an attribute changes, and "
        "gives each segment its accident and release frequencies."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        add_route(self, with_goods=False)
        lines = QgsProcessing.SourceType.TypeVectorLine
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Segments"), lines))

    def compute(self, job: Job) -> dict[str, Any]:
        study, out = {"routes": [route(self, job, with_goods=False)]}, job.folder / "segments.gpkg"
        job.call("segments", study=study, folder=str(job.folder), out=str(out))
        return {"OUTPUT": self.fill_sink(job, "OUTPUT", str(out))}
