"""All of Corridor Risk's calculation. Internal: the public API is `corridor_risk`."""
