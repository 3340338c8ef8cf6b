"""Corridor Risk for QGIS."""
