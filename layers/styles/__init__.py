"""Styles for QGIS (QML) and for other GIS (SLD), written without either."""
