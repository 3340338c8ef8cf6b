"""The QGIS plugin. It imports only qgis and the standard library, and runs on Python 3.9."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .main import CorridorRiskPlugin

    return CorridorRiskPlugin(iface)
