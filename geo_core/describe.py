"""Validates a study and says what it holds, without computing any risk."""

from geo_core.alternatives.read import read_alternatives
from geo_core.extent import choose_grid, routes_in_study
from geo_core.inputs.crs import label
from geo_core.inputs.problems import Problems, counted
from geo_core.result_layers import read_receptors
from geo_core.run import track_methods
from geo_core.site import Site
from geo_core.uncertainty.variations import asked_for


def describe_site(site: Site) -> list[str]:
    context, study, setting = site.context, site.context.study, site.setting
    others = []
    with Problems() as problems:
        with problems.gathered():
            grid = choose_grid(site)
        if study.receptors is not None:
            with problems.gathered():
                others.append(f"Receptors: {len(read_receptors(study.receptors, context)):,}")
        with problems.gathered():
            asked_for(context)
        with problems.gathered():
            alternatives = read_alternatives(site)
        for method in track_methods(context).values():
            with problems.gathered():
                others += method.describe(context)
    if setting.masts is not None:
        from geo_core.masts.assess import describe

        others += describe(context)
    lines = [study.name]
    if context.crs is not None:
        lines.append(f"Coordinates: {label(context.crs)}")
    if grid is not None:
        lines.append(f"Grid: {grid.columns:,} x {grid.rows:,} cells of {grid.cell_m:g} m")
    for route in routes_in_study(site, grid):
        record = route.record()
        lines.append(
            f"Route {route.name}: {record['length_m'] / 1000:,.1f} km of {record['mode']}, "
            f"{counted(record['segments'], 'segment')}, "
            f"{counted(record['crossings'], 'crossing')}, "
            f"frequencies by {record['frequency_model']}, "
            f"reach {setting.hazards.reach_of(route.name):,.0f} m"
        )
    for title, people in (("People", setting.people), ("Plan", site.plan and site.plan.people)):
        if people:
            day, night = people.counts.reshape(-1, 2, 2).sum(axis=(0, 2))
            places = counted(len(people), "place")
            lines.append(f"{title}: {day:,.0f} by day and {night:,.0f} by night, in {places}")
    if setting.routes:
        lines.append(f"Criteria: {site.criteria['set']}")
    lines += [f"Measure: {measure.in_words(context.parameters)}" for measure in site.measures]
    for alternative in alternatives:
        spec = alternative.spec
        changes = ["another layout"] if spec.plan else []
        changes += [f"changes to {route.name}" for route in spec.routes]
        changes += [counted(len(spec.measures), "measure")] if spec.measures else []
        lines.append(f"Alternative {spec.name}: {', '.join(changes)}")
        lines += [f"  {measure.in_words(context.parameters)}" for measure in alternative.measures]
        alternative.pass_on_warnings(context)
    return [*lines, *others, *(f"Warning: {warning}" for warning in context.warnings)]
