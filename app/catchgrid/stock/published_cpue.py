"""The index that a `cpue` or `targeting` analysis published, in the place of cpue.csv."""

from dataclasses import replace

import pandas as pd

from catchgrid.stock.model import Inputs, Notes
from catchgrid.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

# The two area weightings of the reference set (CCSBT 2009, paragraph 11).
_REFERENCE_SERIES = {"w0.5", "w0.8"}


def with_published_cpue(
    settings: StockSettings, inputs: Inputs, published: pd.DataFrame, notes: Notes
) -> Inputs:
    """`published` holds the analysis's rows of `pub.cpue_index`."""
    name = settings.cpue.analysis
    rows = _chosen_series(settings, _chosen_species(settings, published))
    rows = notes.keep(rows, rows["value"] > 0, "cpue index", "no estimate above 0 for the year")
    if rows.empty:
        raise InputError(f'the index of "{name}" has no value above 0; see its checks')
    if doubtful := sorted(set(rows.loc[rows["warning"].notna(), "year"])):
        detail = f"its index has a warning in {', '.join(map(str, doubtful))}; see pub.cpue_index"
        notes.warnings.append((f'CPUE of "{name}"', detail))
    filed = inputs.index["source"] == "cpue"
    notes.keep(inputs.index[filed], ~filed[filed], "cpue.csv", f'replaced by the analysis "{name}"')
    parts = [inputs.index[~filed], rows[["series", "year", "value"]].assign(source="cpue")]
    index = pd.concat([part for part in parts if len(part)], ignore_index=True)
    return replace(inputs, index=index.reindex(columns=inputs.index.columns))


def _chosen_species(settings: StockSettings, rows: pd.DataFrame) -> pd.DataFrame:
    name, species = settings.cpue.analysis, settings.cpue.species
    known = sorted(set(rows["species"]))
    if not known:
        raise InputError(f'cpue.analysis is "{name}", which has published no index; run it first')
    species = known[0] if species is None and len(known) == 1 else species
    if species not in known:
        raise InputError(f'set cpue.species to one of those of "{name}": {", ".join(known)}')
    return rows[rows["species"] == species]


def _chosen_series(settings: StockSettings, rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the grid; else both area weightings; else the analysis's own choice."""
    known = set(rows["series"])
    if settings.grid.cpue_series:
        wanted = set(settings.grid.cpue_series.values)
    elif known >= _REFERENCE_SERIES:
        wanted = _REFERENCE_SERIES
    else:
        wanted = set(rows.loc[rows["exported"], "series"])
    if not wanted or not wanted <= known:
        raise InputError(
            f'set grid.cpue_series to some of the series of "{settings.cpue.analysis}": '
            f"{', '.join(sorted(known))}"
        )
    return rows[rows["series"].isin(wanted)]
