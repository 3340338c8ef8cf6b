"""Ten times the route, and ten times the people, against the time and memory that they take."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks import measure

MOST_TIME, MOST_MEMORY = 12, 10
STUDY = """
name = "An invented line"
grid.cell_m = 25
weather.wind_from = [0.2, 0.1, 0.4, 0.3]
population = [{ path = "people.gpkg" }]

[[routes]]
path = "line.gpkg"
mode = "rail"
freight_trains_per_day = 20
goods = "illustrative"
"""


def cost_of(kilometres: int, homes: int) -> measure.Cost:
    """A winding line running north, with homes scattered within a few kilometres of it."""
    random = np.random.default_rng(1)

    def on_line(north_m: np.ndarray) -> np.ndarray:
        return np.column_stack([500_000 + 800 * np.sin(north_m / 2500), 6_300_000 + north_m])

    line = shapely.LineString(on_line(np.arange(0, kilometres * 1000, 50)))
    xy = on_line(random.uniform(0, kilometres * 1000, homes)) + random.normal(0, 1000, (homes, 2))
    people = {"day": random.integers(0, 4, homes), "night": random.integers(1, 6, homes)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        gpd.GeoSeries([line], crs=3006).to_file(folder / "line.gpkg")
        points = gpd.GeoDataFrame(people, geometry=shapely.points(xy), crs=3006)
        points.to_file(folder / "people.gpkg")
        (folder / "study.toml").write_text(STUDY, encoding="utf-8")
        cost = measure.run_study(folder / "study.toml", folder / "out")
    print(f"{kilometres} km, {homes:,} homes: {cost}")
    return cost


def main() -> bool:
    base, met = cost_of(50, 50_000), True
    for what, cost in (("route", cost_of(500, 50_000)), ("people", cost_of(50, 500_000))):
        time, memory = cost.seconds / base.seconds, cost.memory_gb / base.memory_gb
        print(
            f"Ten times the {what}: {time:.1f} times the time (at most {MOST_TIME}) and "
            f"{memory:.1f} times the memory (at most {MOST_MEMORY})"
        )
        met &= time <= MOST_TIME and memory <= MOST_MEMORY
    return met
