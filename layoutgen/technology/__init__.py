"""Cells, tables and dimensioning, one package a technology."""
