"""Simulated mixed fisheries whose targeting is known."""
