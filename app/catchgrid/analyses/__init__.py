"""The analyses: a folder for each kind in `catchgrid.kinds`, and what they share. Internal."""
