"""Write a run's report or export, and say what goes with it, for the commands and for Python."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from catchgrid.messages import inform, warn
from catchgrid.publish.findings import BRIEF_ALLOWANCE, first_lines
from catchgrid.publish.output import file_stem, replacing
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError
from catchgrid_etl.wording import year_ends


def write_report(results: Results, out: Path | None) -> Path:
    """Write the report, by default as NAME.html, and return its path."""
    from catchgrid.publish.report.page import render

    path = out or Path(f"{file_stem(results.name)}.html")
    with replacing(path) as draft:
        draft.write_text(render(results), encoding="utf-8")
    for line in first_lines(results.warnings, BRIEF_ALLOWANCE):
        warn(line)
    if results.caution:
        inform(results.caution)
    return path


def write_export(
    results: Results, file_format: str, out: Path, views: Sequence[str], years: str | None
) -> list[Path]:
    """Write the results in a format, and return the files. `years` is as in "1950-2022"."""
    from catchgrid.publish.export import formats

    if years is not None:
        if file_format.lower() != "jabba":
            raise InputError("--years is for --format jabba.")
        results = replace(results, years=_year_range(years))
    paths = formats.export(results, file_format.lower(), out, views)
    if results.caution:
        inform(results.caution)
    return paths


def _year_range(text: str) -> range:
    ends = year_ends(text)
    if ends is None or ends[0] > ends[1]:
        raise InputError(f'--years is "{text}"; write the first and the last, as in 1950-2022.')
    return range(ends[0], ends[1] + 1)
