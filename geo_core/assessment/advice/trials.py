"""The plan with something changed, judged by the same rules as the plan itself."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from geo_core.assessment.advice.ground import Demand
from geo_core.assessment.alternatives.read import changed_surroundings
from geo_core.assessment.people.housing import Housed, floor_area_in, house_the_plan
from geo_core.assessment.planning.areas import highest_risk
from geo_core.assessment.planning.criteria import SEVERITY, curve_height, individual_verdict
from geo_core.assessment.planning.kilometre_search import PlanSearch
from geo_core.assessment.planning.kilometres import KilometreRisk, Place
from geo_core.assessment.planning.plan import PlanAreas
from geo_core.assessment.proposal import Proposal
from geo_core.assessment.surroundings import Surroundings
from geo_core.assessment.verdicts.findings import Findings
from geo_core.base.arrays import Floats, Shapes
from geo_core.base.messages import Message
from geo_core.base.progress import no_progress
from geo_core.methods.dangerous_goods.measures.hazards import barriers, guarded
from geo_core.methods.dangerous_goods.measures.measure import INDOORS, Measure
from geo_core.methods.dangerous_goods.terrain.survey import survey_of
from geo_core.result.advice import Target
from geo_core.result.summary import PlanAreaRecord, SocietalLines, Verdict
from geo_core.risk.people import People
from geo_core.risk.societal.crowds import Crowd
from geo_core.study.context import Context

STAGE = Message("stage.advice", "Advice")
# A curve this far below a line stays there, whatever the sampling, when something is taken away.
SAFELY_BELOW = 0.9
# Rough curves read at most a quarter low, so no contender of a kilometre this low crosses a line.
FAR_BELOW = 0.65


def meets(verdict: Verdict, target: Target) -> bool:
    return SEVERITY.index(verdict) <= SEVERITY.index(target)


def area_meets(area: PlanAreaRecord, target: Target) -> bool:
    """An area that is moved beyond all reach is not assessed, but has nothing to fear."""
    return meets(area["verdict"], target) or area["verdict"] == "not_assessed"


def line_for(lines: SocietalLines | None, target: Target) -> float:
    """The height that the F/N curve must stay under."""
    if lines is None or (target == "alarp" and lines.get("guide")):
        return math.inf
    return lines["acceptable"] if target == "acceptable" else lines["intolerable"]


def curve_meets(findings: Findings, target: Target) -> bool:
    lines = findings.lines
    if lines is None or not findings.affects():
        return True
    return meets(individual_verdict(findings.height(lines), lines), target)


def curve_ratio(findings: Findings, target: Target) -> float:
    """The curve over the target's line; 0 where it is no part of the verdict."""
    lines = findings.lines
    return findings.height(lines) / line_for(lines, target) if lines and findings.affects() else 0


def shifted(shapes: Shapes, shift: Floats) -> Shapes:
    return shapely.transform(shapes, lambda xy: xy + shift)


@dataclass(frozen=True, eq=False)
class Change:
    shifts: Mapping[int, Floats] = field(default_factory=dict)  # by area
    parts: Mapping[int, shapely.Geometry] = field(default_factory=dict)  # what is left of each
    factor: float = 1  # on everyone
    measures: tuple[Measure, ...] = ()

    @property
    def layout(self) -> tuple[object, ...]:
        """Equal for changes that give the areas the same verdicts."""
        shifts = tuple((row, *shift.tolist()) for row, shift in self.shifts.items())
        return shifts, tuple((row, part.wkb) for row, part in self.parts.items()), self.outdoors

    @property
    def outdoors(self) -> tuple[Measure, ...]:
        return tuple(each for each in self.measures if each.kind not in INDOORS)


class Trials:
    """Remembers what it has worked out. Nothing of a trial reaches the study's own warnings."""

    def __init__(self, proposal: Proposal) -> None:
        assert proposal.plan is not None
        assert proposal.findings is not None
        self.base, self.plan, self.findings = proposal, proposal.plan, proposal.findings
        self.context = proposal.context.branch(proposal.context.study)
        self.context.progress = no_progress
        self._tried: dict[object, Proposal] = {(Change().layout, 1, ()): proposal}
        self._crowds: dict[object, list[Crowd]] = {}
        self._areas_meet: dict[object, bool] = {}
        self._surroundings: dict[tuple[Measure, ...], Surroundings] = {(): proposal.surroundings}

    def of(self, change: Change) -> Proposal:
        key = change.layout, change.factor, change.measures
        if key not in self._tried:
            self.base.runner.progress(STAGE, 0)  # a chance to cancel
            trial = replace(
                self.base,
                context=self.context,
                surroundings=self._with(change.outdoors),
                plan=self.changed_plan(change),
                runner=self.base.runner.quiet(),
                measures=[*self.base.measures, *change.measures],
            )
            if change.factor != 1:
                vars(trial)["crowds"] = [
                    crowd.times(change.factor) if crowd.role == "planned" else crowd
                    for crowd in self._remembering(replace(change, factor=1))
                ]
            self._tried[key] = trial
        return self._tried[key]

    def _remembering(self, change: Change) -> list[Crowd]:
        """A search for the most people asks about the same accidents again and again."""
        key = change.layout, change.measures
        if key not in self._crowds:
            crowds = self.of(change).crowds
            self._crowds = {key: [c if c.remembers else replace(c, remembers=True) for c in crowds]}
        return self._crowds[key]

    def reached(self, change: Change) -> bool:
        trial = self.of(change)
        assert trial.plan is not None
        hazards, shapes = trial.surroundings.hazards, trial.plan.shapes
        inside = shapely.get_coordinates(shapely.point_on_surface(shapes))
        return bool(hazards.risk_at(inside).any() or highest_risk(hazards, shapes)[0].any())

    def findings_of(self, change: Change) -> Findings:
        """For the curve alone, which asks no more of the areas than that something reaches them."""
        trial = self.of(change)
        if "areas" not in vars(trial) and self.reached(change):
            vars(trial)["areas"] = self.base.areas
        assert trial.findings is not None
        return trial.findings

    def areas_meet(self, change: Change, target: Target) -> bool:
        """For a change that keeps every area."""
        if (key := (change.layout, target)) not in self._areas_meet:
            trial = self.of(change)
            assert trial.plan is not None
            demands = [Demand(self.base, row, target) for row in range(len(self.plan.shapes))]
            if not change.shifts:
                demands = [each for each in demands if each.is_near_its_limit]
            shapes = trial.plan.shapes[[each.row for each in demands]]
            meet = not any(map(Demand.too_near, demands, shapes))
            if meet and demands:
                risks, _ = highest_risk(trial.surroundings.hazards, shapes)
                meet = bool((risks < [each.limit for each in demands]).all())
            self._areas_meet[key] = meet
        return self._areas_meet[key]

    def curve_meets(self, change: Change, target: Target) -> bool:
        if math.isinf(line_for(self.findings.lines, target)):
            return True
        if self._only_takes_away(change) and 0 < curve_ratio(self.findings, target) < SAFELY_BELOW:
            return True
        if 0 < curve_ratio(self.findings, target) < FAR_BELOW and self._far_below(change, target):
            return True
        return curve_meets(self.findings_of(change), target)

    def _far_below(self, change: Change, target: Target) -> bool:
        lines, found = self.findings.lines, self.likely_worst(change)
        if lines is None or found is None:
            return False
        return curve_height(found.record["with_plan"]["fn"], lines) < FAR_BELOW * line_for(
            lines, target
        )

    def likely_worst(self, change: Change) -> KilometreRisk | None:
        """The kilometre that the rough curves put first, without working out its contenders."""
        trial = self.of(change)
        assert trial.plan is not None
        first: list[KilometreRisk] = []

        def assess(place: Place) -> KilometreRisk:
            if not first:
                first.append(trial.kilometre(place, ""))
            return first[0]

        least = self.context.parameters["planning.affected_deaths_per_year"]
        model, lines = trial.surroundings.societal, trial.criteria["societal"]
        search = PlanSearch(
            model, trial.crowds, trial.plan.people, lines, least, trial.runner, assess
        )
        found = search.worst_affected() if trial.plan.people.counts.any() else None
        return found.risk if found and found.most_added_per_year >= least else None

    def _only_takes_away(self, change: Change) -> bool:
        rearranges = change.parts and (self.plan.housed or self.plan.replaces_population)
        return not (change.shifts or rearranges or change.factor > 1)

    def _with(self, measures: tuple[Measure, ...]) -> Surroundings:
        if measures not in self._surroundings:
            self._surroundings[measures] = _measured(self.base.surroundings, measures, self.context)
        return self._surroundings[measures]

    def shapes_and_shares(self, change: Change) -> tuple[Shapes, Floats]:
        """Each area as it becomes, and the factor on its people. A part keeps its own."""
        plan = self.plan
        shapes = plan.shapes.copy()
        for row, part in change.parts.items():
            shapes[row] = part
        shares = np.where(
            shapes == plan.shapes, 1, shapely.area(shapes) / shapely.area(plan.shapes)
        )
        if plan.housed and (rows := list(change.parts)):
            left, whole = (
                floor_area_in(s[rows], plan.housed.buildings) for s in (shapes, plan.shapes)
            )
            shares[rows] = np.where(np.isnan(whole), shares[rows], np.nan_to_num(left) / whole)
        for row, shift in change.shifts.items():
            shapes[row] = shifted(shapes[row], shift)
        return shapes, shares * change.factor

    def changed_plan(self, change: Change) -> PlanAreas:
        plan = self.plan
        if not (change.shifts or change.parts or change.factor != 1):
            return plan
        shapes, shares = self.shapes_and_shares(change)
        kept = ~shapely.is_empty(shapes)
        people = People(shapes, plan.people.counts * shares[:, None])[kept]
        frame = plan.frame.set_geometry(shapes, crs=plan.frame.crs)
        frame = frame.assign(day=frame["day"] * shares, night=frame["night"] * shares)[kept]
        return replace(
            plan,
            frame=frame,
            names=[name for name, keep in zip(plan.names, kept, strict=True) if keep],
            people=people,
            housed=plan.housed and self._rehoused(plan.housed, people, change),
        )

    def _rehoused(self, housed: Housed, people: People, change: Change) -> Housed:
        shapes = housed.buildings.shapes.copy()
        for row, shift in change.shifts.items():
            shapes[housed.area == row] = shifted(shapes[housed.area == row], shift)
        return house_the_plan(people, replace(housed.buildings, shapes=shapes), self.context)


def _measured(before: Surroundings, added: Sequence[Measure], context: Context) -> Surroundings:
    """Walls, and a study's first guards, leave the scenarios as they are."""
    every, routes, hazards = [*before.measures, *added], before.routes, before.hazards
    kinds, guards = {each.kind for each in added}, "derailment_guards"
    if "ditch" in kinds or guards in kinds & {each.kind for each in before.measures}:
        return changed_surroundings(before, routes, {}, every, context)
    trains = [
        group
        for route in routes
        for group in guarded(
            route, [t for t in hazards.derailments if t.name == route.name], added, context
        )
    ]
    walls = barriers(every, context, survey_of(routes, context))
    return replace(
        before, hazards=replace(hazards, derailments=trains, barriers=walls), measures=every
    )
