"""Fills the page's template with tables and scores."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean
from string import Template

from validation import clouds, examples
from validation.reference import Comparison

PAGE = Path(__file__).resolve().parent.parent / "docs" / "validation.md"


def page() -> str:
    trials = clouds.trials()
    arcs = [arc for trial in trials for arc in trial.comparisons()]
    on_ground = [arc for trial in trials for arc in trial.comparisons(on_ground=True)]
    later = [arc for trial in trials[2:] for arc in trial.comparisons()]
    worked, jets = examples.worked_examples(), examples.jet_fires()
    widths, curves, slab = clouds.widths(), clouds.britter_mcquaid(), clouds.slab()
    passive, dutch = clouds.passive_limit(), clouds.dutch_distances()
    scores = {
        "Field trials, at the sensors' height": arcs,
        "The same, only Burro and Thorney Island": later,
        "Field trials, at the ground": on_ground,
        "Jack Rabbit II, this model": trials[0].comparisons(),
        "Jack Rabbit II, ALOHA": trials[0].other_model("aloha"),
        "Jack Rabbit II, SLAB": trials[0].other_model("slab"),
        "Jack Rabbit II, cloud widths": widths,
        "Britter and McQuaid's distances": curves,
        "SLAB's distances": slab,
        "Gaussian plume, for a tracer": passive,
        "HyRAM's jet fires": jets,
    }
    template = Path(__file__).with_name("page.template.md").read_text(encoding="utf-8")
    return Template(template).substitute(
        met=sum(abs(example.ratio - 1) <= tolerance for example, tolerance in worked),
        worked=len(worked),
        scores=_table(
            ["Comparison", "Within a factor of 2", "Mean ratio", "Typical factor", "Worst factor"],
            ([name, *_score(found)] for name, found in scores.items()),
        ),
        arcs=_table(
            ["Trial", "Arc", "Observed", "Ours", "Ratio", "Ratio at the ground"],
            ([*_row(arc), _ratio(low)] for arc, low in zip(arcs, on_ground, strict=True)),
        ),
        widths=_compared(["Out to", "Arc", "Observed, m", "Ours, m"], widths),
        curves=_compared(["Release", "Diluted to", "Workbook, m", "Ours, m"], curves),
        slab=_compared(["Release", "Distance to", "SLAB, m", "Ours, m"], slab),
        passive=_compared(["Weather", "Distance", "Gaussian, mg/m³", "Ours, mg/m³"], passive),
        dutch=_compared(["Mode", "Cargo", "Dutch, m", "Ours, m"], dutch),
        jets=_compared(["Outflow", "Quantity", "HyRAM", "Ours"], jets),
        examples=_table(
            ["Source", "Quantity", "Published", "Ours", "Ratio"],
            (
                [*_row(example, 5)[:4], _marked(example, 3, abs(example.ratio - 1) <= tolerance)]
                for example, tolerance in worked
            ),
        ),
    )


def typical_factor(found: Sequence[Comparison]) -> float:
    """The geometric mean of the factors by which they miss, high or low."""
    return geometric_mean(max(each.ratio, 1 / each.ratio) for each in found)


def _score(found: Sequence[Comparison]) -> list[str]:
    return [
        f"{sum(each.within(2) for each in found)} of {len(found)}",
        f"{geometric_mean(each.ratio for each in found):.2f}",
        f"{typical_factor(found):.2f}",
        f"{max(max(each.ratio, 1 / each.ratio) for each in found):.1f}",
    ]


def _compared(titles: list[str], found: Iterable[Comparison]) -> str:
    return _table([*titles, "Ratio"], map(_row, found))


def _row(each: Comparison, digits: int = 3) -> list[str]:
    figures = [
        _figure(each.reference, 6 if each.reference > 1e3 else digits),
        _figure(each.ours, digits),
    ]
    return [each.group, each.label, *figures, _ratio(each)]


def _figure(value: float, digits: int) -> str:
    return f"{round(value, digits - 1 - math.floor(math.log10(value))):,g}"


def _ratio(each: Comparison) -> str:
    return _marked(each, 2, each.within(2))


def _marked(each: Comparison, decimals: int, met: bool) -> str:
    ratio = f"{each.ratio:.{decimals}f}"
    return ratio if met else f"**{ratio}, miss**"


def _table(titles: list[str], rows: Iterable[list[str]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
