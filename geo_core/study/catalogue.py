"""The study file's changes to the scenario catalogue."""

from geo_core.study.base import Section


class CatalogueSection(Section):
    """Substances and event trees that extend or replace the default ones."""
