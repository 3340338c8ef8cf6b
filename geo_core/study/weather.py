"""The study file's weather."""

from geo_core.study.base import OptionalFeatures, Share


class WeatherSection(OptionalFeatures):
    wind_from: list[Share] | None = None
    """Shares of equal sectors, clockwise, the first centred on north. Default: uniform."""
