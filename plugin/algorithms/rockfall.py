"""Rockfall ranking."""

from __future__ import annotations

from typing import Any, ClassVar

from ..forms.other_hazards import ROCKFALL
from ..study.keys import Key
from ..text import tr
from .base import Inputs, Job
from .study_run import StudyRun

INPUTS = Inputs(
    ROCKFALL,
    [
        *("", "line_priority", "traffic.multiple_unit", "traffic.loco_hauled", "traffic.freight"),
        *("edition", "price_index", "budget_nok", "speed_kmh", "track", "track.km_posts", "km"),
    ],
    required=[""],
)


class Rockfall(StudyRun):
    NAME = "rockfall"
    TITLE = tr("Rockfall ranking")
    HELP = tr("Ranks the places where rock may fall on the track by benefit and cost.")
    LAYERS: ClassVar[dict[str, str]] = {
        "rockfall_sites": tr("Sites"),
        "rockfall_segments": tr("Segments"),
    }
    FIGURES: ClassVar[dict[str, tuple[str, Key]]] = {
        "PLL": (tr("Rockfall: deaths a year on trains"), ("rockfall", "pll_per_year")),
        "PRESENT_RISK_NOK": (tr("Rockfall: present risk, NOK"), ("rockfall", "present_risk_nok")),
    }

    def add_inputs(self) -> None:
        self.add_section(INPUTS)

    def study(self, job: Job) -> dict[str, Any]:
        return self.made_study(job, rockfall=self.section(job, INPUTS))
