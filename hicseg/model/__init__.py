"""The types that every stage shares: matrices, coordinates, settings and results."""
