"""A KiCad project with its own libraries, in the KiCad 6 formats, which later versions also read."""
