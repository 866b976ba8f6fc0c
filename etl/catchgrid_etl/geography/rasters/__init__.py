"""Covariates from GeoTIFF and NetCDF files.

geotiff, netcdf      each reads one format as a `Raster`
periods, cf_times    the months and years that a band or a time step stands for
pixels               where the pixels lie
storing              averages the steps into their periods, and stores them
"""
