"""`load grid`: the cells, with their areas and habitat, over which an index is summed."""
