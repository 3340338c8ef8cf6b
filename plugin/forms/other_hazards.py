"""The inputs of rockfall, signalling and mast studies."""

from __future__ import annotations

from ..text import tr
from .dangerous_goods import REQUIRED, has_source
from .field import Field, Group

ROWS = ["point", "table"]
UNITS = {
    "signal": tr("Signals"),
    "switch": tr("Switches"),
    "track_circuit": tr("Track circuits"),
    "atc_unit": tr("ATC units"),
    "atc_interlocking": tr("Interlockings with direct ATC"),
}

# fmt: off
TRACK = Group(tr("Track"), [
    Field("track", tr("Track"), "source", accepts=["line"], when=has_source),
    Field("track.km_posts", tr("Km posts"), "source", accepts=["point"],
          when=lambda section: "track" in section),
    Field("km", tr("Km of each row"), "column", when=has_source),
    Field("segment_km", tr("Segment length, km"), "number", otherwise=1, when=has_source),
])

ROCKFALL = [
    Group("", [
        Field("", tr("Register of sites"), "source", accepts=ROWS),
        Field("line_priority", tr("Line priority, 1 to 5"), otherwise=REQUIRED),
        Field("traffic.multiple_unit", tr("Share of multiple units"), "number", otherwise=0),
        Field("traffic.loco_hauled", tr("Share of loco-hauled passenger trains"), "number",
              otherwise=0),
        Field("traffic.freight", tr("Share of freight trains"), "number", otherwise=0),
        Field("edition", tr("Edition of the method"), "choice", otherwise="2007",
              choices={"2007": "2007", "2002": "2002"}),
        Field("price_index", tr("Price index, 1 in the year 2000"), "number", otherwise=1),
        Field("budget_nok", tr("Budget, NOK"), "number"),
        Field("recorded_falls_per_year", tr("Recorded falls a year"), "number"),
    ]),
    TRACK,
    Group(tr("Columns, where they have other names"), [
        Field("speed_kmh", tr("Speed, km/h")),
        Field("volume_m3", tr("Volume, m³")),
        Field("kf1", tr("Access (kf1)")),
        Field("kf2", tr("Terrain (kf2)")),
        Field("sight_m", tr("Sight, m")),
        Field("probability", tr("Probability in 30 years")),
        Field("t_min", tr("Earliest fall, years")),
        Field("t_likely", tr("Most likely fall, years")),
        Field("t_max", tr("Latest fall, years")),
        Field("bolts", tr("Bolts")),
        Field("scaling_m2", tr("Scaling, m²")),
        Field("blasting_m3", tr("Blasting, m³")),
    ]),
]

SIGNALLING = [
    Group("", [
        Field("", tr("Assets"), "source", accepts=ROWS),
        Field("kind", tr("Kind of asset"), "words", choices=UNITS, when=has_source),
        Field("tracks", tr("Single or double track"), "words", when=has_source,
              choices={"single": tr("Single"), "double": tr("Double")}),
        Field("parameters", tr("Scenario parameters"), "choice", otherwise="best",
              choices={"best": tr("Best estimate"), "conservative": tr("Conservative")}),
        Field("thr", tr("Tolerable hazard rates"), "choice", otherwise="final",
              choices={"final": tr("Final proposal"), "set1": tr("Set 1"), "set2": tr("Set 2")}),
        Field("supplier_share", tr("Supplier's share of the faults"), "number"),
        Field("target_pll_per_year", tr("Target, deaths a year"), "number"),
    ]),
    Group(tr("Counts, in place of assets"), [
        Field(f"units.{kind}", label, "number", when=lambda section: not has_source(section))
        for kind, label in UNITS.items()
    ]),
    TRACK,
]

MASTS = [
    Group("", [
        Field("", tr("Observations"), "source", accepts=ROWS),
        Field("points", tr("Mast points"), "source", accepts=["point"]),
        Field("lines", tr("Power lines"), "source", accepts=["line"]),
        Field("start_year", tr("First year"), "number", otherwise=REQUIRED),
        Field("notified_outage_nok", tr("Notified outage, NOK")),
        Field("unnotified_outage_nok", tr("Unnotified outage, NOK")),
        Field("reinvestment_nok", tr("Reinvestment, NOK")),
        Field("budget_nok", tr("Budget a year, NOK"), "number"),
        Field("max_failure_probability", tr("Highest failure probability allowed"), "number"),
        Field("counting", tr("Failures that count"), "choice", otherwise="first_failure",
              choices={"first_failure": tr("The first of each type"),
                       "every_failure": tr("Every failure")}),
    ]),
    Group(tr("Columns, where they have other names"), [
        Field("mast_id", tr("Mast"), "column"),
        Field("points.mast_id", tr("Mast, in the mast points"), "column",
              when=lambda section: "points" in section),
        Field("observation", tr("Observation"), "column"),
        Field("project", tr("Project"), "column"),
        Field("year_observed", tr("Year observed")),
        Field("state", tr("Condition state, 1 to 4")),
        Field("height_m", tr("Height, m"), parameter="masts.height_m"),
    ]),
]
# fmt: on
