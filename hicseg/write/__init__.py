"""Writers: results as files. Nothing here computes a result."""
