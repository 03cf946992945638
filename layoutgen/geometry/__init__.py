"""Layouts, stack-ups and ports as plain data. Lengths are in millimetres."""
