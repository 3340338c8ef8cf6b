"""Mast risk and reinvestment."""

from __future__ import annotations

from typing import Any, ClassVar

from ..forms.other_hazards import MASTS
from ..study.keys import Key
from ..text import tr
from .base import Inputs, Job
from .study_run import StudyRun

INPUTS = Inputs(
    MASTS,
    [
        *("", "points", "lines", "start_year", "mast_id", "observation", "project"),
        *("notified_outage_nok", "unnotified_outage_nok", "reinvestment_nok"),
        *("budget_nok", "max_failure_probability", "counting"),
    ],
    required=["", "start_year"],
)


class Masts(StudyRun):
    NAME = "masts"
    TITLE = tr("Mast risk and reinvestment")
    HELP = tr("Failure, cost and the best year to reinvest for power-line masts.")
    LAYERS: ClassVar[dict[str, str]] = {
        "masts": tr("Masts"),
        "mast_segments": tr("Segments"),
        "mast_projects": tr("Projects"),
    }
    FIGURES: ClassVar[dict[str, tuple[str, Key]]] = {
        "DO_NOTHING_NOK": (tr("Masts: nothing done, NOK"), ("masts", "do_nothing_nok")),
        "BEST_NOK": (tr("Masts: best plans, NOK"), ("masts", "best_nok")),
    }

    def add_inputs(self) -> None:
        self.add_section(INPUTS)

    def study(self, job: Job) -> dict[str, Any]:
        return self.made_study(job, masts=self.section(job, INPUTS))
