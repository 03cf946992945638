"""The all-pole decoupling network in microstrip: two shorted quarter-wave strips between two through lines."""
