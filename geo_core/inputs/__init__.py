"""Reads users' files. Nothing else in the core opens one."""
