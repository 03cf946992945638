"""The figures by which a network is judged."""
