"""Carry the fitted stock into the future."""
