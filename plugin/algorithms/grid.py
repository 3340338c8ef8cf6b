"""Grid around routes."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterNumber,
)

from ..forms.dangerous_goods import ROUTE
from ..text import tr
from .base import Algorithm, Inputs, Job

LINES = Inputs(ROUTE, [""], required=[""])


class Grid(Algorithm):
    NAME = "grid"
    TITLE = tr("Grid around routes")
    HELP = tr("The cells within a distance of the lines, aligned as those of a study are.")

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_section(LINES)
        double = QgsProcessingParameterNumber.Type.Double
        for name, title, default in (
            ("CELL_M", tr("Cell size, m"), 25),
            ("WITHIN_M", tr("Distance from the lines, m"), 150),
        ):
            self.addParameter(
                QgsProcessingParameterNumber(name, title, double, default, False, 0.1)
            )
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Cells"), polygons))

    def compute(self, job: Job) -> dict[str, Any]:
        cell_m, within_m = (
            self.parameterAsDouble(job.parameters, name, job.context)
            for name in ("CELL_M", "WITHIN_M")
        )
        # The engine draws its grid around what can do harm: here, all within the distance.
        reach = {"name": "corridor", "frequency_per_km_year": 1, "lethality": [[within_m, 1]]}
        route = {"mode": "road", "frequency_model": "given", "scenarios": [reach]}
        study = {"grid": {"cell_m": cell_m}, "routes": [{**self.section(job, LINES), **route}]}
        out = job.folder / "cells.gpkg"
        job.call("grid", study=study, folder=str(job.folder), out=str(out), within_m=within_m)
        return {"OUTPUT": self.fill_sink(job, "OUTPUT", str(out))}
