"""The inputs of a dangerous-goods study."""

from __future__ import annotations

from ..study.keys import LAYER_ID, Table
from ..text import tr
from .field import Field, Group

REQUIRED = tr("required")


def rail(route: Table) -> bool:
    return route.get("mode") == "rail"


def road(route: Table) -> bool:
    return not rail(route)


def road_vti(route: Table) -> bool:
    return road(route) and route.get("frequency_model") == "vti"


def era(route: Table) -> bool:
    return route.get("frequency_model") == "era"


def has_source(section: Table) -> bool:
    return "path" in section or LAYER_ID in section


def has_crossings(route: Table) -> bool:
    return "crossings" in route


MODES = {"rail": tr("Railway"), "road": tr("Road")}
MODELS = {"vti": "VTI", "era": "ERA", "halland": "Halland", "given": tr("Own scenarios only")}
PROTECTIONS = {"barriers": tr("Barriers"), "signals": tr("Lights and sound"), "none": tr("None")}
OPERATIONS = {
    "open_line": tr("Open line"),
    "station": tr("Station or siding"),
    "marshalling_yard": tr("Marshalling yard"),
    "parking": tr("Parking"),
    "handling": tr("Handling"),
    "filling": tr("Filling"),
}
GOODS = {
    "1": tr("1 Explosives"),
    "2.1": tr("2.1 Flammable gases"),
    "2.3": tr("2.3 Toxic gases"),
    "3": tr("3 Flammable liquids"),
    "5": tr("5 Oxidisers"),
    "6.1": tr("6.1 Toxic substances"),
    "other": tr("Other classes"),
}
CRITERIA_SETS = {
    "dnv": tr("DNV (Sweden)"),
    "riktsam": tr("RIKTSAM (Skåne)"),
    "dsb": tr("DSB (Norway)"),
    "nl": tr("The Netherlands"),
}
YES_NO = {False: tr("No"), True: tr("Yes")}

# fmt: off
ROUTE = [
    Group("", [
        Field("name", tr("Name"), "text"),
        Field("", tr("Lines"), "source", accepts=["line"]),
        Field("freight_trains_per_day", tr("Freight trains a day"), otherwise=REQUIRED, when=rail),
        Field("lorries_per_day", tr("Lorries a day"), otherwise=REQUIRED, when=road),
        Field("dangerous_share", tr("Share with dangerous goods"),
              parameter="{mode}.dangerous_share"),
        Field("goods", tr("Goods by class"), "goods", "goods.illustrative.{mode}", choices=GOODS),
        Field("frequency_model", tr("Frequency model"), "choice", choices=MODELS,
              otherwise=tr("VTI on rail, Halland on roads")),
        Field("vehicles_per_day", tr("Vehicles a day"), when=road_vti),
        Field("accidents_per_million_vehicle_km", tr("Accidents per million vehicle-km"),
              when=road_vti),
        Field("single_vehicle_share", tr("Share of single-vehicle accidents"), when=road_vti),
        Field("release_index", tr("Release index"), when=road_vti),
        Field("era_rate_per_tonne_km", tr("Accidents per tonne-km"), when=era),
        Field("tonnes_per_lorry", tr("Tonnes a lorry"), when=lambda r: road(r) and era(r)),
    ]),
    Group(tr("Trains"), [
        Field("wagons_per_train", tr("Wagons a train"), parameter="rail.wagons_per_train",
              when=rail),
        Field("axles_per_wagon", tr("Axles a wagon"), parameter="rail.axles_per_wagon", when=rail),
        Field("tonnes_per_wagon", tr("Tonnes a wagon"), parameter="rail.tonnes_per_wagon",
              when=rail),
        Field("speed_kmh", tr("Speed, km/h"), parameter="{mode}.speed_kmh", when=rail),
        Field("passenger_trains_per_day", tr("Passenger trains a day"),
              parameter="rail.passenger_trains_per_day", when=rail),
        Field("passenger_speed_kmh", tr("Their speed, km/h"),
              parameter="rail.passenger_speed_kmh", when=rail),
        Field("derailment", tr("Count impact from derailed trains"), "flag", otherwise=True,
              when=rail),
    ]),
    Group(tr("Level crossings"), [
        Field("crossings", tr("Crossings"), "source", accepts=["point"], when=rail),
        Field("crossings.protection", tr("Protection"), "words", choices=PROTECTIONS,
              when=has_crossings),
        Field("crossings.within_m", tr("Farthest from the line, m"), "number",
              "routes.crossing_within_m", when=has_crossings),
    ]),
    Group(tr("Tunnels and parallel lines"), [
        Field("operation", tr("Operation"), "words", choices=OPERATIONS, otherwise="open_line"),
        Field("tunnel", tr("In a tunnel"), "words", choices=YES_NO, otherwise=False),
        Field("traffic_share", tr("This line's share of the traffic"), otherwise=1),
        Field("share_parallel_within_m", tr("Share traffic with lines within, m"), "number"),
    ]),
    Group(tr("Time of day and forecast"), [
        Field("day_share", tr("Share that passes by day"), otherwise=tr("even over 24 hours")),
        Field("traffic_year", tr("Year of the traffic figures"), "number"),
        Field("forecast_year", tr("Forecast year"), "number"),
        Field("growth_per_year", tr("Growth a year, such as 1.5%"), "number"),
    ]),
]

DAY = Field("day", tr("People by day"))
NIGHT = Field("night", tr("People by night"))
INDOORS = [
    Field("indoor_day", tr("Share indoors by day"), parameter="people.indoor_day"),
    Field("indoor_night", tr("Share indoors by night"), parameter="people.indoor_night"),
]
PEOPLE = [
    Group("", [
        Field("", tr("Where they are"), "source", accepts=["point", "polygon", "raster"]),
        DAY, NIGHT, *INDOORS,
    ]),
]

WEATHER = [
    Group("", [
        Field("", tr("Hourly wind file (SMHI)"), "source"),
        Field("wind_from", tr("Or shares of wind from each sector"), "numbers",
              otherwise=tr("the same from all directions"), when=lambda w: not has_source(w)),
        Field("sectors", tr("Sectors"), "number", otherwise=12, when=has_source),
        Field("latitude", tr("Station's latitude"), "number", when=has_source),
        Field("longitude", tr("Station's longitude"), "number", when=has_source),
    ]),
]

# What the plan page edits for one area.
AREA = [
    Field("name", tr("Name"), "words"),
    Field("land_use", tr("Land use"), "words"),
    DAY, NIGHT,
    Field("flats", tr("Or flats")),
    Field("floor_area_m2", tr("Or floor area, m²")),
]
PLAN = [
    Group(tr("Plan layer and its fields"), [
        Field("", tr("Areas"), "source", accepts=["polygon"]),
        *(Field(f.key, f.label, f.kind, f.parameter, when=has_source) for f in AREA + INDOORS),
        Field("replaces_population", tr("The plan replaces the people there now"), "flag",
              when=has_source),
    ]),
]

ALTERNATIVE = [
    Group("", [
        Field("name", tr("Name"), "text"),
        Field("description", tr("Description"), "text"),
        Field("plan", tr("Another layout"), "source", accepts=["polygon"]),
    ]),
]

CRITERIA = [
    Group("", [
        Field("criteria.set", tr("Criteria"), "choice", choices=CRITERIA_SETS, otherwise="dnv"),
    ]),
    Group(tr("Own limits, per year"), [
        Field("criteria.individual.all.acceptable", tr("Individual risk acceptable below"),
              "number"),
        Field("criteria.individual.all.intolerable", tr("Individual risk intolerable above"),
              "number"),
        Field("criteria.societal.acceptable", tr("F at N = 1 acceptable below"), "number"),
        Field("criteria.societal.intolerable", tr("F at N = 1 intolerable above"), "number"),
        Field("criteria.societal.slope", tr("Slope of the lines"), "number", otherwise=-1),
        Field("criteria.source", tr("Source of the limits"), "text"),
    ]),
    Group(tr("Map and report"), [
        Field("name", tr("Name of the study"), "text"),
        Field("language", tr("Language of legends and report"), "choice", otherwise="en",
              choices={"en": "English", "sv": "Svenska", "nb": "Norsk bokmål"}),
        Field("crs", tr("Coordinate system"), "text", otherwise=tr("automatic, or EPSG:3006")),
        Field("grid.cell_m", tr("Cell size, m"), "number", otherwise=tr("automatic")),
        Field("grid.bounds", tr("Mapped area"), "bounds", otherwise=tr("automatic")),
        Field("receptors", tr("Also report the risk at"), "source", accepts=["point"]),
    ]),
]
# fmt: on
