"""Segments, crossings, linear referencing and the grid."""
