"""The points near a place, where only those within a set distance count."""

import math

import numpy as np

from geo_core.base.arrays import Floats, Ints
from geo_core.base.compiled import compiled

_COLUMN = 2**32  # a square's key is its column times this, plus its row


class NearestWithin:
    """Sorts the points into squares, which beats a tree.

    Each is listed in its own column and in the two beside it, so all near a place are in one run.
    """

    def __init__(self, xy: Floats, within_m: float) -> None:
        side_m = max(float(within_m), 1.0)
        column, row = np.floor(xy / side_m).astype(np.int64).T
        keys = ((column[:, None] + [-1, 0, 1]) * _COLUMN + row[:, None]).ravel()
        order = np.argsort(keys, kind="stable")
        places = np.array(xy.take(order // 3, 0), float, order="C")
        self._squares = keys[order], side_m, places, order // 3, float(within_m)

    def of(self, xy: Floats) -> Ints:
        """The index of each place's nearest point, or -1."""
        places = np.array(xy, float, order="C").reshape(-1, 2)
        return _nearest(*self._squares, places).reshape(xy.shape[:-1])

    def pairs(self, xy: Floats) -> Ints:
        """[pair, place or point]: all that are within the distance, place by place."""
        return _pairs(*self._squares, np.array(xy, float, order="C"))


@compiled
def _nearest(
    keys: Ints, side_m: float, xy: Floats, order: Ints, within_m: float, places: Floats
) -> Ints:
    runs, found = _runs(keys, side_m, places), np.full(len(places), -1, np.int64)
    for place in range(len(places)):
        x, y, least = places[place, 0], places[place, 1], within_m * within_m
        for point in range(runs[place, 0], runs[place, 1]):
            square = (xy[point, 0] - x) ** 2 + (xy[point, 1] - y) ** 2
            if square < least:
                least, found[place] = square, order[point]
    return found


@compiled
def _pairs(
    keys: Ints, side_m: float, xy: Floats, order: Ints, within_m: float, places: Floats
) -> Ints:
    runs, most, count = _runs(keys, side_m, places), 1, np.uint64(0)
    for place in range(len(places)):
        most += runs[place, 1] - runs[place, 0]
    pairs = np.empty((most, 2), np.int64)
    for place in range(len(places)):
        x, y = places[place, 0], places[place, 1]
        for point in range(runs[place, 0], runs[place, 1]):
            pairs[count, 0], pairs[count, 1] = place, order[point]
            square = (xy[point, 0] - x) ** 2 + (xy[point, 1] - y) ** 2
            count += np.uint64(square <= within_m * within_m)
    return pairs[:count]


@compiled
def _runs(keys: Ints, side_m: float, places: Floats) -> Ints:
    """[place, first or past the last]: the points in the nine squares around."""
    runs, last, first, end = np.zeros((len(places), 2), np.uint32), _COLUMN // 2, 0, 0
    for place in range(len(places)):
        x, y = places[place, 0], places[place, 1]
        if not math.isfinite(x + y):
            continue
        key = math.floor(x / side_m) * _COLUMN + math.floor(y / side_m)
        if key != last:
            first = end = _first_from(keys, key - 1)
            while end < len(keys) and keys[end] <= key + 1:
                end += 1
        runs[place, 0], runs[place, 1], last = first, end, key
    return runs


@compiled
def _first_from(keys: Ints, key: int) -> int:
    """By halving, without a branch for the processor to guess."""
    low, count = 0, len(keys)
    while count > 1:
        half = count // 2
        low += half * (keys[np.uint64(low + half - 1)] < key)
        count -= half
    return low + (count == 1 and keys[low] < key)
