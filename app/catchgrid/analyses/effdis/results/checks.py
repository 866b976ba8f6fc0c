"""Notes as rows of `pub.checks`: one for each subject and check, however many years it names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal

import pandas as pd

from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.runner.analysis import Check
from catchgrid_etl.harmonise.strata import Note

_DETAILS_SHOWN = 2
_MOST_UNASSIGNED = 0.02


def wanted(notes: Iterable[Note], settings: EffdisSettings) -> list[Note]:
    return [
        note
        for note in notes
        if (not note.flag or settings.wants_flag(note.flag))
        and (note.year is None or settings.wants_year(note.year))
    ]


def as_checks(notes: Iterable[Note]) -> list[Check]:
    """Doubts about the data come before the models' fallbacks, as only the first are printed."""
    yearly, rest = defaultdict(list), []
    for note in notes:
        subject = f"{note.flag} {note.fleet}".strip()
        if note.year is None:
            rest.append(Check(subject, note.check, _status(note), note.detail))
        else:
            yearly[subject, note.check].append(note)
    order = sorted(
        yearly, key=lambda key: (key[1] in ("borrowed", "strata left out", "strata moved"), key)
    )
    return [Check(*key, "warn", _by_year(yearly[key])) for key in order] + rest


def _status(note: Note) -> Literal["pass", "warn", "fail"]:
    return "pass" if note.passed else "fail" if note.check == "modelling" else "warn"


def _by_year(notes: list[Note]) -> str:
    notes = sorted(notes, key=lambda note: note.year or 0)
    shown = "; ".join(f"{note.year}: {note.detail}" for note in notes[-_DETAILS_SHOWN:])
    earlier = sorted({note.year or 0 for note in notes[:-_DETAILS_SHOWN]})
    return f"{shown}; also {', '.join(_spans(earlier))}" if earlier else shown


def _spans(years: list[int]) -> Iterator[str]:
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    for start, end in zip(starts, ends, strict=True):
        yield str(start) if start == end else f"{start}-{end}"


def assigned(annual: pd.DataFrame) -> Check:
    task1_t, unassigned_t = annual["task1_t"].sum(), annual["unassigned_t"].sum()
    share = unassigned_t / task1_t if task1_t else 0.0
    detail = f"{share:.2%} of {task1_t:,.0f} t of Task I catch has no effort"
    if unassigned_t:
        detail += "; pub.effort_unassigned says why"
    return Check("", "Task I assigned", "pass" if share < _MOST_UNASSIGNED else "warn", detail)
