"""Simulated fisheries with a known truth, for the demo and for studies of the methods. Internal."""
