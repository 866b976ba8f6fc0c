"""The tables that say how any result was made, whatever its kind."""

import json
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from catchgrid.publish.presentation import ViewTable

CHECKS = ViewTable(
    "pub.checks",
    "Checks",
    columns=("status", "share", "subject", "name", "years", "detail"),
    order_by=("passed", "-share", "status", "position"),
    headings={"share": "Share touched", "name": "Check", "detail": "What was found"},
)
SCREENING = ViewTable("pub.screening", "Screening", order_by=("load_id", "step"))
INPUTS = ViewTable(
    "pub.loads",
    "Inputs",
    columns=("id", "kind", "file", "status", "rows_read", "rows_rejected", "loaded_at", "sha256"),
    order_by=("id",),
    headings={"id": "Load"},
)
PROVENANCE = (CHECKS, SCREENING, INPUTS)
# Columns of `pub.runs` that are shown elsewhere, or are the same for every published run.
_NOT_FACTS = ("settings", "published", "status", "confidential")


def flat_settings(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Give each setting under its dotted key, with its value as an analysis file spells it."""
    for key, value in sorted(settings.items()):
        if isinstance(value, Mapping) and value:
            yield from flat_settings(value, f"{prefix}{key}.")
        elif value is None:
            yield prefix + key, ""
        else:
            yield prefix + key, json.dumps(value, ensure_ascii=False)


def run_facts(run: Mapping[str, Any]) -> list[tuple[str, str]]:
    """List the filled columns of a row of `pub.runs` as names and texts, less its settings."""
    facts = []
    for name, value in run.items():
        if name not in _NOT_FACTS and value not in (None, []):
            facts.append((name, _as_text(value)))
    return facts


def _as_text(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return str(value)
