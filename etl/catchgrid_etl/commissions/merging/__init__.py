"""Making one stratum of the rows, in one table or two, that are parts of one record."""
