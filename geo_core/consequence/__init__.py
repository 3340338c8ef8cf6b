"""What a release does: physics, lethality and the scenario catalogue."""
