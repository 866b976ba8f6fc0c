"""The distributions of the response, with their links."""
