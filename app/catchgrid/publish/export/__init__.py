"""`catchgrid export`: an analysis's views as files."""
