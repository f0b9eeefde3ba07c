"""Matrices saved as text."""
