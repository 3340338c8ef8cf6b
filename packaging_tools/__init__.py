"""Builds what is released beside the wheel."""
