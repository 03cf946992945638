"""Technical drawings: the sheet that every one is on, its PDF, and a board's drawing."""
