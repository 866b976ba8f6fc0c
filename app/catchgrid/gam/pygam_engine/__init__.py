"""Fit with pyGAM's own fitter, for comparison."""
