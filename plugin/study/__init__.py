"""The study being edited: its table, its file, and the project layers that it reads."""
