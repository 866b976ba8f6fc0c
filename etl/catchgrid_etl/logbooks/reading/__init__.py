"""Reading a table with its map into a frame in our names and units, whatever its kind."""
