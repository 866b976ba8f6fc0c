"""The tables that say how any result was made, whatever its kind."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from catchgrid.publish.presentation import Table

CHECKS = Table("pub.checks", "Checks", order_by=("passed",))
SCREENING = Table("pub.screening", "Screening")
INPUTS = Table("pub.run_loads", "Inputs")
PROVENANCE = (CHECKS, SCREENING, INPUTS)


def flat_settings(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting under its dotted key, with its value as an analysis file spells it."""
    for key, value in sorted(settings.items()):
        if isinstance(value, Mapping) and value:
            yield from flat_settings(value, f"{prefix}{key}.")
        else:
            yield prefix + key, "" if value is None else json.dumps(value, ensure_ascii=False)


def run_facts(run: Mapping[str, Any]) -> list[tuple[str, str]]:
    hidden = ("settings", "is_latest", "status")
    return [(k, _text(v)) for k, v in run.items() if k not in hidden and v is not None]


def _text(value: Any) -> str:
    if hasattr(value, "tzinfo"):
        return f"{value:%Y-%m-%d %H:%M:%S %Z}"
    return f"{value:.1f}" if isinstance(value, float) else str(value)
