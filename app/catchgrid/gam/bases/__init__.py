"""Turn each term into columns of the model matrix and their penalties."""
