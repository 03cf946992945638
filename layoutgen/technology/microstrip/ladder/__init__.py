"""Decoupling networks for two antennas in microstrip: two through lines, joined by one rung or two."""
