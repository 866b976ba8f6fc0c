"""Read a formula, and find the columns that it names."""
