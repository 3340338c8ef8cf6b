"""Heat from pool fires, fireballs and jet fires."""
