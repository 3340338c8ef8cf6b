"""Runs a whole study. Every front end comes here."""

from importlib import import_module
from types import ModuleType

import numpy as np
import pandas as pd
import shapely

from geo_core import records, result_layers
from geo_core.alternatives.compare import compare
from geo_core.alternatives.read import read_alternatives
from geo_core.context import Context
from geo_core.extent import MOST_CELLS_IN_A_LAYER, choose_grid, is_large, routes_in_study
from geo_core.geometry.grid import Grid, Raster
from geo_core.inputs.problems import Problems
from geo_core.planning.kilometres import Centres, KilometreRisk
from geo_core.result import Part, Result
from geo_core.risk.people import People
from geo_core.risk.surface import compute_surface
from geo_core.site import Site
from geo_core.society import Society
from geo_core.summary import GridRecord, Summary
from geo_core.uncertainty.assess import assess_uncertainty
from geo_core.uncertainty.variations import asked_for
from geo_core.version import RESULT_FORMAT
from geo_core.zones import zone_layers


def track_methods(context: Context) -> dict[str, ModuleType]:
    """The study's methods for risk to people on trains, which is never added to the neighbours'."""
    names = [
        name for name in ("rockfall", "signalling") if getattr(context.study, name) is not None
    ]
    return {name: import_module(f"geo_core.{name}.assess") for name in names}


def run_site(site: Site) -> Result:
    context, study, setting = site.context, site.context.study, site.setting
    parts: dict[str, Part] = {}
    receptors = None
    # Everything that can be wrong with the input shows here, before the long work.
    with Problems() as problems:
        with problems.gathered():
            grid = choose_grid(site)
        if study.receptors is not None:
            with problems.gathered():
                receptors = result_layers.read_receptors(study.receptors, context)
        with problems.gathered():
            asked_for(context)
        with problems.gathered():
            alternatives = read_alternatives(site)
        for name, method in track_methods(context).items():
            context.progress(name.capitalize(), 0)
            with problems.gathered():
                parts[name] = method.assess(context)

    society = Society(site, routes_in_study(site, grid), grid)
    societal = society.record()
    layers: dict[str, pd.DataFrame] = {}
    rasters: dict[str, Raster] = {}
    highest = None
    if grid is not None:
        present = [crowd.people for crowd in site.crowds if crowd.role != "replaced"]
        surface = compute_surface(setting.hazards, sum(present, People.nobody()), grid, site.runner)
        rasters = surface.rasters | {"societal_risk": society.deaths_by_cell(surface)}
        highest = surface.highest_risk
        layers |= zone_layers(rasters["individual_risk"], site)
        layers["fn_curve"] = result_layers.fn_curve(societal, site.plan is not None)
    context.progress("Distances and verdicts", 0)
    profiles = [line.record for line in site.transects]
    if setting.routes:
        layers["segments"] = result_layers.segments(society)
        for name, layer in (
            ("crossings", result_layers.all_routes(society.routes, "crossings")),
            ("kilometres", result_layers.kilometres(site, societal)),
            ("distance_profile", result_layers.distance_profile(profiles)),
        ):
            if len(layer):
                layers[name] = layer
    if site.plan is not None:
        layers["plan_areas"] = result_layers.plan_areas(site)
    if receptors is not None:
        layers["receptors"] = result_layers.receptors(receptors, site)
    if setting.masts is not None:
        parts["masts"] = _masts(society)
    kilometre, centres = _judged_kilometre(society)
    verdict = site.verdict  # before the alternatives, so that they do not repeat its warnings
    parts["uncertainty"] = assess_uncertainty(site, kilometre, centres)
    parts["alternatives"] = compare(site, kilometre, centres, alternatives)

    summary: Summary = {
        "format": RESULT_FORMAT,
        "name": study.name,
        "language": study.language,
        "crs": records.crs_text(context.crs),
        "verdict": verdict,
        "grid": _grid_record(grid, context) if grid else None,
        "criteria": site.criteria,
        "weather": records.weather_record(setting.hazards.weather) if setting.routes else None,
        "max_individual_risk": highest,
        "routes": records.route_records(society),
        "scenarios": records.scenario_records(society),
        "societal_risk": societal,
        "plan_areas": site.areas,
        "distances": profiles,
        "alternatives": [],
        "uncertainty": None,
        "parameters": records.parameter_records(context),
        "warnings": list(context.warnings),
        "inputs": list(context.inputs.values()),
        "versions": records.versions(),
        "study": study.model_dump(mode="json", exclude_unset=True, exclude_none=True),
    }
    for name, part in parts.items():
        summary[name] = part.summary  # type: ignore[literal-required]
        layers |= part.layers
    return Result(summary, layers, rasters, context.crs)


def _judged_kilometre(society: Society) -> tuple[KilometreRisk | None, Centres]:
    """The one beside the plan, else the worst; and its middle on each route."""
    site = society.site
    if site.plan_kilometre is None and (worst := society.worst_kilometre):
        return worst, dict.fromkeys(worst.record["routes"], np.array(worst.record["centre"]))
    return site.plan_kilometre, site.plan_centres


def _masts(society: Society) -> Part:
    setting = society.site.setting
    assert setting.masts is not None
    xy = shapely.get_coordinates(setting.masts.points)
    parts = np.array_split(xy, len(xy) // 4000 + 1)
    risk = society.site.runner.map("Risk at the masts", setting.hazards.risk_at, parts)
    pll = society.pll_by_id(on_route=False).reindex(range(len(xy)), fill_value=0.0)
    lines = shapely.get_parts(np.array(list(setting.route_lines.values()), dtype=object))
    return setting.masts.finish(np.concatenate(list(risk)), pll.to_numpy(float), lines)


def _grid_record(grid: Grid, context: Context) -> GridRecord:
    cells = grid.rows * grid.columns
    if is_large(grid):
        context.warn(
            f"The grid has {cells:,} cells, so results.gpkg has no `cells` layer (the limit is "
            f"{MOST_CELLS_IN_A_LAYER:,}). The GeoTIFFs hold the same figures."
        )
    return {
        "cell_m": grid.cell_m,
        "bounds": list(grid.bounds),
        "rows": grid.rows,
        "columns": grid.columns,
        "cells_layer": not is_large(grid),
    }
