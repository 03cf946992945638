"""Tunes a filter, whose fast model is the coupling matrix extracted from each solve."""
