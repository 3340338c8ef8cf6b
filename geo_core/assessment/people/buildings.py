"""Reads buildings: their outlines, uses and floor areas."""

import csv
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geo_core.base.arrays import Floats, Ints, Shapes
from geo_core.base.messages import Message, shortlist
from geo_core.base.problems import Problems
from geo_core.base.text import fold
from geo_core.geometry.grid import Bounds
from geo_core.inputs.attributes import numbers, texts
from geo_core.inputs.feature_table import FeatureTable
from geo_core.inputs.outlines import closed_as_areas
from geo_core.inputs.site import read_at_site
from geo_core.risk import outlines
from geo_core.study.context import Context
from geo_core.study.places import BuildingFeatures

HOMES, NONE = "homes", "none"
USE_COLUMNS = ("building", "användning", "ändamål", "bruk")
FLOOR_COLUMNS = ("building:levels", "building_levels", "levels", "storeys", "våningar", "etasjer")
UNSPECIFIC = ("yes", "building", "block", "byggnad", "bygning")
MOST_FLOORS = 200


@dataclass(frozen=True, eq=False)
class Buildings:
    file: str
    rows: Ints  # as the user's own program numbers them
    shapes: Shapes  # polygons
    uses: np.ndarray
    floor_area_m2: Floats

    def __len__(self) -> int:
        return len(self.shapes)

    @cached_property
    def _bounds(self) -> Floats:
        return shapely.bounds(self.shapes)

    @cached_property
    def extent(self) -> shapely.Geometry:
        return shapely.box(*shapely.total_bounds(self.shapes))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    def within(self, areas: Shapes) -> tuple[Ints, Ints, Floats]:
        """Each area with each building in it, and the share of the building that is."""
        area, building = self._tree.query(areas)
        shapely.prepare(areas)
        share, box = np.ones(len(area)), shapely.bounds(areas)[area]
        # Statistics' squares need no overlay, and most buildings are plainly inside them.
        envelope_m2 = shapely.area(shapely.envelope(areas))
        upright = np.isclose(shapely.area(areas), envelope_m2, 1e-9, 0)[area]
        sticks_out = ((box - self._bounds[building]) * [1, 1, -1, -1] > 0).any(axis=1)
        cut = np.flatnonzero(upright & sticks_out)
        share[cut] = outlines.share_in_box(self.shapes[building[cut]], box[cut])
        cut = np.flatnonzero(~upright)
        share[cut] = shapely.intersects(areas[area[cut]], self.shapes[building[cut]])
        cut = cut[share[cut] > 0]
        cut = cut[~shapely.covers(areas[area[cut]], self.shapes[building[cut]])]
        astride = self.shapes[building[cut]]
        share[cut] = shapely.area(shapely.intersection(areas[area[cut]], astride)) / shapely.area(
            astride
        )
        return area[share > 0], building[share > 0], share[share > 0]

    def people_by_use(self, context: Context) -> Floats:
        """[building, day or night]: as many as its use and floor area suggest."""
        people = np.zeros((len(self), 2))
        for use in sorted(set(self.uses) - {NONE}):
            each = context.parameters[f"planning.floor_area.{_uses()[use]['floor_area']}"]
            rows = self.uses == use
            people[rows] = np.outer(self.floor_area_m2[rows] / 100, [each["day"], each["night"]])
        return people


@cache
def _uses() -> dict[str, dict[str, str]]:
    lines = Path(__file__).with_name("building_uses.csv").read_text(encoding="utf-8").splitlines()
    return {row["use"]: row for row in csv.DictReader(x for x in lines if not x.startswith("#"))}


def read_buildings(
    section: BuildingFeatures, context: Context, key: str, near: Bounds | None = None
) -> Buildings:
    table = read_at_site(section, context, key=key, geometry="outlines", reaches=2, near=near)
    table = closed_as_areas(table, context)
    shapes = table.frame.geometry.to_numpy().copy()
    dimensions = shapely.get_dimensions(shapes)
    with Problems() as problems:
        for row in np.flatnonzero(dimensions == 1):
            cause = Message(
                "buildings.line", "this is a line, and a building is a polygon or a point"
            )
            problems.add(table.problem(row, cause))
        with problems.gathered():
            floors = _floors(table, section, context, key)
        with problems.gathered():
            words = texts(
                table, "use", section.use, context, key=key, default=None, aliases=USE_COLUMNS
            )
    if (points := dimensions == 0).any():
        half_m = context.parameters["buildings.point_footprint_m2"] ** 0.5 / 2
        shapes[points] = shapely.buffer(shapes[points], half_m, cap_style="square")
    footprint_m2 = shapely.area(shapes)
    uses = _known_uses(words, footprint_m2, table.file, context)
    return Buildings(table.file, table.rows, shapes, uses, footprint_m2 * floors)


def _floors(table: FeatureTable, section: BuildingFeatures, context: Context, key: str) -> Floats:
    column = table.column("floors", *FLOOR_COLUMNS)
    if section.floors is None and column and fold(column) != "floors":
        # Open maps hold such values as "4;5" or "3-4", of which the highest counts.
        found = pd.Series(table.cells(column), dtype="string").str.findall(r"\d+(?:[.,]\d+)?")
        floors = np.array([_highest(each) for each in found])
    else:
        floors = numbers(
            table, "floors", section.floors, context, key=key, default=np.nan, maximum=MOST_FLOORS
        )
    if (unknown := ~((floors > 0) & (floors <= MOST_FLOORS))).any():
        floors = np.where(unknown, context.parameters["buildings.floors"], floors)
    return floors


def _highest(figures: object) -> float:
    listed = figures if isinstance(figures, list) else []
    return max((float(each.replace(",", ".")) for each in listed), default=np.nan)


def _known_uses(words: np.ndarray, footprint_m2: Floats, file: str, context: Context) -> np.ndarray:
    """A building of no known use is a dwelling, the most sensitive, unless it is a shed's size."""
    known = {fold(w): use for use, row in _uses().items() for w in (use, *row["also"].split("|"))}
    codes, distinct = pd.factorize(words)
    uses = np.array([*(known.get(fold(word), "") for word in distinct), ""], object)[codes]
    if (unknown := uses == "").any():
        small = footprint_m2 < context.parameters["buildings.smallest_dwelling_m2"]
        uses[unknown] = np.where(small[unknown], NONE, HOMES)
        strange = Counter(word for word in words[unknown] if word and fold(word) not in UNSPECIFIC)
        context.warn(
            Message(
                "buildings.no_use",
                "{file}: {count:,} of {total:,} buildings have no known use, and are taken as "
                "dwellings unless they are very small. {advice}",
                file=file,
                count=int(unknown.sum()),
                total=len(uses),
                advice=Message(
                    "buildings.map_uses",
                    "Translate {words} with `map` to one of: {uses}.",
                    words=shortlist([word for word, _ in strange.most_common()]),
                    uses=list(_uses()),
                )
                if strange
                else Message("buildings.give_use", "Give `use` if you know better."),
            )
        )
    return uses
