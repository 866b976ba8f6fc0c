"""Take digests of what each `pub` view shows, and say how a database differs from them."""

import hashlib
import json
from collections import Counter

from psycopg import sql

# Floats that a view works out may differ in their last digits from one machine to the next.
SIGNIFICANT_DIGITS = 10
FLOAT_TYPES = ("double precision", "real")
# In hexadecimal digits. Those of rows are many and only count the rows that differ, so they are
# short. A change that slipped past one would still show in its column's digest.
COLUMN_DIGEST_LENGTH = 16
ROW_DIGEST_LENGTH = 6

COLUMNS_OF_PUB = """
    SELECT relname, attname, format_type(atttypid, atttypmod)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = 'pub'::regnamespace AND relkind IN ('v', 'm', 'r')
        AND attnum > 0 AND NOT attisdropped
    ORDER BY relname, attnum
"""


def column_types(connection):
    """Every view of `pub`, as {view: {column: type}} with the columns in their order."""
    views = {}
    for view, column, sql_type in connection.execute(COLUMNS_OF_PUB):
        views.setdefault(view, {})[column] = sql_type
    return views


def digest_views(connection):
    """The digests of every view of `pub`."""
    views = column_types(connection)
    return {view: digest_view(connection, view, types) for view, types in views.items()}


def digest_view(connection, view, types):
    """A digest of each column in `types`, and of each row of those columns, in any row order."""
    rows = _rows_as_text(connection, view, types)
    columns = {}
    for position, column in enumerate(types):
        values = sorted(json.dumps(row[position]) for row in rows)
        columns[column] = _digest(values, COLUMN_DIGEST_LENGTH)
    row_digests = sorted(_digest(row, ROW_DIGEST_LENGTH) for row in rows)
    return {"types": types, "columns": columns, "rows": " ".join(row_digests)}


def differences(connection, released_views):
    """A sentence for each released view that is not whole. New views and columns do not count."""
    current_views = column_types(connection)
    found = []
    for view, released in released_views.items():
        if view not in current_views:
            found.append(f"pub.{view} is gone")
            continue
        wrong_columns = _column_differences(view, released["types"], current_views[view])
        if wrong_columns:
            found.extend(wrong_columns)
            continue
        current = digest_view(connection, view, released["types"])
        if current != released:
            found.append(_row_difference(view, released, current))
    return found


def _column_differences(view, released_types, current_types):
    found = []
    for column, released in released_types.items():
        current = current_types.get(column)
        if current is None:
            found.append(f"pub.{view} has lost its column {column}")
        elif current != released:
            found.append(f"pub.{view}.{column} was {released} and is now {current}")
    return found


def _row_difference(view, released, current):
    before = Counter(released["rows"].split())
    after = Counter(current["rows"].split())
    missing = (before - after).total()
    sentence = (
        f"pub.{view} had {before.total()} rows and has {after.total()}; "
        f"{missing} of the released rows are missing or changed"
    )
    # With another number of rows every column differs, and naming them would not help.
    if before.total() != after.total():
        return sentence
    digests = current["columns"]
    changed = [name for name in digests if digests[name] != released["columns"][name]]
    if not changed:
        return f"{sentence}: values have moved between rows"
    return f"{sentence}, in {', '.join(changed)}"


def _rows_as_text(connection, view, types):
    columns = [sql.SQL("{}::text").format(sql.Identifier(column)) for column in types]
    query = sql.SQL("SELECT {} FROM {}").format(
        sql.SQL(", ").join(columns), sql.Identifier("pub", view)
    )
    with connection.transaction():
        # A server's own settings would otherwise change how values are spelt.
        connection.execute("SET LOCAL TimeZone = 'UTC'")
        connection.execute("SET LOCAL DateStyle = 'ISO'")
        connection.execute("SET LOCAL extra_float_digits = 1")
        rows = connection.execute(query).fetchall()
    return [list(map(_rounded, row, types.values())) for row in rows]


def _rounded(text, sql_type):
    if text is None or sql_type not in FLOAT_TYPES:
        return text
    return f"{float(text):.{SIGNIFICANT_DIGITS}g}"


def _digest(values, length):
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:length]
