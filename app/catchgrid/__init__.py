"""Fisheries catch and effort analyses on PostGIS. The public Python name is `catchgrid.gam`."""

__version__ = "0.1.0"
