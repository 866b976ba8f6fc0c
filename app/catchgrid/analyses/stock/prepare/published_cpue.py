"""The indices that `cpue` or `targeting` analyses published, in the place of cpue.csv.

The runner repeats those analyses' own warnings in this run. They may be about other series than
those that are fitted here, so the flagged years of the fitted ones are named too.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from catchgrid.analyses.stock.prepare.inputs import INPUTS, InputAccount, StockInputs
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans

# The two area weightings of the reference set (CCSBT 2009, paragraph 11).
_REFERENCE_SERIES = {"w0.5", "w0.8"}
# The series to which an analysis has applied its [adjust], and the same one rescaled.
_ADJUSTED = "adjusted"
_ADJUSTED_TO_BASE_YEAR = "base-year"


class PublishedIndex(NamedTuple):
    """What another analysis published.

    Attributes:
        name: The analysis's.
        settings: As in `pub.runs`; empty if it has published nothing.
        rows: The species, series, year, value, warning and exported of its rows in
            `pub.cpue_index`.
    """

    name: str
    settings: Mapping[str, Any]
    rows: pd.DataFrame


def with_published_cpue(
    settings: StockSettings,
    inputs: StockInputs,
    analyses: list[PublishedIndex],
    account: InputAccount,
) -> tuple[StockSettings, StockInputs]:
    """Put the indices of `analyses` in the place of the loaded CPUE.

    Returns the settings, which now say whether the index is of numbers or weight, and the inputs.
    """
    is_filed_cpue = inputs.index["source"] == "cpue"
    account.drop_all(inputs.index[is_filed_cpue], "cpue.csv", "replaced by cpue.analysis")
    parts = [inputs.index[~is_filed_cpue]]
    for analysis in analyses:
        rows = _usable(settings, analysis, len(analyses), account)
        parts.append(rows[["series", "year", "value"]].assign(source="cpue"))
    index = pd.concat([part for part in parts if len(part)], ignore_index=True)
    inputs = replace(inputs, index=index.reindex(columns=inputs.index.columns))
    cpue = settings.cpue.model_copy(update={"catch": settings.cpue.catch or _shared_unit(analyses)})
    return settings.model_copy(update={"cpue": cpue}), inputs


def _usable(
    settings: StockSettings, analysis: PublishedIndex, analysis_count: int, account: InputAccount
) -> pd.DataFrame:
    """Choose an analysis's rows. One of several gives one series, which takes its name."""
    name = analysis.name
    is_alone = analysis_count == 1
    rows = _of_species(analysis, settings.cpue.species)
    rows = _of_series(settings, name, rows) if is_alone else rows[rows["exported"]]
    if rows["series"].isin([_ADJUSTED, _ADJUSTED_TO_BASE_YEAR]).any():
        _refuse_adjusting_twice(settings, analysis)
    is_positive = rows["value"] > 0
    if not is_positive.any():
        raise InputError(f'"{name}" has no index above 0 to fit; see its rows in pub.checks')
    if not is_positive.all():
        gaps = rows[~is_positive]
        gap_years = sorted(set(gaps["year"]))
        finding = Finding(
            "index-gaps",
            "warn",
            f"The index is 0 or unknown in {year_spans(gap_years)}, which a lognormal cannot fit. "
            "A collapse then would not show in this assessment.",
            subject=INPUTS,
            mend=f'Find the cause in the checks of "{name}" before relying on the trend.',
            years=tuple(gap_years),
            rows=len(gaps),
            share=len(gaps) / len(rows) / analysis_count,
            name=f"gaps in the index of {name}",
        )
        account.findings.append(finding)
    rows = account.keep(rows, is_positive, f"index of {name}", "no estimate above 0")
    account.findings += _flagged_years(name, rows, analysis_count)
    return rows if is_alone else rows.assign(series=name)


def _flagged_years(name: str, rows: pd.DataFrame, analysis_count: int) -> list[Finding]:
    """Warn of the years that are fitted although their analysis has flagged them."""
    flagged = rows[rows["warning"].notna()]
    if flagged.empty:
        return []
    years = sorted(set(flagged["year"]))
    finding = Finding(
        "index-flagged",
        "warn",
        f"The index has a warning in {year_spans(years)}, and is fitted as it stands.",
        subject=INPUTS,
        mend="Read the warning in pub.cpue_index.",
        years=tuple(years),
        rows=len(flagged),
        share=len(flagged) / len(rows) / analysis_count,
        name=f"index of {name}",
    )
    return [finding]


def _of_species(analysis: PublishedIndex, species: str | None) -> pd.DataFrame:
    known = sorted(set(analysis.rows["species"]))
    if not known:
        raise InputError(
            f'cpue.analysis has "{analysis.name}", which has published no index; run it first'
        )
    if species is None and len(known) == 1:
        species = known[0]
    if species not in known:
        raise InputError(f'set cpue.species to one of "{analysis.name}": {", ".join(known)}')
    return analysis.rows[analysis.rows["species"] == species]


def _of_series(settings: StockSettings, name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the grid's series; else both area weightings, unless adjusted; else the exported one."""
    known = set(rows["series"])
    if settings.grid.cpue_series:
        wanted = set(settings.grid.cpue_series.values)
    elif known >= _REFERENCE_SERIES and _ADJUSTED not in known:
        wanted = _REFERENCE_SERIES
    else:
        wanted = set(rows.loc[rows["exported"], "series"])
    if not wanted or not wanted <= known:
        raise InputError(
            f'set grid.cpue_series to some of the series of "{name}": {", ".join(sorted(known))}'
        )
    return rows[rows["series"].isin(wanted)]


def _refuse_adjusting_twice(settings: StockSettings, analysis: PublishedIndex) -> None:
    applied = analysis.settings.get("adjust") or {}

    def refuse_both(their_key: str, our_key: str, our_value: float) -> None:
        if applied.get(their_key) and our_value:
            raise InputError(
                f'"{analysis.name}" already applies adjust.{their_key}, and cpue.{our_key} = '
                f"{our_value:g} would apply it again; set cpue.{our_key} = 0"
            )

    if settings.cpue.creep_pct is None:
        refuse_both("creep_pct", "creep", settings.creep)
    else:
        refuse_both("creep_pct", "creep_pct", settings.cpue.creep_pct)
    refuse_both("overcatch", "overcatch_share", settings.cpue.overcatch_share)


def _shared_unit(analyses: list[PublishedIndex]) -> str:
    units = {_unit(analysis.settings) for analysis in analyses}
    if len(units) > 1 or None in units:
        raise InputError('set cpue.catch to "number" or "kg", whichever the index measures')
    return str(units.pop())


def _unit(settings: Mapping[str, Any]) -> str | None:
    """Tell from an analysis's settings whether its index is of "number" or "kg", if they show."""
    if settings.get("catch"):
        return str(settings["catch"])
    if settings.get("ccsbt"):
        return "number"  # CCSBT's model takes numbers
    if settings.get("source"):
        return None  # other Task II data may be either
    return "kg"  # logbooks hold kg
