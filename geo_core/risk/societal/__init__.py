"""Societal risk: deaths per accident, summed into F/N curves."""
