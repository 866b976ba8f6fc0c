"""The indices that `cpue` or `targeting` analyses published, in the place of cpue.csv."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from catchgrid.analyses.stock.model.data import Inputs, Notes
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

# The two area weightings of the reference set (CCSBT 2009, paragraph 11).
_REFERENCE_SERIES = {"w0.5", "w0.8"}
_ADJUSTED = "adjusted"


class Published(NamedTuple):
    name: str
    settings: Mapping[str, Any]  # as in pub.runs
    rows: pd.DataFrame  # as in pub.cpue_index


def with_published_cpue(
    settings: StockSettings, inputs: Inputs, analyses: list[Published], notes: Notes
) -> tuple[StockSettings, Inputs]:
    """The settings, which now say whether the index is of numbers or weight, and the inputs."""
    filed = inputs.index["source"] == "cpue"
    notes.keep(inputs.index[filed], ~filed[filed], "cpue.csv", "replaced by cpue.analysis")
    parts = [inputs.index[~filed]]
    for analysis in analyses:
        rows = _usable(settings, analysis, notes, alone=len(analyses) == 1)
        parts.append(rows[["series", "year", "value"]].assign(source="cpue"))
    index = pd.concat([part for part in parts if len(part)], ignore_index=True)
    cpue = settings.cpue.model_copy(update={"catch": settings.cpue.catch or _unit(analyses)})
    inputs = replace(inputs, index=index.reindex(columns=inputs.index.columns))
    return settings.model_copy(update={"cpue": cpue}), inputs


def _usable(
    settings: StockSettings, analysis: Published, notes: Notes, alone: bool
) -> pd.DataFrame:
    """One of several analyses gives one series, which takes the analysis's name."""
    rows, name = _of_species(analysis, settings.cpue.species), analysis.name
    rows = _of_series(settings, name, rows) if alone else rows[rows["exported"]]
    if rows["series"].isin([_ADJUSTED, "base-year"]).any():  # the second is the first, rescaled
        _refuse_adjusting_twice(settings, analysis)
    if unusable := sorted(set(rows.loc[~(rows["value"] > 0), "year"])):
        detail = (
            f"it is 0 or unknown in {', '.join(map(str, unusable))}, which a lognormal cannot fit; "
            "a collapse then would not show in this assessment"
        )
        notes.warnings.append((f"gaps in the index of {name}", detail))
    rows = notes.keep(rows, rows["value"] > 0, f"index of {name}", "no estimate above 0")
    if rows.empty:
        raise InputError(f'"{name}" has no index above 0 to fit; see its rows in pub.checks')
    if doubtful := sorted(set(rows.loc[rows["warning"].notna(), "year"])):
        detail = f"it has a warning in {', '.join(map(str, doubtful))}; see pub.cpue_index"
        notes.warnings.append((f"index of {name}", detail))
    return rows if alone else rows.assign(series=name)


def _of_species(analysis: Published, species: str | None) -> pd.DataFrame:
    known = sorted(set(analysis.rows["species"]))
    if not known:
        raise InputError(
            f'cpue.analysis has "{analysis.name}", which has published no index; run it first'
        )
    species = known[0] if species is None and len(known) == 1 else species
    if species not in known:
        raise InputError(f'set cpue.species to one of "{analysis.name}": {", ".join(known)}')
    return analysis.rows[analysis.rows["species"] == species]


def _of_series(settings: StockSettings, name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the grid; else both area weightings, unless adjusted; else the exported one."""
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


def _refuse_adjusting_twice(settings: StockSettings, analysis: Published) -> None:
    done = analysis.settings.get("adjust") or {}
    for theirs, ours, value in (
        ("creep_pct", "creep", settings.creep),
        ("overcatch", "overcatch_share", settings.cpue.overcatch_share),
    ):
        if done.get(theirs) and value:
            raise InputError(
                f'"{analysis.name}" already applies adjust.{theirs}, and cpue.{ours} = {value:g} '
                f"would apply it again; set cpue.{ours} = 0"
            )


def _unit(analyses: list[Published]) -> str:
    """Logbooks hold kg and CCSBT's model takes numbers; other Task II data may be either."""
    units = set()
    for _, settings, _ in analyses:
        usual = "number" if settings.get("ccsbt") else None if settings.get("source") else "kg"
        units.add(settings.get("catch") or usual)
    if len(units) > 1 or None in units:
        raise InputError('set cpue.catch to "number" or "kg", whichever the index measures')
    return str(units.pop())
