"""The database: where it is, how it starts, and what it holds. Internal."""
