"""Circuits that meet a spec, one module a network kind. Nothing here knows of geometry."""
