"""Reads a result's layers page by page, for OGC API Features."""
