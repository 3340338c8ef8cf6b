"""The algorithms, as Processing lists them."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..panel.widgets import icon
from .dangerous_goods import DangerousGoods
from .export import Export
from .grid import Grid
from .masts import Masts
from .risk_at_points import RiskAtPoints
from .rockfall import Rockfall
from .run_study import RunStudy
from .segments import Segments
from .signalling import Signalling

ALGORITHMS = (
    *(RunStudy, Segments, Grid, DangerousGoods, RiskAtPoints, Export),
    *(Rockfall, Signalling, Masts),
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "corridorrisk"

    def name(self) -> str:
        return "Corridor Risk"

    def icon(self) -> QIcon:
        return icon("logo")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
