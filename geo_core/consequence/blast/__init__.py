"""Overpressure from explosives and exploding clouds."""
