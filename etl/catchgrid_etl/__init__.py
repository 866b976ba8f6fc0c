"""Files in, rows in PostGIS out. Internal: use `catchgrid load`."""
