"""Readers: any supported file as a `Source`."""
