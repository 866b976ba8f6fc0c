"""Fisheries catch and effort analyses on PostGIS.

The public Python names are those of `catchgrid.gam` and `catchgrid.parallel`; the rest is internal.
"""

__version__ = "0.2.0"
