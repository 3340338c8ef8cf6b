"""Maps for print: vector drawings in the study's own coordinates, with no background."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from geo_core.arrays import Floats
from geo_core.geometry.grid import Bounds
from geo_core.result import Result
from layers.report.blocks import Block, Figure, Section, Text
from layers.webmap.content import Allowance, Colouring, MapLayer, extent, map_layer, mapped_layers
from layers.wording import Words
from layers.wording.cells import shortened

WIDTH = 3400  # units of the drawing: twenty to a printed millimetre
MOST_LABELS = 30
_NEIGHBOURS = ("zones", "contours", "segments", "plan_areas", "crossings", "receptors")
_POINT_SIZES = {"mast_projects": 64, "masts": 20}


@dataclass(frozen=True)
class Drawn:
    layer: MapLayer
    colouring: Colouring
    paths: list[tuple[str, str]]  # colour and SVG path
    size: int  # of its points


@dataclass(frozen=True)
class View:
    height: int
    layers: list[Drawn]  # the bottom one first
    labels: list[tuple[int, int, str, str]]  # x, y, text, CSS class
    eastings: list[tuple[int, str]]
    northings: list[tuple[int, str]]
    scale_bar: tuple[int, str]
    grid: tuple[int, ...] | None  # x, y, width and height, if its edge is in view
    width: int = WIDTH


def maps(result: Result, words: Words) -> Section | None:
    summary = result.summary
    names = [name for name in mapped_layers(result) if name in _NEIGHBOURS]
    if not names or not (summary["routes"] or summary["plan_areas"]):
        return None
    layers = {name: "mode" if name == "segments" else "" for name in names}
    grid = summary["grid"]
    whole = tuple(grid["bounds"]) if grid else extent(result, names)
    blocks: list[Block] = []
    if "plan_areas" in names:
        close = _around_plan(result)
        blocks += figure(result, layers, words("maps.plan"), words, close)
        if land_use := {"land_use_zones": ""} if "land_use_zones" in mapped_layers(result) else {}:
            land_use |= {name: layers[name] for name in ("segments", "plan_areas") if name in names}
            blocks += figure(result, land_use, words("maps.land_use"), words, close)
    if not blocks or whole[2] - whole[0] > 1.5 * (close[2] - close[0]):
        blocks += figure(result, layers, words("maps.whole"), words, whole)
    blocks.append(Text(words("maps.note", crs=shortened(summary["crs"] or "", 60)), "note"))
    stored = ("zones", "contours", "land_use_zones")
    return Section("map", words("section.map"), blocks, (), stored, ("contributors", "routes"))


def _around_plan(result: Result) -> Bounds:
    west, south, east, north = extent(result, ["plan_areas"])
    areas = result.summary["plan_areas"]
    margin_m = 120 + min((area["distance_to_route_m"] or 0 for area in areas), default=0)
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def figure(
    result: Result, layers: dict[str, str], caption: str, words: Words, bounds: Any = None
) -> list[Block]:
    """`layers` gives the field to colour each by, or "" for its usual one."""
    names = [name for name in mapped_layers(result) if name in layers]
    if not names:
        return []
    west, south, east, north = frame = _fitted(bounds or extent(result, names))
    unit_m = (east - west) / WIDTH

    def place(xy: Any) -> Floats:
        return (np.asarray(xy, dtype=float) - (west, north)) / (unit_m, -unit_m)

    allowance = Allowance(4000, 25_000, finest_m=1.5 * unit_m, unnoticed_m=12 * unit_m)
    # Shapes are cut a little outside the frame, so that the cut edge is never drawn.
    within = shapely.box(*frame).buffer(20 * unit_m).bounds
    drawn, labels = [], []
    for name in names:
        layer = map_layer(result, name, words, allowance, within)
        if len(layer.outlines.xy):
            chosen = [each for each in layer.colourings if each.column == layers[name]]
            drawn.append(_drawn(layer, (chosen or layer.colourings)[0], place(layer.outlines.xy)))
            labels += _labels(result, layer, place, frame)
    height = round((north - south) / unit_m)
    step_m, bar_m = _round_length((east - west) / 3.5), _round_length((east - west) / 4)
    bar = f"{words.significant(bar_m / 1000)} km" if bar_m >= 1000 else f"{words.number(bar_m)} m"
    view = View(
        height,
        drawn,
        _spaced(labels),
        [(round((x - west) / unit_m), words.number(x)) for x in _ticks(west, east, step_m, unit_m)],
        [
            (round((north - y) / unit_m), words.number(y))
            for y in _ticks(south, north, step_m, unit_m)
        ],
        (round(bar_m / unit_m), bar),
        _grid_edge(result, place, height) if {"zones", "land_use_zones"} & set(layers) else None,
    )
    return [Figure(caption, view)]


def _fitted(bounds: Bounds) -> Bounds:
    """With a margin, and of a shape that suits the page."""
    west, south, east, north = bounds
    width, height = max(100, 1.08 * (east - west)), 1.08 * (north - south)
    tallest = 0.66 if height < 1.6 * width else 0.9
    width, height = max(width, height / tallest), max(height, 0.4 * width)
    x, y = (west + east) / 2, (south + north) / 2
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _drawn(layer: MapLayer, colouring: Colouring, xy: Floats) -> Drawn:
    ending = {"point": "h0", "line": "", "polygon": "z"}[layer.geometry]
    shapes = [
        f"M{x} {y}{'l' if steps else ''}{' '.join(map(str, steps))}{ending}"
        for x, y, *steps in layer.outlines.relative(xy)
    ]
    owners = layer.outlines.owners.tolist()
    colours = [colouring.legend[at][1] for at in colouring.classes[owners].tolist()]
    # Polygons that overlap would cancel each other in one path, so each keeps its own.
    apart = owners if layer.geometry == "polygon" else [0] * len(owners)
    runs = list(zip(colours, apart, shapes, strict=True))
    paths = [
        (colour, "".join(run[2] for run in same))
        for (colour, _), same in groupby(runs, key=lambda run: run[:2])
    ]
    crowded = 0.55 if len(layer.frame) > 300 else 1
    return Drawn(layer, colouring, paths, round(crowded * _POINT_SIZES.get(layer.name, 36)))


def _labels(result: Result, layer: MapLayer, place: Any, frame: Bounds) -> list[Any]:
    features = layer.frame
    shapes = shapely.clip_by_rect(np.asarray(features.geometry.array), *frame)
    if layer.name == "plan_areas":  # numbered as in the table
        numbers = result.layers["plan_areas"].index.get_indexer(features.index) + 1
        named = [(shape, str(n), "area") for shape, n in zip(shapes, numbers, strict=True)]
    elif layer.name == "mast_projects":
        years = features["renewal_year"].astype("Int64").astype("string").fillna("")
        texts = [
            f"{shortened(str(p), 24)} {y}" for p, y in zip(features["project"], years, strict=True)
        ]
        named = [(shape, text, "beside") for shape, text in zip(shapes, texts, strict=True)]
    elif layer.name == "segments":
        longest = dict(
            features["route"].iloc[np.argsort(shapely.length(shapes), kind="stable")].items()
        )
        rows = {route: features.index.get_loc(row) for row, route in longest.items()}
        named = [
            (
                shapely.line_interpolate_point(shapes[row], 0.2, normalized=True),
                shortened(route, 30),
                "beside",
            )
            for route, row in rows.items()
            if shapes[row].length
        ]
    else:
        return []
    return [
        (
            *np.rint(place(shapely.point_on_surface(shape).coords[0])).astype(int).tolist(),
            text,
            style,
        )
        for shape, text, style in named[::-1][:MOST_LABELS]
        if not shape.is_empty
    ]


def _spaced(labels: list[Any]) -> list[tuple[int, int, str, str]]:
    """Those that do not cover a more important one, turned inwards near the right edge."""
    kept = []
    taken: list[Any] = []
    for x, y, text, style in sorted(labels, key=lambda label: label[3] != "area"):
        width = 32 * len(text) + 20
        if style == "beside" and x + width + 50 > WIDTH:
            style = "before"
        left = {"area": x - width / 2, "beside": x + 40, "before": x - 40 - width}[style]
        box = shapely.box(left, y - 30, left + width, y + 30)
        if not shapely.intersects(box, taken).any():
            kept.append((x, y, text, style))
            taken.append(box)
    return kept


def _round_length(at_most_m: float) -> float:
    decade = 10 ** math.floor(math.log10(at_most_m))
    return max(factor * decade for factor in (1, 2, 5) if factor * decade <= at_most_m)


def _ticks(low: float, high: float, step_m: float, unit_m: float) -> list[float]:
    clear_m = 150 * unit_m  # of the corners, where a label would stick out
    first, last = math.ceil((low + clear_m) / step_m), math.floor((high - clear_m) / step_m)
    return [step_m * at for at in range(first, last + 1)]


def _grid_edge(result: Result, place: Any, height: int) -> tuple[int, ...] | None:
    if not (grid := result.summary["grid"]):
        return None
    west, south, east, north = grid["bounds"]
    corners = np.clip(place([(west, north), (east, south)]), -20, (WIDTH + 20, height + 20))
    (left, top), (right, bottom) = np.rint(corners).astype(int).tolist()
    in_view = left > 0 or top > 0 or right < WIDTH or bottom < height
    return (left, top, right - left, bottom - top) if in_view else None
