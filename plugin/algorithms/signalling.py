"""Signalling hazard rates."""

from __future__ import annotations

from typing import Any, ClassVar

from ..forms.other_hazards import SIGNALLING, UNITS
from ..study.keys import Key
from ..text import tr
from .base import Inputs, Job
from .study_run import StudyRun

INPUTS = Inputs(
    SIGNALLING,
    [
        *("", "kind", "tracks", "parameters", "thr", "target_pll_per_year"),
        *("track", "track.km_posts", "km"),
        *(f"units.{kind}" for kind in UNITS),
    ],
)


class Signalling(StudyRun):
    NAME = "signalling"
    TITLE = tr("Signalling hazard rates")
    HELP = tr("Loss of life on trains from signalling faults, and tolerable hazard rates.")
    LAYERS: ClassVar[dict[str, str]] = {
        "signalling_assets": tr("Assets"),
        "signalling_segments": tr("Segments"),
    }
    FIGURES: ClassVar[dict[str, tuple[str, Key]]] = {
        "PLL": (tr("Signalling: deaths a year on trains"), ("signalling", "pll_per_year"))
    }

    def add_inputs(self) -> None:
        self.add_section(INPUTS)

    def study(self, job: Job) -> dict[str, Any]:
        return self.made_study(job, signalling=self.section(job, INPUTS))
