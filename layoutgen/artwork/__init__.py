"""Readers of fabrication files: GDS, Gerber and Excellon, and a build's folder. Lengths are in millimetres."""
