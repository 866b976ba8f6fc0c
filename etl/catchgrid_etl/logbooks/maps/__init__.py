"""What the columns of a file mean: the map that says so, and a guess at one."""
