"""Screening logbook shots for an analysis. Internal: the interface is the `screening` key."""

from catchgrid.screening.settings import Keep, Screening
from catchgrid.screening.shots import SHOT_LOADS, Shots, read_shots

__all__ = ["SHOT_LOADS", "Keep", "Screening", "Shots", "read_shots"]
