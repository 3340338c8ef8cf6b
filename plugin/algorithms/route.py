"""The parameters that describe one route."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterEnum

from ..forms.dangerous_goods import MODES, ROUTE
from ..study.keys import Table
from ..text import tr
from .base import Algorithm, Inputs, Job

TRAFFIC = ["freight_trains_per_day", "lorries_per_day", "dangerous_share", "frequency_model"]
DETAILS = ["speed_kmh", "tunnel", "traffic_share", "crossings", "crossings.protection"]


def add_route(algorithm: Algorithm, with_goods: bool) -> None:
    modes = list(MODES.values())
    algorithm.addParameter(QgsProcessingParameterEnum("MODE", tr("Kind of route"), modes, False, 0))
    algorithm.add_section(_inputs(with_goods))


def route(algorithm: Algorithm, job: Job, with_goods: bool) -> Table:
    mode = list(MODES)[algorithm.parameterAsEnum(job.parameters, "MODE", job.context)]
    section = {"name": MODES[mode], "mode": mode, **algorithm.section(job, _inputs(with_goods))}
    # Segments and their accident frequencies are the same whatever the goods.
    return section if with_goods else {**section, "goods": "illustrative"}


def _inputs(with_goods: bool) -> Inputs:
    goods = ["goods"] if with_goods else []
    return Inputs(ROUTE, ["", *TRAFFIC, *goods, *DETAILS], required=["", "goods"])
