"""The engine's findings in words."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

from ..study.copies import TEMPORARY_PREFIX
from ..study.keys import value_at
from ..text import language, risk, rounded, tr

VERDICTS = {
    "acceptable": tr("Acceptable"),
    "alarp": "ALARP",
    "intolerable": tr("Intolerable"),
    "not_assessed": tr("Not assessed"),
}
PLAN_VERDICTS = {
    "acceptable": tr("The plan's risk is acceptable."),
    "alarp": tr("ALARP: the plan's risk must be reduced where that is reasonable."),
    "intolerable": tr("The plan's risk is intolerable."),
    "not_assessed": tr("The plan could not be assessed."),
}
FLAGS = {
    "not_reached": tr("No scenario reaches this area."),
    "within_railway_setback": tr("Closer to the railway than new buildings may stand."),
}
# The engine's stages of progress.
STAGES = {
    "Reading routes": tr("Reading the inputs"),
    "Reading people": tr("Reading the inputs"),
    "Individual risk": tr("Computing individual risk"),
    "Receptors": tr("Computing individual risk"),
    "Risk at the masts": tr("Computing individual risk"),
    "Societal risk": tr("Computing societal risk"),
    "The kilometre beside the plan": tr("Computing societal risk"),
    "The worst kilometre": tr("Computing societal risk"),
    "Contours": tr("Risk contours"),
    "Distances and verdicts": tr("Distances and verdicts"),
    "Rockfall": tr("Rockfall"),
    "Signalling": tr("Signalling"),
    "Masts": tr("Masts"),
    "Scheduling mast projects": tr("Reinvestment by year"),
    "Writing": tr("Writing the results"),
    "Preparing the layers": tr("Exporting"),
    "Exporting": tr("Exporting"),
}


def stage_text(stage: str) -> str:
    return STAGES.get(stage, stage)


def warnings_text(warnings: list[str]) -> str:
    """A layer's copy is called by the layer's name, without its temporary folder."""
    folder = re.escape(str(Path(tempfile.gettempdir(), TEMPORARY_PREFIX)))
    return re.sub(rf"{folder}\w+[\\/]([\w-]+)\.gpkg", r"\1", "\n\n".join(warnings))


def area_standing(area: dict[str, Any]) -> tuple[str, str]:
    """The verdict to colour by, and its words. No risk at all may mean a misplaced area."""
    if "not_reached" in area["flags"]:
        return "not_assessed", tr("Not reached")
    return area["verdict"], VERDICTS[area["verdict"]]


def plan_standing(
    verdict: str, areas: list[dict[str, Any]], kilometre: dict[str, Any] | None
) -> str:
    """Says "acceptable" only of what was computed, as the report does."""
    if verdict in ("alarp", "intolerable"):
        return PLAN_VERDICTS[verdict]
    if all("not_reached" in area["flags"] for area in areas):
        return tr("No scenario reaches the plan. Check that it and the routes lie right.")
    societal = kilometre["with_plan"] if kilometre else {"verdict": None}
    if societal["verdict"] == "acceptable" and societal["pll_per_year"]:
        return PLAN_VERDICTS[verdict]
    return tr("The individual risk is acceptable. The societal risk could not be judged.")


def cause_name(cause: dict[str, Any], form: dict[str, Any]) -> str:
    """The engine names its scenarios in English, so other languages get their kind first."""
    kind = value_at(form, ("kinds", cause["kind"], language()))
    is_enough = language() == "en" or cause["kind"] == "user" or not kind
    return cause["name"] if is_enough else f"{kind} – {cause['name']}"


def area_details(area: dict[str, Any], form: dict[str, Any]) -> str:
    lines = []
    if area["nearest_route"]:
        metres = rounded(round(area["distance_to_route_m"]))
        lines.append(tr("{metres} m from {route}.", metres=metres, route=area["nearest_route"]))
    if area["contributors"]:
        lines.append(tr("Largest cause: {name}.", name=cause_name(area["contributors"][0], form)))
    return " ".join([*lines, *(FLAGS.get(flag, flag) for flag in area["flags"])])


def key_figures(summary: dict[str, Any]) -> list[tuple[str, str]]:
    rows = []
    if summary["plan_areas"]:
        highest = max(area["max_individual_risk"] for area in summary["plan_areas"])
        rows.append((tr("Highest individual risk in the plan"), risk(highest)))
    if summary["max_individual_risk"] is not None:
        rows.append((tr("Highest individual risk mapped"), risk(summary["max_individual_risk"])))
    if summary["societal_risk"]["assessed"]:
        pll = summary["societal_risk"]["pll_per_year"]
        rows.append((tr("Deaths a year, neighbours"), risk(pll)))
    if rockfall := summary.get("rockfall"):
        rows += [
            (tr("Rockfall: deaths a year on trains"), risk(rockfall["pll_per_year"])),
            (tr("Rockfall: present risk, NOK"), rounded(rockfall["present_risk_nok"])),
            (tr("Measures worth their cost"), rounded(rockfall["worthwhile_measures"])),
        ]
    if signalling := summary.get("signalling"):
        rows += [
            (tr("Signalling: deaths a year on trains"), risk(signalling["pll_per_year"])),
            (tr("The same at the tolerable rates"), risk(signalling["pll_at_thr_per_year"])),
        ]
    if masts := summary.get("masts"):
        rows += [
            (tr("Masts: nothing done, NOK"), rounded(masts["do_nothing_nok"])),
            (tr("Masts: renewed now, NOK"), rounded(masts["renew_now_nok"])),
            (tr("Masts: best plans, NOK"), rounded(masts["best_nok"])),
        ]
    return rows
