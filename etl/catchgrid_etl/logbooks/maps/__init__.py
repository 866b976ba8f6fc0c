"""What the columns of a file mean, by their headers and by the map that comes with it."""
