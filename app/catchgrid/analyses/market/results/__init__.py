"""The tables and findings that a run publishes."""
