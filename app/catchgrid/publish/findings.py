"""Choose the findings that a person reads first, and word them.

The terminal, `status`, the top of the report and every export all show the same headlines.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from catchgrid_etl.postgres import Connection, records
from catchgrid_etl.wording import counted, listed, one_line

# A row of `pub.checks`, with the `kind` of the load that it is about, if any.
CheckRow = Mapping[str, Any]

# How many causes are spelt out for each origin of a finding, since people stop reading after a
# few. Each origin has its own allowance, so that a run's many warnings cannot hide a load's.
USUAL_ALLOWANCE = {"stale": 5, "run": 5, "load": 3, "analysis": 3}
BRIEF_ALLOWANCE = {"stale": 3, "run": 1, "load": 1, "analysis": 1}
_MOST_OTHER_SUBJECTS = 3
_NO_CODE = "unclassified"
# It changes every value of a reader's index, however few years it touches.
_ALWAYS_SHOWN = "years-withheld"

_RUN_WARNINGS = """
SELECT found.*, loads.kind
FROM pub.checks AS found LEFT JOIN pub.loads ON loads.id = found.load_id
WHERE found.analysis = %s AND NOT found.passed
ORDER BY found.position, found.load_id
"""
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
        subject = _subject_with_share(first) if others else first["subject"]
        verdict = "FAILED" if self.failed else ""
        parts = (verdict, subject, _cause_in_words(first), first["detail"])
        text = ": ".join(part for part in parts if part)
        if others:
            subjects = [_subject_with_share(_named_apart(other, first)) for other in others]
            text = f"{text.rstrip('.')}. Likewise {listed(subjects, _MOST_OTHER_SUBJECTS)}."
        return one_line(f"{self._extent()}{text}")

    @property
    def parts(self) -> tuple[str, str]:
        """`text` in two: its share, subject and cause, and then what was found."""
        detail = one_line(self.findings[0]["detail"] or "").rstrip(".")
        label, found, rest = self.text.partition(detail) if detail else (self.text, "", "")
        return label, found + rest

    def _extent(self) -> str:
        if self.findings[0]["share"] is None:
            return ""
        return f"[{percent(self.share)} of the {_whole(self.findings[0])}] "


def read_warnings(connection: Connection, analysis: str) -> list[dict[str, Any]]:
    """Read the findings of an analysis's published run that did not pass."""
    return records(connection, _RUN_WARNINGS, [analysis])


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
        by_cause[_cause(found)].append(found)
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
    chosen, left_out = weightiest(warnings, allowance)
    lines = [headline.text for headline in chosen]
    return [*lines, count_of(left_out, view)] if left_out else lines


def weightiest(
    warnings: Iterable[CheckRow], allowance: Mapping[str, int] = USUAL_ALLOWANCE
) -> tuple[list[Headline], list[Headline]]:
    """Part the causes into those to spell out, with every failure among them, and the rest."""
    chosen = []
    left_out = []
    shown: Counter[str] = Counter()
    for headline in headlines(warnings):
        is_vital = headline.failed or headline.findings[0]["code"] == _ALWAYS_SHOWN
        if is_vital or shown[headline.origin] < allowance[headline.origin]:
            shown[headline.origin] += 1
            chosen.append(headline)
        else:
            left_out.append(headline)
    return chosen, left_out


def count_of(left_out: Sequence[Headline], view: str) -> str:
    """Say how many warnings were not spelt out, and that `view` has them."""
    count = sum(len(headline.findings) for headline in left_out)
    largest = max(headline.share for headline in left_out)
    return f"{view} has {counted(count, 'more warning')}{_reach(largest)}."


def _reach(largest_share: float) -> str:
    """Say how much the weightiest of the warnings that were left out touches."""
    limit = percent(largest_share).removeprefix("under ")
    if largest_share == 0:
        return ""
    if limit == percent(1):
        return ", with a cause that may touch the whole result"
    return f", with no cause that touches more than {limit}"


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


def _whole(found: CheckRow) -> str:
    """Name what a finding's share is of."""
    if "analysis" not in found:
        # It is a row of `pub.load_checks`, which no run has weighed against the other loads.
        return "file"
    return f"{found['kind']} data" if found["kind"] else "result"


def _cause(found: CheckRow) -> tuple[object, ...]:
    """Give what the findings of one line have in common. Their shares must be of one whole."""
    cause = (found["origin"], found["code"], found["status"], found["kind"])
    if found["origin"] == "stale":
        # The subject is the analysis whose input changed, and two may have read the same load.
        return (*cause, found["subject"])
    if found["code"] == _NO_CODE:
        # The first release gave no codes. Its checks had names, and its loads' warnings had none.
        return (*cause, found["position"] if found["kind"] else found["name"])
    return cause


def _cause_in_words(found: CheckRow) -> str:
    """Say what was found. A check's name alone may say the opposite: "few zeros are dropped"."""
    name = str(found["name"])
    if found["code"] == _NO_CODE:
        return "" if found["kind"] else name
    words = str(found["code"]).replace("-", " ")
    name_as_code = name.lower().replace("task ii", "task2").replace("task i", "task1")
    if found["origin"] == "stale" or name_as_code == words:
        return name
    return f'{words}, in the check "{name}"'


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
    if found["load_id"] is not None and (not subject or found["origin"] == "stale"):
        subject = f"{subject} load {found['load_id']}".strip()
    if found["share"] is None:
        return str(subject or "another")
    return f"{subject} ({percent(found['share'])})".strip()
