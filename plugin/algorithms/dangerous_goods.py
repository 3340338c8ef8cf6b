"""Dangerous-goods risk."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterExtent

from ..errors import Failure
from ..forms.dangerous_goods import CRITERIA, PEOPLE, PLAN, WEATHER
from ..study.layer_files import crs_text
from ..text import tr
from .base import Inputs, Job
from .route import add_route, route
from .study_run import StudyRun

SECTIONS = {
    "population": Inputs(PEOPLE, ["", "day", "night"], prefix="people", label=tr("People")),
    "plan": Inputs(PLAN, ["", "land_use", "day", "night"], prefix="plan", label=tr("Plan")),
    "weather": Inputs(WEATHER, ["wind_from"], label=tr("Weather")),
    "": Inputs(CRITERIA, ["criteria.set", "grid.cell_m"]),
}


class DangerousGoods(StudyRun):
    NAME = "dangerousgoods"
    TITLE = tr("Dangerous-goods risk")
    HELP = tr(
        "Individual and societal risk around one railway or road. For several routes together, "
        "make a study in the panel."
    )

    def add_inputs(self) -> None:
        add_route(self, with_goods=True)
        for inputs in SECTIONS.values():
            self.add_section(inputs)
        self.addParameter(QgsProcessingParameterExtent("EXTENT", tr("Mapped area"), optional=True))

    def study(self, job: Job) -> dict[str, Any]:
        given = {name: self.section(job, inputs) for name, inputs in SECTIONS.items()}
        sections: dict[str, Any] = {**given.pop(""), **{k: v for k, v in given.items() if v}}
        if "population" in sections:
            sections["population"] = [sections["population"]]
        if job.parameters.get("EXTENT"):
            crs = self.parameterAsSource(job.parameters, "INPUT", job.context).sourceCrs()
            if crs.isGeographic():
                raise Failure(tr("A mapped area needs lines in a coordinate system in metres."))
            box = self.parameterAsExtent(job.parameters, "EXTENT", job.context, crs)
            bounds = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
            sections.update(crs=crs_text(crs), grid={**sections.get("grid", {}), "bounds": bounds})
        return self.made_study(job, routes=[route(self, job, with_goods=True)], **sections)
