"""The engine as a child process of the QGIS plugin: `python -m corridor_risk.worker`."""
