"""Run a study."""

from __future__ import annotations

from typing import Any

from ..text import tr
from .base import Job
from .study_run import StudyRun


class RunStudy(StudyRun):
    NAME = "runstudy"
    TITLE = tr("Run a study")
    HELP = tr("Runs a study file, as the panel and the command line do.")

    def add_inputs(self) -> None:
        self.add_study_file()

    def study(self, job: Job) -> dict[str, Any]:
        return self.study_file(job)
