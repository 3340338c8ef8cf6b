"""The study file's routes."""

from typing import Literal

from geo_core.study.base import Features


class Route(Features):
    name: str | None = None
    mode: Literal["rail", "road"]
