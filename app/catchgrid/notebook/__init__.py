"""`catchgrid.load`, `run`, `result` and `sql`: the commands' own code, with frames in and out."""
