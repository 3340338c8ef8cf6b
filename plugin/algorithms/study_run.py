"""An algorithm that runs a whole study, and hands on its layers and figures."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from ..canvas.results import Result, read_result, show_result
from ..study.keys import Key, Table, value_at
from ..text import language, tr
from .base import Algorithm, Job

RASTERS = ("individual_risk", "societal_risk")
DANGEROUS_GOODS_LAYERS = {
    "individual_risk": tr("Individual risk"),
    "societal_risk": tr("Societal risk"),
    "contours": tr("Risk contours"),
    "zones": tr("Risk zones"),
    "segments": tr("Segments"),
    "plan_areas": tr("Plan areas"),
}


class StudyRun(Algorithm):
    LAYERS: ClassVar[dict[str, str]] = DANGEROUS_GOODS_LAYERS
    # Outputs by name: a title, and the figure's place in summary.json.
    FIGURES: ClassVar[dict[str, tuple[str, Key]]] = {
        "PLL": (tr("Deaths a year, neighbours"), ("societal_risk", "pll_per_year")),
        "VERDICT": (tr("Verdict"), ("verdict",)),
    }
    _to_show: tuple[Result, Any] | None = None
    _outputs: dict[str, Any]

    def add_inputs(self) -> None:
        raise NotImplementedError

    def study(self, job: Job) -> dict[str, Any]:
        """The engine's `study` and `folder`."""
        raise NotImplementedError

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_inputs()
        self.addParameter(
            QgsProcessingParameterBoolean("LOAD", tr("Add the layers to the map"), True)
        )
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Result folder")))
        for name, title in self.LAYERS.items():
            is_raster = name in RASTERS
            kind = QgsProcessingOutputRasterLayer if is_raster else QgsProcessingOutputVectorLayer
            self.addOutput(kind(name.upper(), title))
        for name, (title, _) in self.FIGURES.items():
            kind = QgsProcessingOutputString if name == "VERDICT" else QgsProcessingOutputNumber
            self.addOutput(kind(name, title))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report")))

    def made_study(self, job: Job, **sections: Any) -> dict[str, Any]:
        table: Table = {"format": 1, "name": self.TITLE, "language": language(), **sections}
        return {"study": table, "folder": str(job.folder)}

    def compute(self, job: Job) -> dict[str, Any]:
        out = Path(self.parameterAsString(job.parameters, "OUTPUT", job.context)).resolve()
        job.call("run", **self.study(job), out=str(out))
        result = read_result(out)
        for warning in result.summary["warnings"]:
            job.feedback.pushWarning(warning)
        if self.parameterAsBoolean(job.parameters, "LOAD", job.context) and job.context.project():
            self._to_show = (result, job.call("form")["layers"])
        figures = {name: value_at(result.summary, key) for name, (_, key) in self.FIGURES.items()}
        if "PLL" in figures and self.FIGURES["PLL"][1][0] == "societal_risk":
            figures["PLL"] = figures["PLL"] if result.summary["societal_risk"]["assessed"] else None
        self._outputs = {
            "OUTPUT": str(out),
            "REPORT": str(out / "report.html"),
            **{name.upper(): result.sources.get(name) for name in self.LAYERS},
            **figures,
        }
        return self._outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """On the main thread. The group is its own, apart from the panel's."""
        if self._to_show:
            show_result(*self._to_show, project=context.project(), role=self.NAME)
        return getattr(self, "_outputs", {})
