"""Finds the people around many accidents at once: near ones exactly, far ones in clusters."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geo_core.base.arrays import Floats, Ints, Shapes
from geo_core.base.compiled import compiled
from geo_core.risk import outlines
from geo_core.risk.people import People

BRANCHES = 4
DETAILS_M = (0, 4, 24)  # outlines are kept at each of these tolerances
DETAILS_PER_CLUSTER = 6  # an outline may be out by this part of what would count as a point
LOST_SHARE = 0.1
PLAIN_VERTICES = 6  # an outline with no more is never simplified


class Tree(NamedTuple):
    """A PeopleTree as compiled loops read it. Its first nodes are the points and polygons."""

    box: Floats  # [node, west south east north]
    size: Floats
    centre: Floats  # of the node's people
    counts: Floats  # [node, mixture]
    children: Ints  # [node, first or past the last]
    leaves: int
    first_edge: Ints  # of each outline, and of none after the last
    edges: Floats  # [edge, start's x and y, end's x and y]; the inside is to the left
    densities: Floats  # [outline, mixture]


class _Level(NamedTuple):
    low: Floats  # each node's bounding box
    high: Floats
    size: Floats
    centre: Floats  # of its people
    counts: Floats


class PeopleTree:
    def __init__(self, people: People) -> None:
        """`people` must hold someone."""
        people = outlines.in_small_pieces(people[people.counts.sum(axis=1) > 0])
        middles, spread = people.shapes.copy(), shapely.get_type_id(people.shapes) > 0
        middles[spread] = shapely.centroid(middles[spread])
        centroids = gpd.GeoSeries(middles)
        centre = shapely.get_coordinates(centroids.values)
        corner, side = centre.min(axis=0), np.ptp(centre, axis=0).max() + 1
        along_curve = centroids.hilbert_distance((*corner, *(corner + side))).to_numpy()
        # The further keys make the tree the same whatever the rows' order.
        order = np.lexsort((*people.counts.T, *centre.T, along_curve))
        people, centre = people[order], centre[order]
        self.mixtures, amounts = people.as_mixtures()
        box = shapely.bounds(people.shapes)
        levels = [_level(box[:, :2], box[:, 2:], centre, amounts)]
        children, below = [np.zeros((len(people), 2), np.int64)], 0
        while (count := len(levels[-1].size)) > 1:
            firsts = np.arange(0, count, BRANCHES)
            children.append(below + np.column_stack([firsts, np.minimum(firsts + BRANCHES, count)]))
            levels.append(_parents(levels[-1]))
            below += count
        low, high, size, middle, counts = (
            np.ascontiguousarray(np.concatenate(column), float)
            for column in zip(*levels, strict=True)
        )
        self.arrays = Tree(
            np.hstack([low, high]),
            size,
            middle,
            counts,
            np.vstack(children),
            len(people),
            *_outlines(people.shapes.copy(), amounts),
        )

    def may_lie_within(self, xy: Floats, reach_m: float) -> bool:
        """Whether the box around everyone does, of any of these places."""
        box = self.arrays.box[-1]
        return bool((np.maximum(box[:2] - xy, xy - box[2:]).max(axis=1) <= reach_m).any())


def _outlines(shapes: Shapes, amounts: Floats) -> tuple[Ints, Floats, Floats]:
    """Every shape at the first of DETAILS_M, then every shape at the next."""
    edges, numbers, densities = [], [], []
    detailed = shapely.get_num_coordinates(shapes) > PLAIN_VERTICES
    polygons = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    for detail in DETAILS_M:
        if detail:
            shapes[detailed] = _simplified(shapes[detailed], detail)
        if not detail or detailed.any():
            start, end, owner = outlines.edges(shapes[polygons])
            owner, area = polygons[owner], shapely.area(shapes)
        edges.append(np.hstack([start, end]))
        numbers.append(np.bincount(owner, minlength=len(shapes)))
        densities.append(amounts / np.where(area > 0, area, np.inf)[:, None])
    first_edge = np.concatenate([[0], np.cumsum(np.concatenate(numbers))])
    return first_edge, np.vstack(edges), np.ascontiguousarray(np.vstack(densities))


def _simplified(shapes: Shapes, detail_m: float) -> Shapes:
    """Keeping the topology is slow, so it is done only where the quick way loses ground."""
    simple = shapely.simplify(shapes, detail_m, preserve_topology=False)
    lost = ~np.isclose(shapely.area(simple), shapely.area(shapes), rtol=LOST_SHARE)
    simple[lost] = shapely.simplify(shapes[lost], detail_m)
    return simple


def room_to_search(tree: Tree) -> Ints:
    return np.empty((3, len(tree.size) + BRANCHES), np.uint32)


@compiled
def search(
    tree: Tree, x: float, y: float, reach_m: float, sharpness: float, room: Ints
) -> tuple[Ints, Ints]:
    """Everyone within reach: the spots, and the near outlines. They lie in `room`.

    A spot is a node that is `sharpness` times further off than wide. Each node is written to every
    list and counted in at most one, since no processor can guess which.
    """
    size, children = tree.size, tree.children
    spots, near, waiting = room[0], room[1], room[2]
    waiting[0], per_square = len(size) - 1, 1 / sharpness**2
    done = spot_count = near_count = np.uint64(0)
    queued = np.uint64(1)
    while done < queued:
        node = waiting[done]
        done += np.uint64(1)
        square = _square_to(tree.box, node, x, y)
        reached, wide = square <= reach_m**2, size[node] ** 2 > square * per_square
        spots[spot_count] = near[near_count] = node
        spot_count += np.uint64(reached & (not wide))
        near_count += np.uint64(reached & wide & (node < tree.leaves))
        first, end = children[node, 0], children[node, 1]
        for child in range(BRANCHES):
            waiting[queued + np.uint64(child)] = first + child
        queued += np.uint64((end - first) * (reached & wide))
    for index in range(near_count):
        allowed = _square_to(tree.box, near[index], x, y) * per_square
        for detail_m in DETAILS_M[1:]:
            near[index] += tree.leaves * (allowed >= (DETAILS_PER_CLUSTER * detail_m) ** 2)
    return spots[:spot_count], near[:near_count]


@compiled
def _square_to(box: Floats, node: int, x: float, y: float) -> float:
    """Of the distance to the node's box."""
    east = max(box[node, 0] - x, x - box[node, 2], 0.0)
    north = max(box[node, 1] - y, y - box[node, 3], 0.0)
    return east * east + north * north


def _level(low: Floats, high: Floats, centre: Floats, counts: Floats) -> _Level:
    return _Level(low, high, np.hypot(*(high - low).T), centre, counts)


def _parents(level: _Level) -> _Level:
    firsts = np.arange(0, len(level.size), BRANCHES)
    weight = level.counts.sum(axis=1, keepdims=True)
    return _level(
        np.minimum.reduceat(level.low, firsts),
        np.maximum.reduceat(level.high, firsts),
        np.add.reduceat(level.centre * weight, firsts) / np.add.reduceat(weight, firsts),
        np.add.reduceat(level.counts, firsts),
    )
