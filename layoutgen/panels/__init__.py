"""Several builds in one order: read back, laid out together, and written as one set of files."""
