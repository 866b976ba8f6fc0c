"""What an analysis declares, and the one runner that records and publishes it. Internal."""

from catchgrid.runner.analysis import Analysis, Check, Outcome, Screened, Section, Settings
from catchgrid.runner.context import Context

__all__ = ["Analysis", "Check", "Context", "Outcome", "Screened", "Section", "Settings"]
