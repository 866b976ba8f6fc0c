"""The report's figures, and its maps, as matplotlib figures."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import matplotlib.figure
import numpy as np
import pandas as pd

from catchgrid.notebook import tables
from catchgrid.publish.maps import cell_map
from catchgrid.publish.presentation import Figure, Layer, presentation_of
from catchgrid.publish.report.pictures import as_png, finish, styled
from catchgrid.publish.results import Results
from catchgrid.publish.units import splitting_columns, unit_columns, unit_of
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.wording import listed

_EDGES = ["minx", "miny", "maxx", "maxy"]
_MOST_LISTED_VALUES = 40


def declared_figures(kind: str) -> dict[str, Figure]:
    """Give the figures of a kind's report by their titles."""
    items = presentation_of(kind).figures
    return {item.title: item for item in items if isinstance(item, Figure)}


def figure(results: Results, title: str | None) -> matplotlib.figure.Figure:
    """Draw the figure of a title, in any case, or the first."""
    declared = declared_figures(results.kind)
    by_folded = {name.casefold(): each for name, each in declared.items()}
    wanted = next(iter(declared)) if title is None else title
    if wanted.casefold() not in by_folded:
        hint = did_you_mean(wanted, declared, f"Its figures are {'; '.join(declared)}.")
        raise InputError(f'A {results.kind} analysis has no figure "{wanted}".{hint}')
    with styled():
        drawn = by_folded[wanted.casefold()].draw(results)
        if drawn is None:
            raise InputError(f'"{results.name}" has nothing to show in the figure "{wanted}".')
        return _ready(drawn)


def layer_map(
    results: Results, name: str | None, year: int | Sequence[int] | None, chosen: Mapping[str, Any]
) -> matplotlib.figure.Figure:
    """Draw the cells of a layer that have the chosen values, with a map for each year."""
    layer, rows = _layer_with_rows(results, name)
    for column, value in chosen.items():
        rows = _narrowed(rows, column, value)
    if year is not None:
        rows = _narrowed(rows, "year", year)
    elif "year" in rows:
        rows = _narrowed(rows, "year", rows["year"].max())
    # Effort can be summed over flags, but no rate over species, and nothing over units.
    for column in unit_columns(layer) if layer.additive else splitting_columns(layer):
        if rows[column].nunique() > 1:
            raise InputError(f"Give {column}= one of {_values_of(rows, column)}.")
    unit = unit_of(layer, {column: rows[column].iloc[0] for column in unit_columns(layer)})
    with styled():
        cells = _cells(rows, layer)
        panel = "year" if "year" in cells else None
        drawn = cell_map(results, cells, "value", unit=unit, scale=layer.scale, panel=panel)
        if drawn is None:
            raise InputError(f"No cell of {layer.view} that was chosen has a value to draw.")
        drawn.suptitle(layer.title)
        return _ready(drawn)


def _layer_with_rows(results: Results, name: str | None) -> tuple[Layer, pd.DataFrame]:
    """Find the layer of a view, or the first that has rows, and read it."""
    layers: dict[str, Layer] = {}
    for layer in presentation_of(results.kind).layers:
        is_of_cells = results.catalogue[layer.view].shape == "Polygon" and not layer.is_outlined
        if is_of_cells and layer.scale != "category":
            layers.setdefault(layer.view.removeprefix("pub."), layer)
    if name is None:
        views = [view for view in layers if layers[view].in_report]
    else:
        views = [name.removeprefix("pub.")]
    if not views or views[0] not in layers:
        known = f"Its maps are {', '.join(layers)}." if layers else "It has no maps."
        raise InputError(f"A {results.kind} analysis has no such map. {known}")
    for view in views:
        rows = tables.read(results, view)
        if len(rows):
            return layers[view], rows
    raise InputError(
        f'"{results.name}" has no cells in {listed(views)}. Cells of too few vessels are withheld; '
        "`catchgrid db public` opens a survey's."
    )


def _narrowed(rows: pd.DataFrame, column: str, wanted: Any) -> pd.DataFrame:
    """Keep the rows with a value, or any of several. Each must occur."""
    if column not in rows:
        raise InputError(f'The layer has no column "{column}".{did_you_mean(column, rows.columns)}')
    values = np.atleast_1d(wanted).tolist()
    for value in values:
        if not (rows[column] == value).any():
            known = _values_of(rows, column)
            raise InputError(f"No cell has {column} {value!r}; they have {known}.")
    return rows[rows[column].isin(values)]


def _values_of(rows: pd.DataFrame, column: str) -> str:
    return listed([str(value) for value in sorted(set(rows[column].dropna()))], _MOST_LISTED_VALUES)


def _cells(rows: pd.DataFrame, layer: Layer) -> pd.DataFrame:
    """Merge the rows that share a place and year, and give each place's centre and size."""
    timed = ["year"] if "year" in rows else []
    boxes = rows.bounds.assign(value=rows[layer.value]).join(rows[timed])
    grouped = boxes.dropna().groupby([*timed, *_EDGES])["value"]
    cells: pd.DataFrame = (grouped.sum() if layer.additive else grouped.mean()).reset_index()
    return cells.assign(
        lon=(cells["minx"] + cells["maxx"]) / 2,
        lat=(cells["miny"] + cells["maxy"]) / 2,
        width_deg=cells["maxx"] - cells["minx"],
        height_deg=cells["maxy"] - cells["miny"],
    )


def _ready(drawn: matplotlib.figure.Figure) -> matplotlib.figure.Figure:
    """Fix a figure in the report's style, and let a notebook show it without pyplot."""
    finish(drawn)
    # Ticks are made at the first drawing, in the style that is then in force.
    drawn.draw_without_rendering()
    vars(drawn)["_repr_png_"] = partial(as_png, drawn)
    return drawn
