"""Plain direct sums, written to be read. They share no code with the engine."""

import numpy as np
import shapely


def accidents(shapes, rates, spacing_m):
    """Evenly spread accident positions, and each one's yearly frequency."""
    positions, frequencies = [], []
    for shape, rate in zip(shapes, rates, strict=True):
        if shape.geom_type == "Point":
            positions.append(shapely.get_coordinates(shape))
            frequencies.append([rate])
            continue
        count = int(np.ceil(shape.length / spacing_m))
        points = shapely.line_interpolate_point(
            shape, (np.arange(count) + 0.5) / count, normalized=True
        )
        positions.append(shapely.get_coordinates(points))
        frequencies.append(np.full(count, rate * shape.length / count))
    return np.vstack(positions), np.concatenate(frequencies)


def winds(wind_from, per_sector):
    """Bearings that the wind blows towards, in radians, and the chance of each."""
    sectors = len(wind_from)
    within = (np.arange(per_sector) + 0.5) / per_sector - 0.5
    comes_from = (np.arange(sectors)[:, None] + within).ravel() * 2 * np.pi / sectors
    return comes_from + np.pi, np.repeat(wind_from, per_sector) / per_sector


def lethality(footprint, east, north, towards):
    downwind = east * np.sin(towards) + north * np.cos(towards)
    crosswind = east * np.cos(towards) - north * np.sin(towards)
    return footprint.lethality(downwind, crosswind)


def situations(group, weather, directions):
    """Each footprint, period (0 is day) and wind bearing, with its chance in one accident."""
    day = weather.day_share if group.day_share is None else group.day_share
    for scenario, share in group.mix:
        for index, weather_class in enumerate(weather.classes):
            footprint = scenario.footprint(weather_class.name)
            for period, period_share in enumerate((day, 1 - day)):
                rose = weather.shares[period, index] * share * period_share
                if not footprint.directional:
                    bearings, chances = [0.0], [rose.sum()]
                else:
                    rose = rose if scenario.follows_wind else [rose.sum()]
                    bearings, chances = winds(rose, directions // len(rose))
                for towards, chance in zip(bearings, chances, strict=True):
                    if chance > 0:
                        yield footprint, period, towards, chance


def individual_risk(group, weather, xy, spacing_m=0.5, directions=360):
    positions, frequency = accidents(group.shapes, group.rate, spacing_m)
    east, north = xy[:, :1] - positions[:, 0], xy[:, 1:] - positions[:, 1]
    distance = np.hypot(east, north)
    risk, near = np.zeros(len(xy)), {}
    for footprint, _, towards, chance in situations(group, weather, directions):
        if footprint not in near:
            point, accident = np.nonzero(distance <= footprint.reach_m)
            near = {footprint: (point, east[point, accident], north[point, accident], accident)}
        point, to_east, to_north, accident = near[footprint]
        deadly = lethality(footprint, to_east, to_north, towards).individual
        risk += chance * np.bincount(point, deadly * frequency[accident], len(xy))
    return risk


def outcomes(group, weather, xy, counts, spacing_m=1.0, directions=360):
    """The deaths and the yearly frequency of every accident, for people at points."""
    positions, frequency = accidents(group.shapes, group.rate, spacing_m)
    east, north = xy[:, 0] - positions[:, :1], xy[:, 1] - positions[:, 1:]
    deaths, frequencies = [], []
    for footprint, period, towards, chance in situations(group, weather, directions):
        deadly = lethality(footprint, east, north, towards)
        outdoors, indoors = counts[:, 2 * period], counts[:, 2 * period + 1]
        deaths.append(deadly.outdoor @ outdoors + deadly.indoor @ indoors)
        frequencies.append(frequency * chance)
    return np.concatenate(deaths), np.concatenate(frequencies)


def as_points(polygon, counts, spacing_m):
    """A polygon's people, shared between the points of a fine lattice inside it."""
    west, south, east, north = polygon.bounds
    x, y = np.meshgrid(
        np.arange(west + spacing_m / 2, east, spacing_m),
        np.arange(south + spacing_m / 2, north, spacing_m),
    )
    inside = shapely.contains_xy(polygon, x, y)
    xy = np.column_stack([x[inside], y[inside]])
    return xy, np.tile(np.asarray(counts) / len(xy), (len(xy), 1))


def frequency_of_at_least(curve, deaths):
    return next((f for n, f in curve if n >= deaths), 0.0)
