"""Run an analysis on one snapshot of the database and publish its results all at once."""

from contextlib import suppress

import psycopg

from catchgrid.database import connect
from catchgrid.messages import inform, warn
from catchgrid.parallel import Workers
from catchgrid.runner import record
from catchgrid.runner.analysis import Outcome, Settings, analysis_of
from catchgrid.runner.context import Context

_WARNINGS_SHOWN = 20


def run_analysis(settings: Settings, workers: Workers) -> Outcome:
    analysis = analysis_of(settings.kind)
    with connect() as connection:
        run_id = record.begin(connection, settings)
        inform(f"Running {settings.name} (run {run_id})")
        try:
            with connection.transaction():
                connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                inputs = record.inputs(connection, analysis, settings)
                outcome = analysis.run(settings, Context(connection, workers))
            record.finish(connection, run_id, inputs, outcome)
        except BaseException as error:
            # If the connection is what failed, the run shows as failed once its lock is gone.
            with suppress(psycopg.Error):
                record.fail(connection, run_id, str(error) or type(error).__name__)
            raise
    return outcome


def is_up_to_date(settings: Settings) -> bool:
    """Whether running the analysis again would give what `pub` already shows."""
    with connect() as connection:
        return record.is_current(connection, analysis_of(settings.kind), settings)


def run_and_show(settings: Settings, workers: Workers) -> None:
    """Run, then give the checks that did not pass as warnings and print the summary."""
    outcome = run_analysis(settings, workers)
    troubles = [check for check in outcome.checks if check.status != "pass"]
    troubles.sort(key=lambda check: check.status != "fail")
    for check in troubles[:_WARNINGS_SHOWN]:
        failed = " failed" if check.status == "fail" else ""
        warn(": ".join(filter(None, (check.subject, check.name + failed, check.detail))))
    if len(troubles) > _WARNINGS_SHOWN:
        warn(f"{len(troubles) - _WARNINGS_SHOWN} more checks did not pass; see pub.checks.")
    if not outcome.summary.empty:
        print(outcome.summary.to_string(index=False, na_rep=""), flush=True)
