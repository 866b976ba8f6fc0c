"""Simulated logbooks whose abundance index is known."""
