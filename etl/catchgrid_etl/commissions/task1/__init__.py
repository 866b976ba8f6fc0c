"""Storing Task I, of which each commission has one version in force."""
