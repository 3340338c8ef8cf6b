"""Polygons as directed edges, and large polygons as small ones."""

from contextlib import suppress

import numpy as np
import shapely

from geo_core.base.arrays import Floats, Ints, Shapes
from geo_core.risk.people import People

MOST_VERTICES = 64
ROUNDING = 1e-9  # of a polygon's area
SMALLEST_M = 2  # a polygon that fits in this is not halved again


def edges(polygons: Shapes) -> tuple[Floats, Floats, Ints]:
    """Each edge's start, end and polygon. The inside is to the left of every edge."""
    rings, owner, is_hole = polygons, np.arange(len(polygons)), np.zeros(len(polygons), bool)
    # Taking shapes apart is slow, and most are a single ring.
    several = shapely.get_num_interior_rings(polygons) + shapely.get_num_geometries(polygons) > 1
    several |= shapely.get_type_id(polygons) != shapely.GeometryType.POLYGON
    if several.any():
        parts, whole = shapely.get_parts(polygons[several], return_index=True)
        more, part = shapely.get_rings(parts, return_index=True)
        rings = np.concatenate([polygons[~several], more])
        is_hole = np.concatenate([is_hole[~several], np.diff(part, prepend=-1) == 0])
        owner = np.concatenate([owner[~several], owner[several][whole[part]]])
        order = np.argsort(owner, kind="stable")
        rings, owner, is_hole = rings[order], owner[order], is_hole[order]
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero(ring[:-1] == ring[1:])
    local = xy - xy[np.searchsorted(ring, ring)]
    cross = local[first, 0] * local[first + 1, 1] - local[first, 1] * local[first + 1, 0]
    turned = ((np.bincount(ring[first], cross, len(rings)) < 0) != is_hole)[ring[first]]
    return xy[first + turned], xy[first + ~turned], owner[ring[first]]


def share_in_box(polygons: Shapes, boxes: Floats) -> Floats:
    """Of each polygon's area, in its own upright box. By Green's theorem, the area is the integral
    around the outline of x dy, with both held within the box."""
    start, end, owner = edges(polygons)
    corner, (width, height) = boxes[owner, :2], (boxes[:, 2:] - boxes[:, :2])[owner].T
    (x0, y0), (x1, y1) = (start - corner).T, (end - corner).T
    first, last = np.clip(y0, 0, height), np.clip(y1, 0, height)
    slope = np.divide(x1 - x0, y1 - y0, out=np.zeros(len(owner)), where=first != last)
    low, high = np.sort([x0 + slope * (first - y0), x0 + slope * (last - y0)], axis=0)
    a, b, run = np.clip(low, 0, width), np.clip(high, 0, width), high - low
    beyond = np.maximum(high - np.maximum(low, width), 0)
    mean = np.divide((b - a) * (a + b) / 2 + beyond * width, run, out=a.copy(), where=run > 0)
    share = np.bincount(owner, mean * (last - first), len(polygons)) / shapely.area(polygons)
    return np.where(share > ROUNDING, np.minimum(share, 1), 0)


def in_small_pieces(people: People) -> People:
    """The same people, on polygons of few vertices, so that a search need not read far ones."""
    large = shapely.get_num_coordinates(people.shapes) > MOST_VERTICES
    shapes, owner = people.shapes[large], np.flatnonzero(large)
    pieces, owners = [shapes[:0]], [owner[:0]]
    while len(shapes):
        halves = _halves(shapes)
        area, whole = np.nan_to_num(shapely.area(halves)), shapely.area(shapes)
        # The fast clip gives no guarantee. A polygon left whole is slower but still right.
        done = ~(np.abs(area.sum(axis=1) - whole) < 1e-6 * whole)
        pieces.append(shapes[done])
        owners.append(owner[done])
        row, half = np.nonzero(~done[:, None] & (area > 0))
        shapes, owner = halves[row, half], owner[row]
    shapes, owner = np.concatenate(pieces), np.concatenate(owners)
    share = shapely.area(shapes) / np.bincount(owner, shapely.area(shapes))[owner]
    return people[~large] + People(shapes, people.counts[owner] * share[:, None])


def _halves(shapes: Shapes) -> Shapes:
    """[shape, half]; None where it is small enough, or cannot be cut."""
    halves, box = np.full((len(shapes), 2), None), shapely.bounds(shapes)
    sides = box[:, 2:] - box[:, :2]
    large = (sides.max(axis=1) >= SMALLEST_M) & (
        shapely.get_num_coordinates(shapes) > MOST_VERTICES
    )
    rows, axis = np.arange(len(shapes)), (sides[:, 0] <= sides[:, 1]).astype(int)
    boxes = np.repeat(box[:, None] + [-1, -1, 1, 1], 2, axis=1)
    boxes[rows, 0, axis + 2] = boxes[rows, 1, axis] = (box[rows, axis] + box[rows, axis + 2]) / 2
    for row, both in zip(rows[large], boxes[large].tolist(), strict=True):
        with suppress(shapely.errors.GEOSException):
            halves[row] = [shapely.clip_by_rect(shapes[row], *each) for each in both]
    return halves


def split(people: People, region: shapely.Geometry) -> tuple[People, People]:
    """Those inside the region, and the rest."""
    shapely.prepare(region)
    inside = shapely.covers(region, people.shapes)
    astride = ~inside
    astride[astride] = shapely.intersects(region, people.shapes[astride])
    crossing = people[astride]
    parts = []
    for whole, cut in ((inside, shapely.intersection), (~inside & ~astride, shapely.difference)):
        shapes, owner = shapely.get_parts(cut(crossing.shapes, region), return_index=True)
        share = shapely.area(shapes) / shapely.area(crossing.shapes)[owner]
        part = People(shapes, crossing.counts[owner] * share[:, None])
        parts.append(people[whole] + part[share > 0])
    return parts[0], parts[1]
