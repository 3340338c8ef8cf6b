"""How much escapes, how fast and in what state."""
