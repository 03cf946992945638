"""Coupling matrices, lines and the algebra of networks. Frequencies are in hertz."""
