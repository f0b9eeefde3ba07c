"""What differs between conditions: one common set of places, measured in each sample and tested."""
