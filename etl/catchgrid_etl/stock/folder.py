"""A stock folder as tidy frames, with no database involved."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import Table, UnknownHeaderError, column_key, open_table
from catchgrid_etl.reader.header import Recognise
from catchgrid_etl.stock import tables, tags
from catchgrid_etl.stock.sheet import NOT_NEGATIVE, POSITIVE, Sheet

COLUMNS = {
    "catch": ["fishery", "year", "tonnes"],
    "growth": ["year", "season", "age", "length_cm", "sd_cm"],
    "index": ["source", "series", "year", "value", "sd", "adjust"],
    "frequency": [
        "measure",
        "fishery",
        "year",
        "sample_size",
        "min_age",
        "max_age",
        "bin",
        "share",
    ],
    "scenario": ["scenario", "variant", "year", "multiplier"],
    "covariance": ["year", "other_year", "covariance"],
    "tag_release": ["year", "age", "tagger", "released", "retained", "shedding"],
    "tag_return": ["release_year", "release_age", "tagger", "year", "returned"],
    "tag_reporting": ["year", "age", "rate"],
}

_TAG_FILES = ("tag_releases", "tag_returns", "tag_reporting", "tag_shedding")
_FILES = (
    *("catch", "mean_length", "sd_length", "age_freq", "length_freq", "cpue", "market"),
    *("aerial_survey", "aerial_covariance", "trolling_index", *_TAG_FILES),
)
_SCENARIOS = "scenarios_"
# The column by which a header is known, where that is not Year.
_KEY_COLUMN = {"sd_length": "Age", "tag_shedding": "Group"}

Opener = Callable[[Recognise, Path], AbstractContextManager[Table]]


def _open_plainly(recognise: Recognise, path: Path) -> AbstractContextManager[Table]:
    return open_table(path, recognise)


@dataclass
class Folder:
    """The files of a folder by name, and what reading them has given so far."""

    files: dict[str, Path]
    opener: Opener
    warnings: list[str]
    notes: list[str] = field(default_factory=list)
    rows_read: int = 0
    parts: dict[str, list[pd.DataFrame]] = field(default_factory=dict)

    def read(self, name: str, parse: Callable[..., pd.DataFrame], *more: Any) -> pd.DataFrame:
        key = _KEY_COLUMN.get(name, "Year")

        def recognise(header: tuple[str, ...]) -> bool:
            return column_key(key) in map(column_key, header)

        try:
            with self.opener(recognise, self.files[name]) as table:
                sheet = Sheet(table)
                rows = parse(sheet, *more)
        except UnknownHeaderError as error:
            raise InputError(f"{error.name}: has no column {key}; add it to the header.") from None
        self.rows_read += len(sheet.lines)
        if unread := sheet.unread():
            self.notes.append(f"{sheet.name}: not used: {', '.join(unread)}.")
        return rows

    def add(self, table: str, name: str, parse: Callable[..., pd.DataFrame], *more: Any) -> Any:
        """Read a file into one of the tidy tables, if the folder has it."""
        if name not in self.files:
            return None
        self.parts.setdefault(table, []).append(self.read(name, parse, *more))
        return self.parts[table][-1]

    def need(self, *names: str, beside: str = "") -> None:
        for name in names:
            if name not in self.files:
                why = (
                    f"it goes with {self.files[beside].name}" if beside else "every stock needs it"
                )
                raise InputError(f"the folder has no {name}.csv; {why}.")

    def frames(self) -> dict[str, pd.DataFrame]:
        return {
            table: pd.concat(self.parts.get(table, [pd.DataFrame()]), ignore_index=True).reindex(
                columns=columns
            )
            for table, columns in COLUMNS.items()
        }


def read_folder(path: Path, opener: Opener = _open_plainly) -> Folder:
    files, warnings = _list_files(path)
    folder = Folder(files, opener, warnings)
    folder.need("catch", "mean_length")
    fisheries = list(folder.add("catch", "catch", tables.catch)["fishery"].unique())
    growth = folder.read("mean_length", tables.mean_length)
    if "sd_length" in files:
        growth = growth.merge(folder.read("sd_length", tables.sd_length, growth["age"].max()))
    folder.parts["growth"] = [growth]
    for measure in ("age", "length"):
        folder.add("frequency", f"{measure}_freq", tables.frequency, measure, fisheries)
    numbered = tables.fishery_numbers(fisheries).items()
    folder.notes.append(f"Fisheries: {', '.join(map(' '.join, sorted(numbered)))}.")
    if (cpue := folder.add("index", "cpue", tables.cpue)) is not None:
        folder.notes.append(f"CPUE series: {', '.join(cpue['series'].unique()) or 'none'}.")
    folder.add("index", "market", tables.survey, "market", None, NOT_NEGATIVE)
    folder.add("index", "trolling_index", tables.survey, "trolling", "SD", NOT_NEGATIVE)
    _read_aerial(folder)
    _read_tags(folder)
    for name, file in files.items():
        if name.startswith(_SCENARIOS):
            folder.add("scenario", name, tables.scenario, _stem(file)[len(_SCENARIOS) :])
    return folder


def _stem(file: Path) -> str:
    return Path(file.name.removesuffix(".gz")).stem


def _list_files(path: Path) -> tuple[dict[str, Path], list[str]]:
    if not path.is_dir():
        raise InputError(f"{path}: is not a folder; give the folder that holds catch.csv.")
    files: dict[str, Path] = {}
    warnings = []
    for file in sorted(each for each in path.iterdir() if not each.name.startswith(".")):
        name = re.sub("[ -]", "_", _stem(file).lower())
        if name in files:
            raise InputError(f"the folder has {files[name].name} and {file.name}; keep one.")
        if file.is_file() and (name in _FILES or name.startswith(_SCENARIOS)):
            files[name] = file
        elif file.suffix.lower() not in (".md", ".toml"):
            near = get_close_matches(name, _FILES, 1, cutoff=0.5)
            hint = f" If it is meant as {near[0]}.csv, rename it." if near else ""
            warnings.append(f"{file.name} is not a table of a stock folder and was not read.{hint}")
    return files, warnings


def _read_aerial(folder: Folder) -> None:
    survey = folder.add("index", "aerial_survey", tables.survey, "aerial", "CV", POSITIVE)
    if "aerial_covariance" in folder.files:
        folder.need("aerial_survey", beside="aerial_covariance")
        folder.add("covariance", "aerial_covariance", tables.covariance, list(survey["year"]))
    elif survey is not None and "sd" not in survey:
        raise InputError(
            f"{folder.files['aerial_survey'].name}: has no column CV; add it, or put "
            "aerial_covariance.csv in the folder."
        )


def _read_tags(folder: Folder) -> None:
    present = [name for name in _TAG_FILES if name in folder.files]
    if not present:
        return
    folder.need(*_TAG_FILES, beside=present[0])
    rates = folder.add("tag_reporting", "tag_reporting", tags.reporting)
    taggers = folder.read("tag_shedding", tags.shedding)
    released = folder.add("tag_release", "tag_releases", tags.releases, taggers, rates)
    folder.add("tag_return", "tag_returns", tags.returns, released)
