"""Corridor Risk's public Python API."""
