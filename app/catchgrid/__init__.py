"""Fisheries catch and effort analyses on PostGIS. The public Python name is `catchgrid.gam`."""
