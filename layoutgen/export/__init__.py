"""Fabrication files, one module a format. Nothing here knows of networks."""
