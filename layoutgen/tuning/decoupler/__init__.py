"""Tunes a decoupling network, whose fast model is a circuit of lines, against its antennas."""
