"""The study file as a whole."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import PrivateAttr, field_validator, model_validator

from geo_core.study.base import Override, Section
from geo_core.study.catalogue import CatalogueSection
from geo_core.study.choices import AlternativeSection, MeasureSection, UncertaintySection
from geo_core.study.masts import MastsSection
from geo_core.study.places import CriteriaSection, GridSection, Plan, Population, Receptors
from geo_core.study.rockfall import RockfallSection
from geo_core.study.routes import Route
from geo_core.study.signalling import SignallingSection
from geo_core.study.weather import WeatherSection

AS_IT_STANDS = "The study as it stands"  # its name among the alternatives


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a study came from, which decides what its paths mean."""

    folder: Path = Path()
    file: str | None = None  # as the user named it, for messages
    frames: dict[str, Any] = field(default_factory=dict)  # (Geo)DataFrames given in place of files


class Study(Section):
    format: Literal[1] = 1
    """The version of the study file's format."""
    name: str = "Risk study"
    """The report's title."""
    language: Literal["en", "sv", "nb"] = "en"
    """Of the report, map and legends: en, sv or nb."""
    crs: str | None = None
    """Of the outputs. Default: the first input's if it is true to scale, else a fitting one."""
    background_map: str | None = None
    """Tiles behind the web map: "openstreetmap", "none", or a URL with {z}, {x} and {y}."""
    grid: GridSection = GridSection()
    plan: Plan | None = None
    population: list[Population] = []
    weather: WeatherSection = WeatherSection()
    criteria: CriteriaSection = CriteriaSection()
    routes: list[Route] = []
    catalogue: CatalogueSection = CatalogueSection()
    receptors: Receptors | None = None
    measures: list[MeasureSection] = []
    alternatives: list[AlternativeSection] = []
    uncertainty: UncertaintySection = UncertaintySection()
    rockfall: RockfallSection | None = None
    signalling: SignallingSection | None = None
    masts: MastsSection | None = None
    parameters: dict[str, Override] = {}

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return self._origin

    @field_validator("background_map")
    @classmethod
    def _is_a_tile_source(cls, source: str | None) -> str | None:
        if source in (None, "none", "openstreetmap"):
            return source
        assert source is not None
        if source.startswith(("http://", "https://")) and all(f"{{{c}}}" in source for c in "zxy"):
            return source
        raise ValueError('must be "none", "openstreetmap", or a URL with {z}, {x} and {y}')

    @field_validator("alternatives")
    @classmethod
    def _named_apart(cls, alternatives: list[AlternativeSection]) -> list[AlternativeSection]:
        names = [AS_IT_STANDS, *(alternative.name for alternative in alternatives)]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"several alternatives are named {', '.join(map(repr, repeated))}")
        return alternatives

    @model_validator(mode="after")
    def _has_a_hazard(self) -> Self:
        if not (self.routes or self.rockfall or self.signalling or self.masts):
            raise ValueError(
                "the study has no hazard: add [[routes]], [rockfall], [signalling] or [masts]"
            )
        if (self.measures or self.alternatives) and not self.routes:
            raise ValueError("[[measures]] and [[alternatives]] are for studies with [[routes]]")
        return self
