"""People, kept where the input put them: societal risk does not depend on the grid."""

from dataclasses import dataclass

import numpy as np

from geo_core.arrays import Bools, Floats, Ints, Shapes

# The columns of People.counts.
DAY_OUTDOORS, DAY_INDOORS, NIGHT_OUTDOORS, NIGHT_INDOORS = range(4)


@dataclass(frozen=True, eq=False)
class People:
    shapes: Shapes  # Points, and valid Polygons or MultiPolygons with people spread evenly
    counts: Floats  # [shape, the four columns above]

    @classmethod
    def nobody(cls) -> "People":
        return cls(np.empty(0, dtype=object), np.empty((0, 4)))

    @classmethod
    def of(
        cls, shapes: Shapes, day: Floats, night: Floats, indoor_day: Floats, indoor_night: Floats
    ) -> "People":
        by_day, by_night = day * indoor_day, night * indoor_night
        return cls(shapes, np.column_stack([day - by_day, by_day, night - by_night, by_night]))

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, rows: Ints | Bools) -> "People":
        return People(self.shapes[rows], self.counts[rows])

    def __add__(self, other: "People") -> "People":
        return People(
            np.concatenate([self.shapes, other.shapes]), np.vstack([self.counts, other.counts])
        )
