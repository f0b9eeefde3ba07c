"""The analyses that follow a fit."""
