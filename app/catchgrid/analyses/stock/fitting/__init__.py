"""Estimate the model's parameters."""
