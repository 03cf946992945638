"""The full-wave solver: a layout in, S-parameters out."""
