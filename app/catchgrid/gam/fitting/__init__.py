"""Estimate the coefficients and the smoothing parameters."""
