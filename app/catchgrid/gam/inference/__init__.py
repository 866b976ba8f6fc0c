"""Predictions, residuals and tests from a fitted model."""
