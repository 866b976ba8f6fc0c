"""A stock folder as tidy frames, with no database involved."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from catchgrid_etl.errors import InputError, nearest_name
from catchgrid_etl.findings import Finding
from catchgrid_etl.reader import Table, UnknownHeaderError, column_key, open_table
from catchgrid_etl.reader.header import Recognise
from catchgrid_etl.stock import tables, tags
from catchgrid_etl.stock.sheet import StockSheet

# The tidy tables, each stored as raw.stock_<name>.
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
    "unaccounted": ["fishery", "year", "tonnes"],
    "gene_tag": ["year", "age", "scan_year", "released", "scanned", "matches"],
}

_TAG_FILES = ("tag_releases", "tag_returns", "tag_reporting", "tag_shedding")
_FILES = (
    "catch",
    "mean_length",
    "sd_length",
    "age_freq",
    "length_freq",
    "cpue",
    "market",
    "aerial_survey",
    "aerial_covariance",
    "trolling_index",
    "unaccounted_catch",
    "gene_tags",
    *_TAG_FILES,
)
# CCSBT's own names for two of them.
_OTHER_NAMES = {"catch_ua": "unaccounted_catch", "gts": "gene_tags"}
_SCENARIO_PREFIX = "scenarios_"
# The column by which a header is known, where that is not Year.
_KEY_COLUMN = {"sd_length": "Age", "tag_shedding": "Group", "gene_tags": "RelYear"}
# Notes and analysis files may lie beside the tables without a warning.
_OTHER_SUFFIXES = (".md", ".toml")
# How alike a stray file's name must be to a table's, from 0 to 1, to be taken as meant for it.
# A judgement, low enough to match cpue_2020 with cpue.
_LEAST_LIKENESS = 0.5

Opener = Callable[[Recognise, Path], AbstractContextManager[Table]]


def _open_plainly(recognise: Recognise, path: Path) -> AbstractContextManager[Table]:
    return open_table(path, recognise)


@dataclass
class StockFolder:
    """The tables of a folder, and what reading them has given so far.

    Attributes:
        files: By their names as this module spells them, such as "age_freq".
        opener: Opens one of them.
        findings: What there is to say of the folder.
        parts: For each of the tidy tables, the rows that each file gave.
    """

    files: dict[str, Path]
    opener: Opener
    findings: list[Finding]
    rows_read: int = 0
    parts: dict[str, list[pd.DataFrame]] = field(default_factory=dict)

    def note(self, code: str, detail: str) -> None:
        self.findings.append(Finding(code, "pass", detail))

    def read(self, name: str, parse: Callable[..., pd.DataFrame], *more: Any) -> pd.DataFrame:
        """Read the file `name` by calling `parse` with its sheet and any `more` arguments."""
        key = _KEY_COLUMN.get(name, "Year")

        def recognise(header: tuple[str, ...]) -> bool:
            return column_key(key) in map(column_key, header)

        try:
            with self.opener(recognise, self.files[name]) as table:
                sheet = StockSheet(table)
                rows = parse(sheet, *more)
        except UnknownHeaderError as error:
            raise InputError(f"{error.name}: has no column {key}; add it to the header.") from None
        self.rows_read += len(sheet.lines)
        if sheet.unread():
            self.note("columns-unused", f"{sheet.name}: not used: {', '.join(sheet.unread())}.")
        return rows

    def add(self, table: str, rows: pd.DataFrame) -> None:
        """Add rows to one of the tidy tables."""
        self.parts.setdefault(table, []).append(rows)

    def need(self, *names: str, beside: str = "") -> None:
        """Refuse a folder that lacks one of these files, which may be needed `beside` another."""
        missing = [name for name in names if name not in self.files]
        if missing:
            why = f"it goes with {self.files[beside].name}" if beside else "every stock needs it"
            raise InputError(f"the folder has no {missing[0]}.csv; {why}.")

    def frames(self) -> dict[str, pd.DataFrame]:
        """Give every tidy table with all its `COLUMNS`, empty if no file filled it."""
        frames = {}
        for table, columns in COLUMNS.items():
            rows = pd.concat(self.parts.get(table, [pd.DataFrame()]), ignore_index=True)
            frames[table] = rows.reindex(columns=columns)
        return frames


def read_folder(path: Path, opener: Opener = _open_plainly) -> StockFolder:
    """Read and check every table of a stock folder. A load gives its own `opener`."""
    files, strays = _list_files(path)
    folder = StockFolder(files, opener, [_stray_file(file, files) for file in strays])
    folder.need("catch", "mean_length")
    catch = folder.read("catch", tables.catch)
    folder.add("catch", catch)
    if "unaccounted_catch" in files:
        fisheries = list(catch["fishery"].unique())
        folder.add("unaccounted", folder.read("unaccounted_catch", tables.unaccounted, fisheries))
    _read_growth(folder)
    _read_samples(folder, list(catch["fishery"].unique()))
    _read_indices(folder)
    _read_aerial(folder)
    _read_tags(folder)
    if "gene_tags" in files:
        folder.add("gene_tag", folder.read("gene_tags", tags.gene_tags))
    for name, file in files.items():
        if name.startswith(_SCENARIO_PREFIX):
            scenario = _stem(file)[len(_SCENARIO_PREFIX) :]
            folder.add("scenario", folder.read(name, tables.scenario, scenario))
    return folder


def _stem(file: Path) -> str:
    return Path(file.name.removesuffix(".gz")).stem


def _table_name(file: Path) -> str:
    """Spell a file's name as this module does: "Age Freq.xlsx" is "age_freq"."""
    name = re.sub("[ -]", "_", _stem(file).lower())
    return _OTHER_NAMES.get(name, name)


def _list_files(path: Path) -> tuple[dict[str, Path], list[Path]]:
    """Sort a folder's files into its tables, by name, and the strays."""
    if not path.is_dir():
        raise InputError(f"{path}: is not a folder; give the folder that holds catch.csv.")
    files: dict[str, Path] = {}
    strays = []
    for file in sorted(each for each in path.iterdir() if not each.name.startswith(".")):
        name = _table_name(file)
        if name in files:
            raise InputError(f"the folder has {files[name].name} and {file.name}; keep one.")
        if file.is_file() and (name in _FILES or name.startswith(_SCENARIO_PREFIX)):
            files[name] = file
        elif file.suffix.lower() not in _OTHER_SUFFIXES:
            strays.append(file)
    return files, strays


def _stray_file(file: Path, files: dict[str, Path]) -> Finding:
    """Warn of a file that is not read.

    It touches no row that is loaded. But if it looks like a table that the folder lacks, the model
    goes without that source, which bears on all of it.
    """
    meant = nearest_name(_table_name(file), _FILES, _LEAST_LIKENESS)
    if meant is None:
        mend = "Give it the name of a table, or take it out of the folder."
    else:
        mend = f"If it is meant as {meant}.csv, rename it."
    is_missed = meant is not None and meant not in files
    return Finding(
        "file-unread",
        "warn",
        f"{file.name} is not a table of a stock folder and was not read.",
        mend=mend,
        rows=None if is_missed else 0,
    )


def _read_growth(folder: StockFolder) -> None:
    growth = folder.read("mean_length", tables.mean_length)
    if "sd_length" in folder.files:
        growth = growth.merge(folder.read("sd_length", tables.sd_length, growth["age"].max()))
    folder.add("growth", growth)


def _read_samples(folder: StockFolder, fisheries: list[str]) -> None:
    for measure in ("age", "length"):
        name = f"{measure}_freq"
        if name in folder.files:
            folder.add("frequency", folder.read(name, tables.frequency, measure, fisheries))
    by_number = tables.fishery_numbers(fisheries)
    numbering = ", ".join(f"{number} {name}" for number, name in sorted(by_number.items()))
    folder.note("fishery-numbers", f"Fisheries: {numbering}.")


def _read_indices(folder: StockFolder) -> None:
    if "cpue" in folder.files:
        cpue = folder.read("cpue", tables.cpue)
        folder.add("index", cpue)
        folder.note("cpue-series", f"CPUE series: {', '.join(cpue['series'].unique()) or 'none'}.")
    if "market" in folder.files:
        folder.add("index", folder.read("market", tables.market))
    if "trolling_index" in folder.files:
        folder.add("index", folder.read("trolling_index", tables.trolling))


def _read_aerial(folder: StockFolder) -> None:
    """Read the survey, whose errors come from a covariance or else from its own CV column."""
    has_covariance = "aerial_covariance" in folder.files
    if has_covariance:
        folder.need("aerial_survey", beside="aerial_covariance")
    if "aerial_survey" not in folder.files:
        return
    survey = folder.read("aerial_survey", tables.aerial)
    folder.add("index", survey)
    if has_covariance:
        years = list(survey["year"])
        folder.add("covariance", folder.read("aerial_covariance", tables.covariance, years))
    elif "sd" not in survey:
        raise InputError(
            f"{folder.files['aerial_survey'].name}: has no column CV; add it, or put "
            "aerial_covariance.csv in the folder."
        )


def _read_tags(folder: StockFolder) -> None:
    present = [name for name in _TAG_FILES if name in folder.files]
    if not present:
        return
    folder.need(*_TAG_FILES, beside=present[0])
    rates = folder.read("tag_reporting", tags.reporting)
    taggers = folder.read("tag_shedding", tags.shedding)
    released = folder.read("tag_releases", tags.releases, taggers, rates)
    folder.add("tag_reporting", rates)
    folder.add("tag_release", released)
    folder.add("tag_return", folder.read("tag_returns", tags.returns, released))
