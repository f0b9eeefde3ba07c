"""Which boundaries differ between two conditions: one common set, measured, then tested."""
