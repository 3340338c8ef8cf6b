"""A result's layers in one GeoPackage, with their styles inside it."""
