"""Matrix arithmetic that uses the structure of the model."""
