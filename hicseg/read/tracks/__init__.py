"""BED-like files: intervals, boundaries and values along the genome."""
