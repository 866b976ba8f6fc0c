"""What a running analysis may use: one snapshot of the database, and the workers."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd
from psycopg import sql

from catchgrid.db.frames import read_frame
from catchgrid.messages import inform
from catchgrid.parallel import Workers, parallel_map
from catchgrid.runner.forks import forked_map
from catchgrid_etl.postgres import Connection, Parameters

Item = TypeVar("Item")
Result = TypeVar("Result")

_PROGRESS_EVERY_S = 5.0


@dataclass(frozen=True)
class Context:
    """What the runner hands to an analysis."""

    connection: Connection
    workers: Workers = field(default_factory=Workers)

    def read(self, query: str | sql.Composable, parameters: Parameters = None) -> pd.DataFrame:
        """Run a query on the run's snapshot, and return its rows as a frame."""
        return read_frame(self.connection, query, parameters)

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], label: str
    ) -> list[Result]:
        """Apply a function to each item in parallel, showing progress as `label: 3 of 12`."""
        work = list(items)
        return parallel_map(function, work, self.workers, _progress(label, len(work)))

    def short_map(
        self, function: Callable[[Item], Result], items: Iterable[Item], label: str
    ) -> list[Result]:
        """Do as `map` does, for work of a few seconds that is worth every core from its start."""
        work = list(items)
        return forked_map(function, work, self.workers, _progress(label, len(work)))


def _progress(label: str, total: int) -> Callable[[int], None]:
    """Make the function to call as each item is done."""
    done = 0
    shown_at = time.monotonic()

    def show(_: int) -> None:
        nonlocal done, shown_at
        done += 1
        if done == total or time.monotonic() - shown_at > _PROGRESS_EVERY_S:
            inform(f"{label}: {done} of {total}")
            shown_at = time.monotonic()

    return show
