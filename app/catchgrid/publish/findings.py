"""Choose the findings that a person reads first, and word them.

The terminal, `status`, the top of the report and every export all show the same headlines.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from catchgrid_etl.postgres import Connection, records
from catchgrid_etl.wording import counted, listed, one_line

# A row of `pub.checks`.
CheckRow = Mapping[str, Any]

# How many causes are spelt out for each origin of a finding, since people stop reading after a
# few. Each origin has its own allowance, so that a run's many warnings cannot hide a load's.
USUAL_ALLOWANCE = {"stale": 5, "run": 5, "load": 3, "analysis": 3}
BRIEF_ALLOWANCE = {"stale": 3, "run": 1, "load": 1, "analysis": 1}
_MOST_OTHER_SUBJECTS = 3
_NO_CODE = "unclassified"

_LOAD_WARNINGS = """
SELECT found.*, 'load' AS origin, '' AS subject, replace(found.code, '-', ' ') AS name
FROM pub.load_checks AS found JOIN pub.loads ON loads.id = found.load_id
WHERE NOT found.passed AND loads.status IN ('current', 'partly replaced')
ORDER BY found.load_id DESC, found.position
"""


@dataclass(frozen=True)
class Headline:
    """The findings that have one cause and one status, weightiest first."""

    findings: Sequence[CheckRow]

    @property
    def origin(self) -> str:
        return str(self.findings[0]["origin"])

    @property
    def failed(self) -> bool:
        return bool(self.findings[0]["status"] == "fail")

    @property
    def share(self) -> float:
        """The share of the result that they touch, taking their subjects not to overlap."""
        return min(sum(_share(found) for found in self.findings), 1.0)

    @property
    def text(self) -> str:
        """The weightiest finding in full, and the subjects of the others."""
        first, *others = self.findings
        name = (
            f"{first['name']} failed" if self.failed and self.origin != "stale" else first["name"]
        )
        subject = _subject_with_share(first) if others else first["subject"]
        text = ": ".join(part for part in (subject, name, first["detail"]) if part)
        if others:
            subjects = [_subject_with_share(_named_apart(other, first)) for other in others]
            text = f"{text.rstrip('.')}. Likewise {listed(subjects, _MOST_OTHER_SUBJECTS)}."
        return one_line(f"{self._extent()}{text}")

    def _extent(self) -> str:
        if self.findings[0]["share"] is None:
            return ""
        whole = "result" if self.findings[0]["load_id"] is None else "data"
        return f"[{percent(self.share)} of the {whole}] "


def read_warnings(connection: Connection, analysis: str) -> list[dict[str, Any]]:
    """Read the findings of an analysis's published run that did not pass."""
    query = "SELECT * FROM pub.checks WHERE analysis = %s AND NOT passed ORDER BY position, load_id"
    return records(connection, query, [analysis])


def read_load_warnings(connection: Connection) -> dict[int, list[dict[str, Any]]]:
    """Read the warnings of the loads in force, shaped like rows of `pub.checks`, newest first."""
    by_load = defaultdict(list)
    for found in records(connection, _LOAD_WARNINGS):
        by_load[found["load_id"]].append(found)
    return by_load


def headlines(warnings: Iterable[CheckRow]) -> list[Headline]:
    """Group findings by cause. A stale result comes first, then the largest share."""
    by_cause = defaultdict(list)
    for found in sorted(warnings, key=_share, reverse=True):
        # Findings of the first release have no codes, so there the name tells the causes apart.
        cause = found["name"] if found["code"] == _NO_CODE else found["code"]
        by_cause[found["origin"], cause, found["status"]].append(found)
    return sorted(map(Headline, by_cause.values()), key=_rank)


def first_lines(
    warnings: Iterable[CheckRow],
    allowance: Mapping[str, int] = USUAL_ALLOWANCE,
    view: str = "pub.checks",
) -> list[str]:
    """Word the few weightiest causes and every failure, then count what is left.

    `allowance` is the number of causes to spell out for each origin, and `view` is where the
    reader finds the rest.
    """
    lines = []
    left_out = []
    shown: Counter[str] = Counter()
    for headline in headlines(warnings):
        if headline.failed or shown[headline.origin] < allowance[headline.origin]:
            shown[headline.origin] += 1
            lines.append(headline.text)
        else:
            left_out.append(headline)
    if left_out:
        count = sum(len(headline.findings) for headline in left_out)
        largest = max(headline.share for headline in left_out)
        lines.append(
            f"{view} has {counted(count, 'more warning')}, of {counted(len(left_out), 'cause')}; "
            f"the weightiest cause touches {percent(largest)}."
        )
    return lines


def percent(share: float) -> str:
    """Write a share so that a small one does not read as nothing."""
    if share >= 0.0095:
        return f"{share:.0%}"
    if share >= 0.001:
        return f"{share:.1%}"
    return "under 0.1%" if share > 0 else "0%"


def _share(found: CheckRow) -> float:
    """Give a finding's share. One that nobody worked out may be all of the result."""
    return 1.0 if found["share"] is None else float(found["share"])


def _rank(headline: Headline) -> tuple[bool, float, bool]:
    return (headline.origin != "stale", -headline.share, not headline.failed)


def _named_apart(found: CheckRow, first: CheckRow) -> CheckRow:
    """Put a finding's name in its subject, where that is not the name of its line's `first`."""
    if found["name"] == first["name"]:
        return found
    if found["subject"] == first["subject"]:
        return {**found, "subject": found["name"]}
    return {**found, "subject": f"{found['subject']} {found['name']}"}


def _subject_with_share(found: CheckRow) -> str:
    subject = found["subject"]
    if not subject and found["load_id"] is not None:
        subject = f"load {found['load_id']}"
    if found["share"] is None:
        return str(subject or "another")
    return f"{subject} ({percent(found['share'])})".strip()
