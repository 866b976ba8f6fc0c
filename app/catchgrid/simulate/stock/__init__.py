"""Simulated stocks whose biomass is known."""
