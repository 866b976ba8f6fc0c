"""Run an analysis on one snapshot of the database and publish its results all at once."""

from contextlib import suppress

import psycopg

from catchgrid.database import connect
from catchgrid.messages import inform, warn
from catchgrid.parallel import Workers
from catchgrid.publish.audience import withheld_from_readers
from catchgrid.publish.findings import first_lines, read_warnings
from catchgrid.runner import record
from catchgrid.runner.analysis import Outcome, Settings, analysis_of
from catchgrid.runner.context import Context
from catchgrid.runner.progress import progress_bar


def run_analysis(settings: Settings, workers: Workers) -> Outcome:
    """Run an analysis, publish its results, and warn of its weightiest findings."""
    analysis = analysis_of(settings.kind)
    with connect() as connection:
        run_id = record.begin(connection, analysis, settings)
        inform(f"Running {settings.name} (run {run_id})")
        try:
            with progress_bar(settings.name) as progress, connection.transaction():
                connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                inputs = record.current_inputs(connection, run_id, analysis, settings)
                outcome = analysis.run(settings, Context(connection, workers, progress))
            record.finish(connection, run_id, inputs, outcome)
        except BaseException as error:
            # If the connection is what failed, the run shows as failed once its lock is gone.
            with suppress(psycopg.Error):
                record.fail(connection, run_id, str(error) or type(error).__name__)
            raise
        for line in first_lines(read_warnings(connection, settings.name)):
            warn(line)
        for line in withheld_from_readers(connection, settings.name):
            inform(line)
    return outcome


def is_up_to_date(settings: Settings) -> bool:
    """Tell whether running the analysis again would give what `pub` already shows."""
    with connect() as connection:
        return record.is_current(connection, analysis_of(settings.kind), settings)


def run_and_show(settings: Settings, workers: Workers) -> None:
    """Run an analysis, and print its summary."""
    outcome = run_analysis(settings, workers)
    if not outcome.summary.empty:
        print(outcome.summary.to_string(index=False, na_rep=""), flush=True)
