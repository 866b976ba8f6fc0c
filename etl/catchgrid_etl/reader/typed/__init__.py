"""Containers whose columns have types: Parquet, R's files, DBF and map layers.

Each is read by its library into Arrow columns, which `frames` turns into the cells that a CSV of
the same table would have. From there on, all containers go the same way.
"""
