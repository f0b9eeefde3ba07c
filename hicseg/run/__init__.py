"""The method on the regions of a file, within the machine's means."""
