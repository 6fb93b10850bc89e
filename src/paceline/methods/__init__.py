"""Ways to find sequences and bounds. Each takes a `Run`, and reports to it."""
