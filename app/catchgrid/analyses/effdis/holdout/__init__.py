"""Test the raising on a well-reported fleet: hide part of its Task II, and raise the rest."""
