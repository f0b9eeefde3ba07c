"""What all readers share: streams, bin tables, options and the `Source` they return."""
