"""What the last run found, and what causes the risk at a point."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsPointXY
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QVBoxLayout, QWidget

from ..canvas.layout import CHART_MM, build_layout, export_pdf
from ..canvas.results import result_layer
from ..canvas.tools import PointTool
from ..errors import Failure
from ..study.copies import file_name
from ..study.layer_files import crs_text
from ..text import percent, risk, tr
from ..workspace import Workspace
from .chart import ChartView
from .page import Page
from .widgets import ACCENT, WARNING, Listing, Note, Notice, beside, button, compact, heading
from .wording import VERDICTS, cause_name, key_figures, plan_standing

SHOWN_CAUSES = 5
KILOMETRES = {
    "plan_kilometre": tr("F/N curve: the kilometre beside the plan"),
    "worst_kilometre": tr("F/N curve: the worst kilometre"),
}
# Charts of the other hazards: the summary's key, and the engine's kinds with their titles.
HAZARD_CHARTS = {
    "rockfall": {
        "rockfall_line": tr("Rockfall risk along the line"),
        "rockfall_spending": tr("Risk removed against spending"),
    },
    "signalling": {
        "signalling_pll": tr("Deaths a year by fault"),
        "signalling_rates": tr("Hazard rates against the tolerable ones"),
    },
    "masts": {
        "mast_schedule": tr("Reinvestment by year"),
        "mast_failure": tr("Failure curves"),
    },
}


class ResultsPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Results"))
        self._canvas = workspace.iface.mapCanvas()
        self._clicks = 0
        self._segment_ids: list[int] = []
        self.tool = PointTool(self._canvas)
        self.tool.canvasClicked.connect(self._explain)
        self.tool.deactivated.connect(self._tool_left)

        theme = QgsApplication.getThemeIcon
        self.state = Notice(WARNING)
        self.figures = Listing(["", ""], 12)
        self.figures.horizontalHeader().hide()
        self.ask_button = button(
            tr("Click the map for the risk there"), self._pick, theme("/mActionIdentify.svg")
        )
        self.ask_button.setCheckable(True)
        self.point_risk = Notice(ACCENT)
        self.scenarios = Listing([tr("Scenario"), tr("Share")])
        self.segments = Listing([tr("Segment"), tr("Share")])
        self.segments.cellClicked.connect(self._flash_segment)
        self.curves, self.profiles = _Charts(workspace), _Charts(workspace)
        self.alternatives = Listing([tr("Alternative"), tr("Highest risk"), tr("Verdict")])
        self.documents = beside(
            button(tr("Report"), lambda: self._open("report.html")),
            button(tr("Web map"), lambda: self._open("map.html")),
            button(tr("PDF map…"), self._browse_for_pdf),
            button(tr("Folder"), lambda: self._open("")),
            stretch_first=False,
        )
        self.warnings_title = heading(tr("Warnings"))
        self.warnings = Note()
        self.add(self.state, self.figures, self.documents, self.ask_button, self.point_risk)
        self.add(self.scenarios, self.segments, self.curves, self.profiles, self.alternatives)
        self.add(self.warnings_title, self.warnings)
        self.document.changed.connect(self._forget_point)

    def refresh(self) -> None:
        result = self.workspace.result
        summary = result.summary if result else {}
        if result is None:
            self.state.say(tr("Run the study to get the map and its figures."))
        elif self.workspace.result_is_old:
            self.state.say(tr("The study has changed since these results. Run it again."))
        else:
            self.state.say("")
        self.figures.fill(key_figures(summary) if result else [])
        self.documents.setVisible(bool(result))
        self.ask_button.setVisible(any(self.document.get((name,)) for name in ("routes", "masts")))
        self._offer_charts(summary)
        colours = self.workspace.form.get("verdict_colours", {})
        self.alternatives.fill(
            [
                (
                    each["name"],
                    risk(each["max_individual_risk"]),
                    (colours.get(each["verdict"]), VERDICTS[each["verdict"]]),
                )
                for each in summary.get("alternatives", [])
            ]
        )
        self.warnings_title.setVisible(bool(summary.get("warnings")))
        self.warnings.say("\n\n".join(summary.get("warnings", [])))

    def shut_down(self) -> None:
        self._canvas.unsetMapTool(self.tool)
        sip.delete(self.tool)

    def print_pdf(self, path: Path) -> None:
        result = self.workspace.result
        if result is None:
            return
        summary = result.summary
        societal = summary["societal_risk"]
        kilometre = societal["plan_kilometre"] or societal["worst_kilometre"]
        areas = summary["plan_areas"]
        verdict = plan_standing(summary["verdict"], areas, kilometre) if areas else ""
        caption = KILOMETRES["plan_kilometre" if societal["plan_kilometre"] else "worst_kilometre"]

        def lay_out(chart: dict[str, str]) -> None:
            export_pdf(build_layout(result, self._canvas, verdict, chart["png"], caption), path)
            message = tr("Saved {file}. Its layout is under Project > Layouts.", file=path.name)
            self.workspace.tell(message)

        if kilometre:
            request = {"data": kilometre, "criteria": summary["criteria"], "size_mm": CHART_MM}
            self.workspace.ask(
                "chart", lay_out, kind="fn", language=summary["language"], dpi=300, **request
            )
        else:
            self.workspace.background.quietly(lambda _: {"png": ""}, lay_out)

    def _offer_charts(self, summary: dict[str, Any]) -> None:
        societal, criteria = summary.get("societal_risk", {}), summary.get("criteria")
        curves = [
            (t, "fn", societal[key], criteria) for key, t in KILOMETRES.items() if societal.get(key)
        ]
        for name, kinds in HAZARD_CHARTS.items():
            if summary.get(name):
                curves += [(title, kind, summary[name], None) for kind, title in kinds.items()]
        self.curves.offer(curves)
        self.profiles.offer(
            [
                (
                    tr("Risk by distance from {route}", route=each["route"]),
                    "profile",
                    each,
                    criteria,
                )
                for each in summary.get("distances", [])
            ]
        )

    def _pick(self) -> None:
        if self._canvas.mapTool() is self.tool:
            self.workspace.iface.actionPan().trigger()
        else:
            self._canvas.setMapTool(self.tool)

    def _tool_left(self) -> None:
        self.ask_button.setChecked(False)
        self._forget_point()

    def _forget_point(self) -> None:
        self._clicks += 1
        self.point_risk.say("")
        self.scenarios.fill([])
        self.segments.fill([])

    def _explain(self, point: QgsPointXY) -> None:
        self._forget_point()
        self.point_risk.say(tr("Updating…"))
        click = self._clicks

        def answered(found: Any) -> None:
            if click != self._clicks:
                return
            if isinstance(found, Failure):
                self.point_risk.say(found.message)
                return
            here = risk(found["individual_risk"])
            self.point_risk.say(tr("Individual risk here: {risk} a year", risk=here))
            scenarios, segments = (
                found["scenarios"][:SHOWN_CAUSES],
                found["segments"][:SHOWN_CAUSES],
            )
            self.scenarios.fill(
                [
                    (f"{cause_name(s, self.workspace.form)} ({s['route']})", percent(s["share"]))
                    for s in scenarios
                ]
            )
            self.segments.fill(
                [(f"{s['segment_id']} ({s['route']})", percent(s["share"])) for s in segments]
            )
            self._segment_ids = [segment["segment_id"] for segment in segments]

        crs = crs_text(self._canvas.mapSettings().destinationCrs())
        self.workspace.ask_of_study(
            "explain", answered, answered, x=point.x(), y=point.y(), crs=crs
        )

    def _flash_segment(self, row: int) -> None:
        layer = result_layer("segments")
        if layer and not self.workspace.result_is_old:
            found = layer.getFeatures(f"segment_id = {int(self._segment_ids[row])}")
            self._canvas.flashGeometries([feature.geometry() for feature in found], layer.crs())

    def _open(self, name: str) -> None:
        if self.workspace.result:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.workspace.result.folder / name)))

    def _browse_for_pdf(self) -> None:
        if result := self.workspace.result:
            start = Path.home() / f"{file_name(result.summary['name'])}.pdf"
            name, _ = QFileDialog.getSaveFileName(self, tr("PDF map…"), str(start), "PDF (*.pdf)")
            if name:
                self.print_pdf(Path(name))


class _Charts(QWidget):
    """A chart under a list of the others that can take its place."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._offered: list[Any] = []
        self.titles = compact(QComboBox())
        self.titles.activated.connect(self._draw)
        self.chart = ChartView(workspace)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.titles)
        layout.addWidget(self.chart)

    def offer(self, charts: list[Any]) -> None:
        """Each is a title, and then what `ChartView.draw` takes."""
        chosen, self._offered = self.titles.currentText(), charts
        self.titles.clear()
        self.titles.addItems([title for title, *_ in charts])
        self.titles.setCurrentIndex(max(self.titles.findText(chosen), 0))
        self.setVisible(bool(charts))
        self._draw()

    def _draw(self) -> None:
        chosen = self._offered[self.titles.currentIndex()][1:] if self._offered else ("", None)
        self.chart.draw(*chosen)
