"""The weather and criteria pages, which also show what holds when nothing is given."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPalette
from qgis.PyQt.QtWidgets import QWidget

from ..forms import dangerous_goods
from ..forms.form import Form
from ..forms.row import STATUSES
from ..study.keys import value_at
from ..text import percent, risk, tr
from ..workspace import Workspace
from .page import Page
from .widgets import ACCENT, Listing, Note


class WeatherPage(Page):
    sections = ("weather",)

    def __init__(self, workspace: Workspace) -> None:
        introduction = tr(
            "Wind carries gas and flames. Sectors go clockwise, the first centred on north; "
            "separate their shares with semicolons."
        )
        super().__init__(workspace, tr("Weather"), introduction)
        self.form = Form(dangerous_goods.WEATHER, workspace, ("weather",))
        self.rose = WindRose()
        self.classes = Listing([tr("Stability and wind, m/s"), tr("Day"), tr("Night")], 12)
        self.origin = Note()
        self.add(self.form, self.rose, self.classes, self.origin)

    def refresh(self) -> None:
        super().refresh()
        section, result = self.document.section(("weather",)), self.workspace.result
        wind, classes, origin = section.get("wind_from") or [1] * 12, [], ""
        if "path" in section:
            weather = result and not self.workspace.result_is_old and result.summary["weather"]
            wind, origin = [], tr("Run the study to see the wind rose from the file.")
            if weather:
                wind, origin = weather["wind_from"], weather["description"]
                classes = list(zip(weather["classes"], weather["day"], weather["night"]))
        elif self.workspace.form:
            shares = []
            for time in ("day", "night"):
                default = self.workspace.parameter(f"weather.{time}") or {}
                shares.append(self.document.section(("weather", time)) or default["value"])
            if "day" not in section:
                origin = tr("default, {status}", status=STATUSES[default["status"]])
            day, night = shares
            classes = [(name, day.get(name, 0), night.get(name, 0)) for name in {**day, **night}]
        self.rose.show_shares(wind if isinstance(wind, list) and _are_shares(wind) else [])
        rows = [(name, *map(percent, shares)) for name, *shares in classes if _are_shares(shares)]
        self.classes.fill(rows)
        self.origin.say(origin)


class WindRose(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shares: Sequence[float] = []
        self.setFixedHeight(self.fontMetrics().height() * 11)

    def show_shares(self, shares: Sequence[float]) -> None:
        self.shares = shares
        self.setVisible(bool(shares))
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line = self.fontMetrics().height()
        centre, radius = QPointF(self.width() / 2, (self.height() + line) / 2), line * 4.8
        painter.drawText(QRectF(0, 0, self.width(), line), Qt.AlignmentFlag.AlignCenter, "N")
        painter.setPen(self.palette().color(QPalette.ColorRole.Mid))
        painter.drawEllipse(centre, radius, radius)
        painter.setPen(self.palette().color(QPalette.ColorRole.Window))
        painter.setBrush(QColor(ACCENT))
        for sector, share in enumerate(self.shares):
            width_deg = 360 / len(self.shares)
            reach = radius * math.sqrt(share / max(self.shares))  # so that area shows the share
            box = QRectF(centre.x() - reach, centre.y() - reach, 2 * reach, 2 * reach)
            start_deg = 90 - (sector + 0.5) * width_deg
            painter.drawPie(box, round(16 * start_deg), round(16 * width_deg))
        painter.end()


class CriteriaPage(Page):
    sections = ("criteria", "name", "language", "crs", "grid", "receptors")

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Criteria"), tr("The limits that the plan is judged by."))
        self.form = Form(dangerous_goods.CRITERIA, workspace)
        self.limits = Listing([tr("Per year"), tr("Acceptable"), tr("Intolerable")])
        self.origin = Note()
        self.form.layout().insertWidget(1, self.limits)
        self.form.layout().insertWidget(2, self.origin)
        self.add(self.form)

    def refresh(self) -> None:
        super().refresh()
        section = self.document.section(("criteria",))
        criteria = value_at(self.workspace.assessment, ("criteria",))
        if criteria is None and not {"individual", "societal"} & set(section):
            criteria = value_at(self.workspace.form, ("criteria", str(section.get("set", "dnv"))))
        rows, origin = [], ""
        if criteria:
            uses = {"A": tr("A: parking, traffic"), "B": tr("B: offices, industry")}
            uses["C"] = tr("C: homes, schools")
            rows = [(uses[name], limits) for name, limits in criteria["individual"].items()]
            if criteria["societal"]:
                rows.append((tr("F at N = 1, one km"), criteria["societal"]))
            origin = (
                f"{criteria['source']} ({STATUSES.get(criteria['status'], criteria['status'])})"
            )
        self.limits.fill(
            [
                (use, f"< {risk(at['acceptable'])}", f"> {risk(at['intolerable'])}")
                for use, at in rows
            ]
        )
        self.origin.say(origin)


def _are_shares(values: Sequence[Any]) -> bool:
    return all(isinstance(value, (int, float)) and value >= 0 for value in values) and any(values)
