"""The tables that say how any result was made, whatever its kind."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from catchgrid.publish.presentation import Table

CHECKS = Table(
    "pub.checks",
    "Checks",
    columns=("status", "subject", "name", "detail"),
    order_by=("passed", "status", "position"),
)
SCREENING = Table("pub.screening", "Screening", order_by=("load_id", "step"))
INPUTS = Table(
    "pub.loads",
    "Inputs",
    columns=("id", "kind", "file", "status", "rows_read", "rows_rejected", "loaded_at", "sha256"),
    order_by=("id",),
)
PROVENANCE = (CHECKS, SCREENING, INPUTS)


def flat_settings(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting under its dotted key, with its value as an analysis file spells it."""
    for key, value in sorted(settings.items()):
        if isinstance(value, Mapping) and value:
            yield from flat_settings(value, f"{prefix}{key}.")
        else:
            yield prefix + key, "" if value is None else json.dumps(value, ensure_ascii=False)


def run_facts(run: Mapping[str, Any]) -> list[tuple[str, str]]:
    hidden = ("settings", "published", "status")
    return [(k, _text(v)) for k, v in run.items() if k not in hidden and v not in (None, [])]


def _text(value: Any) -> str:
    if hasattr(value, "tzinfo"):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}"
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
