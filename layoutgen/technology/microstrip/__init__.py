"""Microstrip on a two-layer board with a solid ground."""
