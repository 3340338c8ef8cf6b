"""What must be settled before a verdict is relied on, by whom, and what it may become."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from geo_core.assessment.planning.criteria import SEVERITY, individual_verdict
from geo_core.assessment.planning.kilometres import RANKING_LINES
from geo_core.assessment.verdicts.defaults import deciding_defaults
from geo_core.assessment.verdicts.findings import Findings
from geo_core.assessment.verdicts.reasons import in_a_sentence
from geo_core.assessment.verdicts.route_ends import early_ends
from geo_core.base.arrays import Bools
from geo_core.base.messages import Message, shortlist
from geo_core.result.summary import Verdict
from geo_core.risk.societal.crowds import WITH_PLAN, Crowd

# How the codes begin of the warnings about input that reads in two ways.
AMBIGUOUS = ("ambiguous.", "goods.undivided_gases")
NOTABLE_SHARE = 0.1
PARALLEL_TRAFFIC = "ambiguous.parallel_traffic"
# The study keys that settle each default. They are a field, since a committee reads the text.
KEYS = {
    "trains": ["wagons_per_train", "axles_per_wagon"],
    "dangerous_share": ["dangerous_share", "goods_per_year"],
    "passenger_trains": ["passenger_trains_per_day"],
    "wind": ["weather.path", "weather.wind_from"],
}
WORSE: tuple[Verdict, ...] = ("alarp", "intolerable")


def provisional(findings: Findings) -> Iterator[Message]:
    if findings.reached:
        yield from _illustrative_goods(findings)
        yield from _defaults(findings)
    yield from _route_ends(findings)
    if findings.reached:
        yield from _coarse_population(findings)
        yield from _no_population(findings)
        yield from _no_societal_criterion(findings)
    yield from _tunnels(findings)
    yield from _ambiguous_input(findings)


def _outlook(findings: Findings, verdicts: Iterable[Verdict]) -> dict[str, object]:
    """The fields that say what the verdict might become, for people and for programs."""
    others = sorted(set(verdicts) - {findings.verdict}, key=SEVERITY.index)
    words = [in_a_sentence(verdict) for verdict in others]
    if not others:
        text = Message(
            "outlook.stands",
            "The verdict is likely to stay {verdict}.",
            verdict=in_a_sentence(findings.verdict),
        )
    elif len(others) == 1:
        text = Message("outlook.one", "The verdict might become {verdict}.", verdict=words[0])
    else:
        text = Message(
            "outlook.two",
            "The verdict might become {best} or {worst}.",
            best=words[0],
            worst=words[-1],
        )
    return {"outlook": text, "might_become": others}


def _any_worse(findings: Findings, possible: Iterable[Verdict] = WORSE) -> dict[str, object]:
    rank = SEVERITY.index
    return _outlook(findings, (each for each in possible if rank(each) > rank(findings.verdict)))


def _illustrative_goods(findings: Findings) -> Iterator[Message]:
    causes = list(findings.surroundings.hazards.causes)
    reaching = {c.route for c, risk in zip(causes, findings.by_cause.T, strict=True) if risk.any()}
    routes = [r.name for r in findings.surroundings.routes if r.spec.goods == "illustrative"]
    if not (routes := [name for name in routes if name in reaching]):
        return
    goods = np.array([c.route in routes and c.kind not in ("derailment", "user") for c in causes])
    factor = findings.context.parameters["provisional.goods_factor"]
    verdicts = [findings.verdict_scaled(np.where(goods, f, 1.0)) for f in (1 / factor, factor)]
    yield Message(
        "illustrative_goods",
        "The goods on {routes} are an illustrative mix. Get the route's own amounts by class from "
        "its owner (Trafikverket, Bane NOR or Statens vegvesen). {outlook}",
        routes=routes,
        **_outlook(findings, verdicts),
    )


def _defaults(findings: Findings) -> Iterator[Message]:
    for name, verdicts in deciding_defaults(findings):
        yield Message(
            "default_decides",
            "{advice} {outlook}",
            input=name,
            keys=KEYS[name],
            advice=Message.coded(f"default_decides.{name}"),
            **_outlook(findings, verdicts),
        )


def _route_ends(findings: Findings) -> Iterator[Message]:
    for end in early_ends(findings):
        yield Message(
            "route_ends",
            "The data for {route} end {distance_m:,.0f} m from the plan, at E {x:.0f}, N {y:.0f}, "
            "and the route would add to its risk if it went on. Get more of the line from its "
            "owner or the mapping authority, or state in the study that it does end there. "
            "{outlook}",
            keys=["ends_are_real"],
            route=end.route,
            distance_m=end.distance_m,
            x=end.xy[0],
            y=end.xy[1],
            **_outlook(findings, [end.verdict]),
        )


def _coarse_population(findings: Findings) -> Iterator[Message]:
    surroundings, kilometre = findings.surroundings, findings.kilometre
    if not (findings.lines and kilometre and findings.affects() and surroundings.census.spread):
        return
    most = findings.context.parameters["provisional.population_factor"]
    if findings.verdict_if(findings.risks, 0) == findings.verdict_if(findings.risks, max(most, 1)):
        return
    model = surroundings.societal
    crowds = [c for c in findings.crowds if c.role == "planned"] + [
        Crowd(surroundings.census.placed)
    ]
    stretches = kilometre.risk.place.stretches(model)
    placed = model.tally(crowds, stretches, findings.runner, "", kilometre=True, rough=True)
    without = min(findings.height_factor(placed.exceedance(WITH_PLAN).sum(axis=0)), 1)
    nearer = without + (1 - without) * most
    verdicts = {findings.verdict_if(findings.risks, factor) for factor in (without, nearer)}
    if verdicts != {findings.verdict}:
        yield Message(
            "coarse_population",
            "Neighbours who are spread evenly over large areas decide the societal risk. Get them "
            "by building or in squares of 100 m, from the municipality, SCB or SSB. {outlook}",
            **_outlook(findings, verdicts),
        )


def _no_population(findings: Findings) -> Iterator[Message]:
    if findings.lines and not findings.surroundings.people:
        judged = findings.affects() or findings.plan.uncounted
        # No number of neighbours takes a plan further than ALARP above a guide value.
        possible = WORSE[:1] if findings.lines.get("guide") else WORSE
        yield Message(
            "no_population",
            "The study has no neighbours, so the societal risk counts only the plan's people. Get "
            "those who live and work around it from the municipality, SCB or SSB. {outlook}",
            **_any_worse(findings, possible if judged else ()),
        )


def _no_societal_criterion(findings: Findings) -> Iterator[Message]:
    if findings.criteria["societal"] or not findings.affects():
        return
    verdict = individual_verdict(findings.height(RANKING_LINES), RANKING_LINES)
    if verdict != "acceptable":
        yield Message(
            "no_societal_criterion",
            "These criteria have no F/N lines, and by DNV's the societal risk is {verdict}. Ask "
            "the county board or the authority that reviews the plan which lines apply. {outlook}",
            verdict=in_a_sentence(verdict),
            **_outlook(findings, [max(verdict, findings.verdict, key=SEVERITY.index)]),
        )


def _tunnels(findings: Findings) -> Iterator[Message]:
    for route in findings.surroundings.routes:
        tunnels = route.segments.geometry.to_numpy()[route.segments["tunnel"].to_numpy(bool)]
        if not len(tunnels):
            continue
        within_m = findings.context.parameters["provisional.tunnel_within_m"]
        rows = np.unique(
            shapely.STRtree(tunnels).query(findings.plan.shapes, "dwithin", within_m)[0]
        )
        if len(rows):
            yield Message(
                "tunnel",
                "{route} runs in a tunnel or under a deck at {areas}. Whether it withstands an "
                "explosion or a long fire is not modelled: get its design loads from its owner. "
                "{outlook}",
                route=route.name,
                areas=shortlist([findings.plan.names[row] for row in rows]),
                **_any_worse(findings),
            )


def _of_route(route: str, findings: Findings) -> Bools:
    return np.array([cause.route == route for cause in findings.surroundings.hazards.causes])


def _bears_on_the_plan(warning: Message, findings: Findings) -> bool:
    """One about a route does so only if that route gives some area a tenth of its risk."""
    if "route" not in warning.fields:
        return True
    own = _of_route(warning.fields["route"], findings)
    return bool((findings.by_cause @ own > NOTABLE_SHARE * findings.risks).any())


def _parallel_traffic(warning: Message, findings: Findings) -> Iterator[Message]:
    """The other reading shares the traffic out, so it can only lower the risk."""
    route = warning.fields["route"]
    own = _of_route(route, findings)
    shares = (1 / 2, findings.context.parameters["provisional.least_track_share"])
    verdicts = {findings.verdict_scaled(np.where(own, share, 1.0)) for share in shares}
    if verdicts != {findings.verdict}:
        doubt = Message(
            "doubt.parallel_traffic",
            "On {route}, lines that run side by side state the same traffic. Each is taken to "
            "carry that much, but it may be the figure for all of them together.",
            route=route,
        )
        keys = ["share_parallel_within_m", "traffic_share"]
        yield _two_readings(warning, doubt, keys=keys, **_outlook(findings, verdicts))


def _two_readings(warning: Message, doubt: Message, **fields: object) -> Message:
    return Message(
        "ambiguous_input",
        "{doubt} Check the reading with whoever made the file. {outlook}",
        warning=warning,
        doubt=doubt,
        **fields,
    )


def _ambiguous_input(findings: Findings) -> Iterator[Message]:
    told = set()  # a route warns once for each of its figures
    for warning in findings.context.warnings:
        if warning.code == PARALLEL_TRAFFIC:
            if findings.reached and warning.fields["route"] not in told:
                told.add(warning.fields["route"])
                yield from _parallel_traffic(warning, findings)
        elif warning.code.startswith(AMBIGUOUS) and _bears_on_the_plan(warning, findings):
            outlook = _outlook(findings, ("acceptable", *WORSE))
            yield _two_readings(warning, warning, **outlook)
