"""The engine: lays sources and their scenarios over places and people."""
