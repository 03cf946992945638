"""The full-wave solver for multilayer chips, whose metal is all rectangles."""
