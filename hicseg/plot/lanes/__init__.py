"""The lanes under a map, each over the same stretch of the genome."""
