"""Write docs/reference/schema.md from the comments in a new database.

python -m scripts.write_schema_reference
"""

from pathlib import Path

from benchmarks.measure import scratch_database
from catchgrid.publish.catalogue import read_catalogue

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "schema.md"

_HEADING = """\
# Schema reference

Every view and function of `pub`, with the comments that the database holds for them. Views named
`confidential_*` need the analyst role. [SQL](../how-to/sql.md) has worked queries.

This page is written by `python -m scripts.write_schema_reference`. To change it, edit the comments
under `sql/`.
"""
_FUNCTIONS = """
SELECT proname, pg_get_function_arguments(oid), pg_get_function_result(oid),
    obj_description(oid, 'pg_proc')
FROM pg_proc WHERE pronamespace = 'pub'::regnamespace ORDER BY proname
"""


def reference(connection):
    views = read_catalogue(connection).values()
    lines = [_HEADING, "| view | rows |", "|---|---|"]
    lines += [_row(f"[`{v.short_name}`](#pub{v.short_name})", v.comment) for v in views]
    lines += ["", "## Functions"]
    for name, arguments, result, comment in connection.execute(_FUNCTIONS):
        signature = _short(f"pub.{name}({arguments})\nRETURNS {result}")
        lines += ["", f"### pub.{name}", "", _escaped(comment), "", "```", signature, "```"]
    lines += ["", "## Views"]
    for view in views:
        lines += ["", f"### {view.name}", "", _escaped(view.comment), ""]
        lines += ["| column | type | meaning |", "|---|---|---|"]
        lines += [_row(f"`{c.name}`", _short(c.type), c.comment) for c in view.columns]
    return "\n".join(lines) + "\n"


def _short(types):
    return types.replace("double precision", "float8").replace(
        "timestamp with time zone", "timestamptz"
    )


def _escaped(text):
    return text.replace("|", r"\|").replace("<", "&lt;").replace("*", r"\*").replace("\n", " ")


def _row(*cells):
    return f"| {' | '.join(map(_escaped, cells))} |"


if __name__ == "__main__":
    with scratch_database() as scratch:
        PAGE.write_text(reference(scratch), encoding="utf-8")
    print(PAGE)
