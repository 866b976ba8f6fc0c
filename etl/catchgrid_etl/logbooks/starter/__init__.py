"""The map that is offered for a file whose header is not recognised."""
