"""Land, oceans, grid cells and the areas that users load. Internal."""
