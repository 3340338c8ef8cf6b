"""What the plugin shows before there is a study: defaults, choices, titles and colours."""

from typing import Any

from geo_core.context import Context
from geo_core.parameters import defaults
from geo_core.planning.criteria import criteria_sets, read_criteria
from geo_core.planning.land_use import land_uses
from geo_core.study.places import CriteriaSection
from geo_core.study.schema import Study
from geo_core.summary import CriteriaRecord
from geo_core.version import __version__
from layers import catalogue
from layers.wording import Words, texts


def form() -> dict[str, Any]:
    shown = ("value", "unit", "status", "source", "description")
    words = {language: Words(language) for language in catalogue.LANGUAGES}
    return {
        "version": __version__,
        "parameters": {
            name: {key: getattr(parameter, key) for key in shown}
            for name, parameter in defaults().items()
        },
        "criteria": {name: _criteria(name) for name in criteria_sets()},
        "land_uses": {
            key: {
                "sensitivity": use.sensitivity,
                "floor_area": use.floor_area,
                "label": {
                    language: own.term("land_use", key, key.capitalize())
                    for language, own in words.items()
                },
            }
            for key, use in land_uses().items()
        },
        "kinds": {  # of scenario
            key.removeprefix("kind."): {language: own(key) for language, own in words.items()}
            for key in texts()
            if key.startswith("kind.")
        },
        "layers": [  # in drawing order, topmost first
            {"name": name, "geometry": layer.geometry, "title": dict(layer.title)}
            for name, layer in catalogue.LAYERS.items()
        ],
        "verdict_colours": {each.key: each.colour for each in catalogue.VERDICT.classes},
    }


def _criteria(name: str) -> CriteriaRecord:
    return read_criteria(Context.of(Study.model_construct(criteria=CriteriaSection(set=name))))
