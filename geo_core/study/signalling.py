"""The study file's [signalling] section."""

from geo_core.study.base import OptionalFeatures


class SignallingSection(OptionalFeatures):
    """See docs/methods/signalling.md."""
