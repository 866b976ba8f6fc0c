"""The `catchgrid db` commands by which the owner sets what readers see."""

from typing import Annotated

import psycopg
import typer

from catchgrid.database import connect
from catchgrid.messages import inform
from catchgrid_etl.errors import CatchgridError, InputError, did_you_mean
from catchgrid_etl.postgres import Connection, column, scalar

_SET_MAX_SHARE = """
INSERT INTO ref.confidentiality (min_vessels, max_share)
SELECT min_vessels, %s FROM clean.confidentiality
ON CONFLICT (only_row) DO UPDATE SET max_share = excluded.max_share
"""
_DECLARE_PUBLIC = "INSERT INTO ref.public_dataset VALUES (%s) ON CONFLICT DO NOTHING"
_WITHDRAW_PUBLIC = "DELETE FROM ref.public_dataset WHERE dataset = %s"


def min_vessels(count: Annotated[int | None, typer.Argument(min=1, max=1_000_000)] = None) -> None:
    """Print, or set, the fewest vessels that a published logbook cell, year or level may have."""
    with connect() as connection:
        if count is not None:
            _as_owner(connection, "CALL ref.set_min_vessels(%s::integer)", count)
        print(scalar(connection, "SELECT min_vessels FROM clean.confidentiality"))


def max_share(share: Annotated[float | None, typer.Argument()] = None) -> None:
    """Print, or set, the most that one vessel may have of a figure that readers see; 1 is all."""
    if share is not None and not 0 < share <= 1:
        raise InputError(f"The share is {share:g}; give one above 0 and at most 1, such as 0.85.")
    with connect() as connection:
        if share is not None:
            _as_owner(connection, _SET_MAX_SHARE, share)
        print(scalar(connection, "SELECT max_share FROM clean.confidentiality"))


def public(
    dataset: Annotated[str | None, typer.Argument(help="Without it, list the public ones.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Make it confidential again.")] = False,
) -> None:
    """Declare a dataset public, as a research survey is, so that readers see all its results."""
    if dataset is None and undo:
        raise InputError("--undo needs the name of a dataset.")
    with connect() as connection:
        if dataset is None:
            for name in column(connection, "SELECT dataset FROM ref.public_dataset ORDER BY 1"):
                print(name)
            return
        # A misspelt name would wait to make public whatever was later loaded under it.
        loaded = column(connection, "SELECT DISTINCT dataset FROM pub.loads ORDER BY 1")
        if dataset not in loaded:
            hint = did_you_mean(dataset, loaded, "`catchgrid status` lists the datasets.")
            raise InputError(f'Nothing has been loaded into the dataset "{dataset}".{hint}')
        _as_owner(connection, _WITHDRAW_PUBLIC if undo else _DECLARE_PUBLIC, dataset)
    if undo:
        inform(f'The dataset "{dataset}" is confidential.')
    else:
        inform(f'The dataset "{dataset}" is public, and so is whatever is loaded into it later.')


def _as_owner(connection: Connection, statement: str, value: object) -> None:
    try:
        connection.execute(statement, [value])
    except psycopg.errors.InsufficientPrivilege:
        raise CatchgridError(
            "Only the database's owner can change what readers see. Run this as the owner."
        ) from None


def register(commands: typer.Typer) -> None:
    """Add this module's commands to those of `catchgrid db`."""
    for command in (min_vessels, max_share, public):
        commands.command()(command)
