"""Turns a result into what people open. Internal: the public API is `corridor_risk`."""
