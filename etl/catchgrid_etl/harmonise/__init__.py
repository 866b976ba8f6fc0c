"""Bring Task II to one effort unit, to kilograms and onto one grid. Frames in, frames out."""
