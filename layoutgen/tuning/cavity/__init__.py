"""Tunes a milled housing: first what is cut, and then its screws alone."""
