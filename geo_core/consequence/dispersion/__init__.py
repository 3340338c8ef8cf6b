"""How a released gas spreads, and where it poisons or can burn."""
