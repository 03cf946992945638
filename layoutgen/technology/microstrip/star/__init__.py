"""The decoupling network for three antennas in microstrip: three bent strips, back to back."""
