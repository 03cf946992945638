"""Corrects a design until its full-wave result meets the goals."""
