"""The tables as the latest migration leaves them. Each analysis declares its own. Internal."""
