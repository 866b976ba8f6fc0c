"""What a load did, for the user and for monitoring."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["loaded", "unchanged", "checked", "undone", "waiting", "skipped", "failed"]


@dataclass
class Receipt:
    """What became of one file. The fields are the keys of `--json`.

    A dry run is `checked`, and has no `load_id`. `notes` and `warnings` are the texts of the
    load's findings that passed and that did not.
    """

    file: str
    status: Status
    message: str
    kind: str | None = None
    dataset: str | None = None
    source: str | None = None
    load_id: int | None = None
    rows_read: int = 0
    rows_rejected: int = 0
    slices_replaced: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
