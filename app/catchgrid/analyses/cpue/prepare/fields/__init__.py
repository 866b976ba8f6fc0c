"""The cells and the mesh of a model with random fields."""
