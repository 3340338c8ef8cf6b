"""Traces the edge of the ground above a level, by marching squares on a logarithmic scale.

It visits only the cells on that edge. contourpy draws the same lines, and the tests hold us to
them, but it goes through every cell twice for each level while it holds Python's lock.
"""

from dataclasses import dataclass

import numpy as np

from geo_core.base.arrays import Bools, Floats, Ints
from geo_core.base.compiled import compiled


@dataclass(frozen=True, eq=False)
class TracedRings:
    """Closed, with the higher ground on their left. No vertex is given twice."""

    places: Floats  # each vertex's column and row
    on_rim: Bools  # a vertex on the array's rim, along which its ring is closed
    ring: Ints  # each vertex's, rising
    shell: Ints  # for each ring, the outer one of its area: itself, unless it is a hole

    def lines(self) -> list[Ints]:
        """The vertices of each stretch that is at the level."""
        lines: list[Ints] = []
        for ring in np.split(np.arange(len(self.ring)), np.flatnonzero(np.diff(self.ring)) + 1):
            if not self.on_rim[ring].any():
                lines.append(np.append(ring, ring[:1]))
                continue
            ring = np.roll(ring, -self.on_rim[ring].argmax())
            lines += np.split(ring, np.flatnonzero(np.diff(self.on_rim[ring])) + 1)[1::2]
        return lines


def rings_above(values: Floats, level: float, least: float) -> TracedRings:
    """Some value must be above `level`. Those below `least` count as that."""
    width = values.shape[1] + 2
    framed = np.zeros((len(values) + 2, width), bool)
    bound = values.dtype.type(level)  # comparing in 64 bits would take several times as long
    (np.greater_equal if float(bound) > level else np.greater)(values, bound, framed[1:-1, 1:-1])
    above = framed.ravel()
    along_rows = np.flatnonzero(above[1:] != above[:-1])
    count = len(along_rows) + int(np.count_nonzero(above[width:] != above[:-width]))
    ends, ring, shell = _walk(above, along_rows, count, values, level, least)
    # Each vertex lies between a node above the level and one that is not, or is in the frame.
    framed_nodes = np.stack([ends % width, ends // width], axis=-1) - 1
    high, low = nodes = np.clip(framed_nodes, 0, np.array(values.shape[::-1]) - 1)
    on_rim = (high == low).all(axis=1)
    top, foot = np.log10(np.maximum(values[nodes[..., 1], nodes[..., 0]], least), dtype=float)
    share = (top - np.log10(level)) / np.where(top > foot, top - foot, np.inf)
    places = (high + share[:, None] * (low - high)).round(7)
    # A corner borders on the frame twice.
    once = np.ones(count, bool)
    rim = np.flatnonzero(on_rim)
    once[rim] = False
    once[rim[np.unique(ends[0, rim], return_index=True)[1]]] = True
    return TracedRings(places[once], on_rim[once], ring[once], shell)


@compiled
def _walk(
    above: Bools, along_rows: Ints, count: int, values: Floats, level: float, least: float
) -> tuple[Ints, Ints, Ints]:
    """`along_rows` are the nodes that differ from the next. Every ring passes such a pair."""
    width = values.shape[1] + 2
    ends, ring = np.empty((2, count), np.int64), np.empty(count, np.int64)
    passed_by, shell = np.full(len(along_rows), -1), np.empty(len(along_rows), np.int64)
    vertices = rings = 0
    for pair in range(len(along_rows)):
        if passed_by[pair] >= 0:
            continue
        if above[along_rows[pair]]:  # a hole, in the area that this row last entered
            first, shell[rings] = (along_rows[pair] + 1 - width, width), shell[passed_by[pair - 1]]
        else:
            first, shell[rings] = (along_rows[pair] + 1, -1), rings
        node, outward = first
        while True:
            ends[0, vertices], ends[1, vertices], ring[vertices] = node, node + outward, rings
            vertices += 1
            if abs(outward) == 1:
                passed_by[np.searchsorted(along_rows, min(node, node + outward))] = rings
            ahead = outward * width if abs(outward) == 1 else -outward // width
            across = node + ahead + outward
            joins = above[across]
            if joins and not above[node + ahead]:  # a saddle, which its middle settles
                middle = 0.0
                for corner in (node, node + outward, node + ahead, across):
                    middle += np.log10(max(values[corner // width - 1, corner % width - 1], least))
                joins = middle / 4 > np.log10(level)
            if joins:
                node, outward = across, -ahead
            elif above[node + ahead]:
                node += ahead
            else:
                outward = ahead
            if (node, outward) == first:
                break
        rings += 1
    return ends, ring, shell[:rings]
