"""An index as input files for Stock Synthesis, JABBA and SPiCT.

Each exporter returns the text of its files by their names. It writes the series that the run
marked for export, one for each species. A year without a positive estimate and an error is left
out, or blank in JABBA's tables.
"""

import re

import pandas as pd

from catchgrid.messages import warn
from catchgrid.publish.findings import first_lines
from catchgrid.publish.presentation import Exporter
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError
from catchgrid_etl.wording import year_spans

_INDEX = "SELECT * FROM pub.cpue_index WHERE analysis = %(analysis)s AND exported ORDER BY 2, year"
_MONTHS = "SELECT year, mean_month FROM pub.cpue_year WHERE analysis = %(analysis)s"
# The mean of the month numbers 1 to 12, for records that have no month.
_MID_YEAR_MONTH = 6.5
_DIGITS = "%.6g"


def ss3(results: Results) -> dict[str, str]:
    """Write the CPUE block of a 3.30 data file, closed by its terminator. The fleet is 1."""
    rows = _read_index(results)
    month = _timing_month(results)
    # As comments, the warnings go along when the block is pasted into a data file.
    comments = [f"# warning: {line}" for line in first_lines(results.warnings)]
    files = {}
    for species, name in _safe_names(rows).items():
        lines = [*comments, "#_year month fleet obs se"]
        for row in _usable_years(rows, species).to_dict("records"):
            line = f"{row['year']} {month:g} 1 {row['value']:.6g} {row['se_log']:.6g}"
            if isinstance(row["warning"], str):
                line += f" # {row['warning']}"
            lines.append(line)
        lines.append("-9999 1 1 1 1 # end of the block")
        files[f"{name}_index.ss"] = "\n".join(lines) + "\n"
    return files


def jabba(results: Results) -> dict[str, str]:
    """Write the tables `cpue` and `se`: a row for every year, a column for each species."""
    rows = _read_index(results)
    years = pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1, name="year")
    files = {}
    for name, column in (("cpue.csv", "value"), ("se.csv", "se_log")):
        table = rows[rows["usable"]].pivot(index="year", columns="species", values=column)
        table = table.reindex(years).rename(columns=_safe_names(rows))
        files[name] = table.to_csv(float_format=_DIGITS, lineterminator="\n")
    return files


def spict(results: Results) -> dict[str, str]:
    """Write `timeI` in decimal years, `obsI`, and `stdevfacI`: each error over the mean error."""
    rows = _read_index(results)
    part_of_year = (_timing_month(results) - 1) / 12
    files = {}
    for species, name in _safe_names(rows).items():
        usable = _usable_years(rows, species)
        table = pd.DataFrame(
            {
                "timeI": (usable["year"] + part_of_year).map("{:.3f}".format),
                "obsI": usable["value"],
                "stdevfacI": usable["se_log"] / usable["se_log"].mean(),
            }
        )
        files[f"{name}_index.csv"] = table.to_csv(
            index=False, float_format=_DIGITS, lineterminator="\n"
        )
    return files


EXPORTS: dict[str, Exporter] = {"ss3": ss3, "jabba": jabba, "spict": spict}


def _read_index(results: Results) -> pd.DataFrame:
    """Read every year of the exported series, with `usable`, and warn of those that are not."""
    rows = results.read(_INDEX).astype({"value": float, "se_log": float})
    rows["usable"] = (rows["value"] > 0) & (rows["se_log"] > 0)
    if not rows["usable"].any():
        raise InputError(f'"{results.name}" has no index with standard errors to export.')
    left_out = rows[~rows["usable"]].fillna({"warning": "no value with a standard error"})
    for (species, reason), years in left_out.groupby(["species", "warning"])["year"]:
        warn(f"{species} {year_spans(years)}: {reason}; left out.")
    return rows


def _usable_years(rows: pd.DataFrame, species: str) -> pd.DataFrame:
    return rows[(rows["species"] == species) & rows["usable"]]


def _timing_month(results: Results) -> float:
    """Find when in the year the index applies: 1 is 1 January, and 7.5 the middle of July.

    All years take one timing, since the index is standardised to one season.
    """
    months = results.read(_MONTHS)["mean_month"].astype(float)
    mean_month = months.mean() if months.notna().any() else _MID_YEAR_MONTH
    return float(round(mean_month + 0.5, 1))


def _safe_names(rows: pd.DataFrame) -> dict[str, str]:
    """Give each species a name of its own that is safe in a file name and an R column name."""
    names = {species: _safe_name(species) for species in rows["species"].unique()}
    if len({name.lower() for name in names.values()}) == len(names):
        return names
    numbered = enumerate(names.items(), 1)
    return {species: f"{name}_{number}" for number, (species, name) in numbered}


def _safe_name(species: str) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", species).strip("_")
    return name if name[:1].isalpha() else f"index_{name}"
