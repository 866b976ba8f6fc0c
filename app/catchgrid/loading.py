"""Load files, an inbox or an undo, for the command and for Python alike. Internal."""

from collections.abc import Iterator
from pathlib import Path

from catchgrid.database import connect
from catchgrid.messages import inform, warn
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Options, Receipt, find_kind, load_file, load_release, undo
from catchgrid_etl.load.options import READING_FLAGS, Mode


def load_each(
    kind: str, targets: list[str], options: Options, quiet_s: float = 0
) -> Iterator[Receipt]:
    """Carry out a load, and give what became of each file as it is finished.

    `targets` are files; or folders, for the kind "inbox"; or loads' numbers, for "undo".
    """
    if options.catch and (kind == "inbox" or len(targets) > 1):
        raise InputError("--catch goes with one file of hauls; load each pair by itself.")
    if options.name and len(targets) > 1:
        raise InputError("--name goes with one file; load each grid by itself.")
    if kind == "inbox":
        return _inbox(targets, options, quiet_s)
    if kind == "undo":
        return _undo(targets, options)
    return _files(kind, targets, options)


def show_findings(receipt: Receipt) -> None:
    """Print a load's notes and warnings."""
    for note in receipt.notes:
        inform(f"  {note}")
    for warning in receipt.warnings:
        warn(warning)


def mode_of(append: bool, replace_all: bool) -> Mode:
    """Tell from the two flags what a load does to earlier ones."""
    if append and replace_all:
        raise InputError("--append and --replace-all contradict each other; give one of them.")
    if append:
        return "append"
    return "replace-all" if replace_all else "replace"


def _files(kind: str, names: list[str], options: Options) -> Iterator[Receipt]:
    """Load files one by one, so that a bad one does not stop the rest.

    Several files that replace everything are one release, and are loaded all or none.
    """
    find_kind(kind).check(options)
    with connect() as connection:
        if options.mode == "replace-all" and len(names) > 1:
            yield from load_release(connection, kind, names, options)
            return
        for name in names:
            try:
                yield load_file(connection, kind, name, options)
            except InputError as error:
                yield Receipt(name, "failed", str(error), kind, options.dataset)


def _inbox(folders: list[str], options: Options, quiet_s: float) -> Iterator[Receipt]:
    from catchgrid_etl.load.inbox import load_inbox

    if options.mode == "replace-all":
        raise InputError("--replace-all does not apply to an inbox; load a whole release by name.")
    with connect() as connection:
        for folder in folders:
            yield from load_inbox(connection, Path(folder), options, quiet_s)


def _undo(numbers: list[str], options: Options) -> Iterator[Receipt]:
    flags = [READING_FLAGS[name] for name in options.reading()]
    if flags:
        raise InputError(f"{flags[0]} does not apply to `load undo`; leave it out.")
    for number in numbers:
        if not (number.isascii() and number.isdecimal()):
            raise InputError(f'"{number}" is not the number of a load; pub.loads lists them.')
    with connect() as connection:
        for number in numbers:
            yield undo(connection, int(number), dry_run=options.dry_run)
