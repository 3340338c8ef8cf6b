"""Deaths from trains that run off the track: people are counted in slices along it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from geo_core.base.arrays import Bools, Floats
from geo_core.base.compiled import compiled
from geo_core.base.runner import Arrays
from geo_core.risk.derailment import DerailmentField
from geo_core.risk.pieces import Pieces
from geo_core.risk.societal.binning import ROUNDING_PEOPLE
from geo_core.risk.societal.crowds import Crowd, Memory, Role
from geo_core.risk.societal.slices import people_beside
from geo_core.risk.societal.stretches import Chainage, Stretches
from geo_core.risk.societal.tally import RunningTally

SIDES = np.array([1, -1])  # right, left
# People are counted in slices this long, and in steps this deep from the track.
FINE_STEPS_M, COARSE_STEPS_M = (4, 0.25), (20, 1)
# Past a track's end, slices count to half the distance that this share of the trains travel.
RARE_TRAVEL = 0.003


def tally_derailments(
    tally: RunningTally,
    track: DerailmentField,
    periods: Floats,
    crowds: Sequence[Crowd],
    stretches: Stretches,
    fine: bool,
) -> None:
    """`stretches` all lie on one of the track's lines."""
    slice_m, depth_m = FINE_STEPS_M if fine else COARSE_STEPS_M
    line, group = int(stretches.shape[0]), track.group
    half = track.overhang_m[line]
    begin, end = (
        stretches.start_m.min() - half,
        (stretches.start_m + stretches.length_m).max() + half,
    )
    cuts = np.linspace(begin, end, int(np.ceil((end - begin) / slice_m)) + 1)
    corners = Chainage(track.extended[[line]]).at(0, cuts + half)
    slices = Pieces(
        corners[:-1], corners[1:], np.zeros(len(cuts) - 1), np.zeros(len(cuts) - 1, int)
    )
    metres, beyond = np.array(group.travel).T
    metres = metres * group.travel_scale[line]

    steps = np.linspace(0, metres[-1], int(np.ceil(metres[-1] / depth_m)) + 1)
    travels = (steps[:-1] + steps[1:]) / 2
    further = int(np.ceil((track.reach_m - group.flat_reach_m) / steps[1]))
    depths = np.append(travels, travels[-1] + steps[1] * np.arange(1, further + 1))
    chance = -np.diff(np.interp(steps, metres, beyond)) / len(SIDES)
    chances = np.outer(periods, np.tile(chance, len(SIDES)))

    counts = np.ceil(stretches.length_m / slice_m).astype(int)
    stretch, along, frequency = stretches.samples(np.arange(len(stretches)), counts)

    def of_slices() -> Arrays:
        far_m = metres[np.argmax(beyond < RARE_TRAVEL)] / 2
        return {
            "on_track": track.distance_to_track(slices.middle) < far_m,
            "shadow": _shadow(track, slices, depths) if track.screens else np.ones((0, 2, 0)),
            "stops": _stops(track, slices, depths, travels) if track.uneven else np.ones((0, 2, 0)),
        }

    memory = next((crowd.memory for crowd in crowds if crowd.memory), None) or Memory()

    def deaths_among(crowd: Crowd) -> Floats:
        """[accident, period, side and travel]; empty if there are none."""
        people = people_beside(crowd.tree, slices, depths)
        if people is None:
            return np.empty(0)
        indoors = group.indoor_lethality * crowd.indoor_factors.get("derailment", 1)
        by_period = crowd.tree.mixtures.reshape(-1, 2, 2) @ [group.outdoor_lethality, indoors]
        ground = memory.of((track, line, fine, begin, end), of_slices)
        before = np.zeros((len(slices) + 1, 2, 2, len(travels) if track.uneven else len(depths)))
        _sum_along(people, by_period, ground["on_track"], ground["shadow"], ground["stops"], before)
        deaths = np.empty((len(along), 2, before[0, 0].size), np.float32)
        places = (np.column_stack([along - half, along + half]) - begin) / (cuts[1] - cuts[0])
        _between(before.reshape(len(before), -1), places, deaths.reshape(len(along), -1))
        return deaths

    key = track, line, fine, along.tobytes(), begin, end
    by_role: dict[Role, Floats] = {}
    for crowd in crowds:
        known = crowd.remembered(lambda each, kept: kept.of(key, partial(deaths_among, each)))
        deaths = deaths_among(crowd) if known is None else known
        if not deaths.size:
            continue
        by_role[crowd.role] = by_role.get(crowd.role, 0) + deaths
        if not crowd.in_grid and crowd.role != "replaced":
            tally.pll_outside_grid += float(frequency @ (deaths * chances).sum(axis=(1, 2)))
    tally.add(by_role, frequency, stretch, chances, np.zeros(chances.size, np.int64))


@compiled
def _sum_along(
    people: Floats,
    lethality: Floats,
    on_track: Bools,
    shadow: Floats,
    stops: Floats,
    before: Floats,
) -> None:
    """`before[slice, period, side, travel on flat ground]`: the deaths in all earlier slices."""
    slices, mixtures, _, depths = people.shape
    killed = np.zeros(depths)
    for index in range(slices):
        for period in range(2):
            for side in range(2):
                nearer, total = 0.0, 0.0
                for depth in range(depths):
                    within = 0.0
                    for mixture in range(mixtures if on_track[index] else 0):
                        within += people[index, mixture, side, depth] * lethality[mixture, period]
                    if len(shadow):
                        total += (within - nearer) * shadow[index, side, depth]
                    killed[depth], nearer = total if len(shadow) else within, within
                earlier, into = before[index, period, side], before[index + 1, period, side]
                for travel in range(len(into)):
                    stop = stops[index, side, travel] if len(stops) else float(travel)
                    low, high = killed[int(stop)], killed[min(int(stop) + 1, depths - 1)]
                    into[travel] = earlier[travel] + low + (high - low) * (stop - int(stop))


@compiled
def _between(before: Floats, places: Floats, deaths: Floats) -> None:
    """The sum between each two places, counted in slices; parts of slices in proportion."""
    for accident in range(len(places)):
        start, end = places[accident, 0], places[accident, 1]
        first = min(max(int(start), 0), len(before) - 2)
        last = min(max(int(end), 0), len(before) - 2)
        a, b, c, d = before[first], before[first + 1], before[last], before[last + 1]
        for column in range(deaths.shape[1]):
            total = c[column] + (end - last) * (d[column] - c[column])
            total -= a[column] + (start - first) * (b[column] - a[column])
            deaths[accident, column] = total if total > ROUNDING_PEOPLE else 0.0


def _outward(slices: Pieces) -> Floats:
    """[slice, side, xy]"""
    return (slices.heading[:, ::-1] * [1, -1])[:, None] * SIDES[:, None]


def _stops(track: DerailmentField, slices: Pieces, depths: Floats, travels: Floats) -> Floats:
    """[slice, side, travel on flat ground]: where among the depths the train comes to rest."""
    foot, heading = slices.middle.repeat(len(SIDES), axis=0), _outward(slices).reshape(-1, 2)
    _, first, alike = np.unique(track.ways(foot, heading), return_index=True, return_inverse=True)
    needed = track.flat_travel_m(foot[first, None], heading[first, None], depths)
    stops = np.empty((len(first), len(travels)))
    _find_stops(np.ascontiguousarray(needed, float), travels, stops)
    return stops[alike].reshape(len(slices), len(SIDES), -1)


@compiled
def _find_stops(needed: Floats, travels: Floats, stops: Floats) -> None:
    """Both `needed[row, depth]` and `travels` rise."""
    last = needed.shape[1] - 1
    for row in range(len(needed)):
        depth = 0
        for step in range(len(travels)):
            while depth < last and needed[row, depth + 1] <= travels[step]:
                depth += 1
            beyond = travels[step] - needed[row, depth]
            between = depth < last and beyond > 0
            rise = needed[row, depth + 1] - needed[row, depth] if between else np.inf
            stops[row, step] = depth + beyond / rise


def _shadow(track: DerailmentField, slices: Pieces, depths: Floats) -> Floats:
    """[slice, side, depth]: what remains of the lethality behind the barriers."""
    outward = _outward(slices)
    shadow = np.ones((len(slices), 2, len(depths)))
    for barrier, left in track.screens:
        meets = barrier.distance_along(slices.middle[:, None], outward)
        shadow = np.minimum(shadow, np.where(depths > meets[:, :, None], left, 1))
    return shadow
