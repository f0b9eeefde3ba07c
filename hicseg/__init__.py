"""Block boundaries of Hi-C contact matrices."""
