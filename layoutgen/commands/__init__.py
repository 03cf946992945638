"""One module a command, callable from Python. The command line only wraps them."""
