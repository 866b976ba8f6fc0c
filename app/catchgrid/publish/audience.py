"""Ask the views for less than a login may see. The rule itself is in sql/privacy."""

from typing import Literal

from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import Connection, records, scalar

# "analyst" is all that the login may see, "unnamed" that without the names of vessels, and
# "reader" what any reader sees. A reader's login gets the last whatever it asks for.
Audience = Literal["analyst", "unnamed", "reader"]

FOR_ANALYSTS = (
    "For analysts: this rests on a confidential logbook, and may hold figures and text that "
    "readers are not shown. --as-reader writes a copy that can be sent out."
)
WITHHELD_ANALYSIS = "analysis-withheld"

_IS_ANALYST = "SELECT has_table_privilege('pub.confidential_shot', 'SELECT')"
_IS_LISTED = "SELECT count(*) > 0 FROM pub.runs WHERE published AND analysis = %s"
# The findings that the views add for readers have no position.
_WITHHELD = """
SELECT detail FROM pub.checks WHERE analysis = %s AND origin = 'run' AND position IS NULL
"""


def read_as(
    connection: Connection, *, confidential: bool = False, as_reader: bool = False
) -> Audience:
    """Have the views answer as a command's flags ask, until the transaction ends.

    Returns the audience that they will answer.
    """
    if confidential and as_reader:
        raise InputError("--confidential does not go with --as-reader.")
    audience: Audience = "analyst" if confidential else "unnamed"
    if as_reader or not scalar(connection, _IS_ANALYST):
        audience = "reader"
    connection.execute("SELECT set_config('catchgrid.audience', %s, true)", [audience])
    return audience


def withheld_from_readers(connection: Connection, analysis: str) -> list[str]:
    """Say what readers are not shown of an analysis, beyond single cells and levels."""
    with connection.transaction(force_rollback=True):
        read_as(connection, as_reader=True)
        if not scalar(connection, _IS_LISTED, [analysis]):
            return [
                "Readers are not shown this analysis, since it, its dataset or an analysis that it "
                "reads has a vessel's name in its own. Choose another name."
            ]
        return [found["detail"] for found in records(connection, _WITHHELD, [analysis])]
