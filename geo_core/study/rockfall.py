"""The study file's [rockfall] section."""

from geo_core.study.base import OptionalFeatures


class RockfallSection(OptionalFeatures):
    """See docs/methods/rockfall.md."""
