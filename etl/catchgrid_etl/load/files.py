"""Loading files from start to finish, whole or not at all. Loads take turns; readers never wait."""

from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from catchgrid_etl.errors import InputError
from catchgrid_etl.load import fingerprint, history
from catchgrid_etl.load.kind import Kind, find_kind
from catchgrid_etl.load.options import Options
from catchgrid_etl.load.receipt import Receipt
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import Connection, Lock, take_lock
from catchgrid_etl.wording import counted


def load_file(
    connection: Connection, kind: str, path: str | Path, options: Options | None = None
) -> Receipt:
    """Load a file or folder in one transaction."""
    return _load(connection, find_kind(kind), Path(path), options or Options())


def load_release(
    connection: Connection, kind: str, paths: Sequence[str | Path], options: Options
) -> list[Receipt]:
    """Put some files in the place of all that their sources had, in one transaction."""
    # The release's own files are no older slices to warn of.
    declared = replace(find_kind(kind), siblings_share=())
    receipts: list[Receipt] = []
    with connection.transaction(force_rollback=options.dry_run):
        take_lock(connection, Lock.LOAD)
        for path in map(Path, paths):
            swapped = {receipt.source for receipt in receipts}
            receipts.append(_load(connection, declared, path, options, swapped))
            connection.execute("DISCARD TEMP")
    return receipts


def _load(
    connection: Connection,
    kind: Kind,
    path: Path,
    options: Options,
    swapped: Collection[str | None] = (),
) -> Receipt:
    """Load one file in a transaction of its own, or within a release's.

    `swapped` names the sources of which the release has already replaced everything, so that this
    file stands beside the release's earlier ones.
    """
    kind.check(options)
    try:
        stamps = {each: fingerprint.stamp(each) for each in (path, options.catch) if each}
        digest = fingerprint.content_digest(path)
        with connection.transaction(force_rollback=options.dry_run):
            take_lock(connection, Lock.LOAD)
            receipt = history.already_loaded(connection, kind.name, path, digest, options)
            if receipt:
                return receipt
            load_id = history.begin(connection, kind.name, path, digest, options)
            with closing(Load(connection, load_id, path, options)) as load:
                kind.write(load)
                if load.source in swapped:
                    keep = "UPDATE raw.load SET mode = 'replace' WHERE id = %s"
                    load.connection.execute(keep, [load_id])
                receipt = _finish(kind, load)
            changed = [each.name for each in stamps if fingerprint.stamp(each) != stamps[each]]
            if changed:
                raise InputError(
                    f"{changed[0]}: changed while it was read; wait until it is whole."
                )
    except InputError as error:
        error.args = (_with_outcome(str(error)),)
        raise
    return receipt


def _with_outcome(message: str) -> str:
    """Add the outcome to an error's first line, since further lines may be text to copy."""
    first, newline, rest = message.partition("\n")
    return f"{first} Nothing was loaded.{newline}{rest}"


def _finish(kind: Kind, load: Load) -> Receipt:
    """Record a load whose rows are written, put it in force, and say what it did."""
    options = load.options
    load.check()
    load.record()
    replaced = history.take_effect(load, kind)
    if kind.review:
        kind.review(load)
    load.record_findings()
    kept = counted(load.rows_wanted - load.rows_rejected, "row")
    what = f"{kept} of {kind.name}" + (f" ({load.layout})" if load.layout else "")
    done = f"would load {what}" if options.dry_run else f"load {load.id}, {what}"
    into = "" if options.dataset == "default" else f' in dataset "{options.dataset}"'
    replacing = f", replacing {counted(replaced, 'slice')}" if replaced else ""
    return Receipt(
        file=str(load.path),
        status="checked" if options.dry_run else "loaded",
        message=f"{load.path.name}: {done}{into}{replacing}.",
        kind=kind.name,
        dataset=options.dataset,
        source=load.source,
        load_id=None if options.dry_run else load.id,
        rows_read=load.rows_read,
        rows_rejected=load.rows_rejected,
        slices_replaced=replaced,
        notes=[found.text for found in load.findings if found.passed],
        warnings=[found.text for found in load.findings if not found.passed],
    )
