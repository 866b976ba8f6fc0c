"""What a running analysis may use: one snapshot of the database, and the workers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd
from psycopg import sql

from catchgrid.db.frames import read_frame
from catchgrid.parallel import Workers, parallel_map
from catchgrid.runner.forks import forked_map
from catchgrid.runner.progress import ProgressBar
from catchgrid_etl.postgres import Connection, Parameters

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Context:
    """What the runner hands to an analysis."""

    connection: Connection
    workers: Workers = field(default_factory=Workers)
    progress: ProgressBar = field(default_factory=ProgressBar)

    def read(self, query: str | sql.Composable, parameters: Parameters = None) -> pd.DataFrame:
        """Run a query on the run's snapshot, and return its rows as a frame."""
        return read_frame(self.connection, query, parameters)

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], label: str
    ) -> list[Result]:
        """Apply a function to each item in parallel, with a progress bar named `label`."""
        work = list(items)
        with self.progress.stage(label, len(work)) as on_done:
            return parallel_map(function, work, self.workers, on_done)

    def short_map(
        self, function: Callable[[Item], Result], items: Iterable[Item], label: str
    ) -> list[Result]:
        """Do as `map` does, for work of a few seconds that is worth every core from its start."""
        work = list(items)
        with self.progress.without_thread(), self.progress.stage(label, len(work)) as on_done:
            return forked_map(function, work, self.workers, on_done)
