"""The study file's [masts] section."""

from geo_core.study.base import OptionalFeatures


class MastsSection(OptionalFeatures):
    """See docs/methods/masts.md."""
