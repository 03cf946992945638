"""Everything a user writes or measures: specs, processes, Touchstone files and quantities."""
