"""Which slices are in force. That follows from the list of loads, so any load can be undone."""

from datetime import datetime
from pathlib import Path

from psycopg import sql
from psycopg.types.json import Jsonb

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.fingerprint import reading_options
from catchgrid_etl.load.kind import Kind, find_kind
from catchgrid_etl.load.options import Options
from catchgrid_etl.load.receipt import Receipt
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import Connection, Lock, column, records, scalar, take_lock
from catchgrid_etl.wording import counted, listed

_MOST_NAMED_ANALYSES = 20  # in one warning

# The latest load of the same bytes that is at least partly in force: whether all of it is, and
# whether it is the only load in force of its kind, dataset and source.
_SAME_FILE = """
    SELECT l.id, l.source, bool_and(s.replaced_by IS NULL) AS whole,
           NOT EXISTS (
               SELECT FROM clean.current_load other
               WHERE (other.kind, other.dataset) = (l.kind, l.dataset)
                 AND other.source IS NOT DISTINCT FROM l.source AND other.load_id <> l.id
           ) AS alone
    FROM raw.load l JOIN raw.slice s ON s.load_id = l.id
    WHERE (l.kind, l.dataset, l.sha256, l.options) = (%s, %s, %s, %s) AND l.undone_at IS NULL
    GROUP BY l.id HAVING bool_or(s.replaced_by IS NULL)
    ORDER BY l.id DESC LIMIT 1
"""

# Slices of earlier loads that are still in force beside a new load's, and agree with one of them.
# As a join this can be planned as a nested loop, which takes minutes for a logbook's many slices.
_OLDER = """
    SELECT DISTINCT label FROM (
        SELECT label, load_id, bool_or(load_id = new.id) OVER (PARTITION BY {}) AS agrees
        FROM raw.load new
        JOIN clean.current_slice s ON (s.kind, s.dataset) = (new.kind, new.dataset)
             AND s.source IS NOT DISTINCT FROM new.source
        WHERE new.id = %(id)s
    ) slices
    WHERE agrees AND load_id <> %(id)s ORDER BY 1
"""

# The earlier versions of the slices that a load replaces, back to the last whole release. A load's
# warnings end when it is replaced, so what an earlier revision lost must be missed afresh.
EARLIER_VERSIONS = """
    WITH peer AS (
        SELECT peer.id, peer.mode FROM raw.load new
        JOIN raw.load peer ON (peer.kind, peer.dataset) = (new.kind, new.dataset)
             AND peer.source IS NOT DISTINCT FROM new.source AND peer.undone_at IS NULL
        WHERE new.id = %(id)s
    )
    SELECT id FROM (
        SELECT id, load_id, replaced_by,
            bool_or(replaced_by = %(id)s) OVER (PARTITION BY key) AS is_revised
        FROM raw.slice WHERE load_id IN (SELECT id FROM peer) AND replaced_by IS NOT NULL
    ) versions
    WHERE replaced_by = %(id)s
        OR is_revised AND load_id >= ALL(SELECT id FROM peer WHERE mode = 'replace-all')
"""

# The published analyses that read a load, or that read an analysis which did.
_RESTING_ON = """
    SELECT DISTINCT run.name FROM result.finding JOIN result.latest_run AS run ON run.id = run_id
    WHERE code = 'input-undone' AND load_id = %s ORDER BY 1
"""
_RUNNING_ON = """
    SELECT DISTINCT analysis FROM pub.runs JOIN result.current_input ON run_id = id
    WHERE status = 'running' AND load_id = %s ORDER BY 1
"""


def _reading(kind: str, path: Path, options: Options) -> Jsonb:
    """Collect all that decides, beside a file's bytes, what is read from it."""
    reading = reading_options(options)
    read_name = find_kind(kind).read_name
    if read_name and (named := read_name(path)):
        reading["named"] = named
    return Jsonb(reading)


def already_loaded(
    connection: Connection, kind: str, path: Path, digest: str, options: Options
) -> Receipt | None:
    """Give the receipt for a file that has nothing to add, or None if it is to be loaded."""
    same = [kind, options.dataset, digest, _reading(kind, path, options)]
    found = records(connection, _SAME_FILE, same)
    if not found:
        return None
    earlier = found[0]
    # Loading it again may bring back what has been replaced of it, or clear other loads away.
    would_restore = options.mode != "append" and not earlier["whole"]
    would_clear = options.mode == "replace-all" and not earlier["alone"]
    if would_restore or would_clear:
        return None
    return Receipt(
        file=str(path),
        status="unchanged",
        message=f"{path.name}: already loaded as load {earlier['id']}; nothing changed.",
        kind=kind,
        dataset=options.dataset,
        source=earlier["source"],
        load_id=earlier["id"],
    )


def begin(connection: Connection, kind: str, path: Path, digest: str, options: Options) -> int:
    """Record a new load. Under the lock, numbers can be given out without gaps."""
    name = path.absolute().name.encode(errors="replace").decode()
    load_id: int = scalar(
        connection,
        "INSERT INTO raw.load (id, kind, dataset, file, sha256, options, mode) "
        "SELECT coalesce(max(id), 0) + 1, %s, %s, %s, %s, %s, %s FROM raw.load RETURNING id",
        [kind, options.dataset, name, digest, _reading(kind, path, options), options.mode],
    )
    return load_id


def take_effect(load: Load, kind: Kind) -> int:
    """Put a load's slices in force, say what that does to older ones, and count those replaced."""
    load.connection.execute("CALL raw.analyse_slices()")
    _settle(load.connection, kind, load.id)
    slices_replaced = _note_replaced(load)
    doubled = _older(load.connection, load.id, None)
    if doubled:
        load.note(
            "slices-added-to",
            f"Added to {counted(len(doubled), 'slice')} already loaded:",
            quoted=f"{listed(doubled, 8)}.",
        )
    elif kind.siblings_share:
        _warn_of_siblings(load, kind.siblings_share)
    return slices_replaced


def _note_replaced(load: Load) -> int:
    """Say what a load has replaced of each earlier one, and count the slices."""
    replaced = load.connection.execute(
        "SELECT load_id, sum(row_count)::bigint, array_agg(label ORDER BY label) FROM raw.slice "
        "WHERE replaced_by = %s GROUP BY load_id ORDER BY load_id",
        [load.id],
    ).fetchall()
    for earlier, rows, labels in replaced:
        what = f"{counted(len(labels), 'slice')} ({counted(rows, 'record')}) of load {earlier}"
        names = f"{listed(labels, 8)}."
        if load.options.dry_run:
            load.note("slices-replaced", f"Would replace {what}:", quoted=names)
        else:
            undoing = f"`catchgrid load undo {load.id}` puts them back."
            load.note("slices-replaced", f"Replaced {what}:", quoted=f"{names} {undoing}")
    return sum(len(labels) for _, _, labels in replaced)


def _warn_of_siblings(load: Load, parts: tuple[str, ...]) -> None:
    """Warn of older slices that a new release of the same data would have replaced."""
    standing = _older(load.connection, load.id, parts)
    if standing:
        load.warn(
            "slices-left-standing",
            f"Left standing from earlier loads, with the same {' and '.join(parts)} as this file:",
            quoted=f"{listed(standing, 20)}.",
            mend="If the file is a whole new release, load it again with --replace-all, or what it "
            "has moved is counted twice.",
        )


def _older(connection: Connection, load_id: int, parts: tuple[str, ...] | None) -> list[str]:
    """List older slices in force that agree with the load's on `parts` of the key, or all."""
    keys = [sql.SQL("key -> {}").format(part) for part in parts] if parts else [sql.SQL("key")]
    return column(connection, sql.SQL(_OLDER).format(sql.SQL(", ").join(keys)), {"id": load_id})


def _settle(connection: Connection, kind: Kind, load_id: int) -> None:
    """Work out anew which slices are in force, after a load or its undoing."""
    connection.execute("CALL raw.settle_slices(%s)", [load_id])
    if kind.refreshes_labels:
        connection.execute("CALL raw.refresh_all()")


def undo(connection: Connection, load_id: int, *, dry_run: bool = False) -> Receipt:
    """Leave the data as if the load had never happened. Later loads stay."""
    with connection.transaction(force_rollback=dry_run):
        take_lock(connection, Lock.LOAD)
        found = records(connection, "SELECT * FROM raw.load WHERE id = %s::numeric", [load_id])
        if not found:
            raise InputError(f"There is no load {load_id}; `catchgrid status` lists the loads.")
        load = found[0]
        receipt = Receipt(
            load["file"], "unchanged", "", load["kind"], load["dataset"], load["source"], load_id
        )
        title = f"Load {load_id} ({load['file']})"
        if load["undone_at"]:
            receipt.message = f"{title} was undone already; nothing changed."
            return receipt
        running = column(connection, _RUNNING_ON, [load_id])
        restored = _withdraw(connection, find_kind(load["kind"]), load_id)
        analyses = sorted({*running, *column(connection, _RESTING_ON, [load_id])})
    if analyses:
        receipt.warnings.append(
            f"The results of {listed(analyses, _MOST_NAMED_ANALYSES)} rest on load {load_id}. "
            "Once it is undone they stay published, marked as stale, until they are run again."
        )
    back = counted(restored, "earlier slice")
    receipt.status = "checked" if dry_run else "undone"
    receipt.message = f"{title} {'would be' if dry_run else 'is'} undone, restoring {back}."
    return receipt


def _withdraw(connection: Connection, kind: Kind, load_id: int) -> int:
    """Mark a load as undone, and count the earlier slices that come back into force."""
    hidden = column(connection, "SELECT id FROM raw.slice WHERE replaced_by = %s", [load_id])
    connection.execute("UPDATE raw.load SET undone_at = now() WHERE id = %s", [load_id])
    _settle(connection, kind, load_id)
    restored, lost = scalar(
        connection,
        "SELECT ARRAY[count(*), min(s.load_id) FILTER (WHERE s.pruned)] FROM raw.slice s "
        "JOIN clean.current_slice c ON c.slice_id = s.id WHERE s.id = ANY(%s)",
        [hidden],
    )
    if lost:
        raise InputError(
            f"Load {load_id} replaced rows of load {lost} that have since been pruned, so it "
            "cannot be undone; load the earlier file again instead."
        )
    return int(restored)


def prune(connection: Connection, before: datetime) -> int:
    """Delete the rows of slices that were replaced or undone before a time, and count the slices.

    The record of each load stays.
    """
    with connection.transaction():
        take_lock(connection, Lock.LOAD)
        slices = column(
            connection,
            "UPDATE raw.slice s SET pruned = true FROM raw.load l "
            "WHERE l.id = s.load_id AND NOT s.pruned AND least(l.undone_at, "
            "(SELECT loaded_at FROM raw.load WHERE id = s.replaced_by)) < %s RETURNING s.id",
            [before],
        )
        if slices:
            connection.execute("CALL raw.delete_slices(%s::integer[])", [slices])
    return len(slices)
