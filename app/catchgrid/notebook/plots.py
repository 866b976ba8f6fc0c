"""The report's figures, and its maps, as matplotlib figures."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import matplotlib.figure
import pandas as pd

from catchgrid.notebook import tables
from catchgrid.notebook.inputs import plain
from catchgrid.publish.catalogue import is_confidential
from catchgrid.publish.maps import cell_map
from catchgrid.publish.presentation import Figure, Layer, presentation_of
from catchgrid.publish.report.pictures import as_png, finish, styled
from catchgrid.publish.results import Results
from catchgrid.publish.units import splitting_columns, unit_columns, unit_of
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.settings import spelt_as
from catchgrid_etl.wording import listed, year_ends

Item = TypeVar("Item")

_EDGES = ["minx", "miny", "maxx", "maxy"]
_MOST_LISTED_VALUES = 40


def declared_figures(kind: str) -> dict[str, Figure]:
    """Give the figures of a kind's report by their titles."""
    items = presentation_of(kind).figures
    return {item.title: item for item in items if isinstance(item, Figure)}


def declared_maps(results: Results) -> dict[str, Layer]:
    """Give a run's layers of numbers in cells by their titles."""
    maps: dict[str, Layer] = {}
    for layer in presentation_of(results.kind).layers:
        is_of_cells = results.catalogue[layer.view].shape == "Polygon" and not layer.is_outlined
        is_shown = results.confidential or not is_confidential(layer.view)
        if is_of_cells and is_shown and layer.scale != "category":
            maps.setdefault(layer.title, layer)
    return maps


def figure(results: Results, title: str | None) -> matplotlib.figure.Figure:
    """Draw the figure of a title, or the first."""
    declared = declared_figures(results.kind)
    wanted = _titled(declared, title or next(iter(declared)), "figure", results.kind)
    with styled():
        drawn = wanted.draw(results)
        if drawn is None:
            raise InputError(
                f'"{results.name}" has nothing to show in the figure "{wanted.title}".'
            )
        return _ready(drawn)


def layer_map(
    results: Results,
    title: str | None,
    year: int | str | Sequence[int] | None,
    chosen: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """Draw the cells of a layer that have the chosen values, with a map for each year."""
    layer, rows = _layer_with_rows(results, title, chosen)
    choices = []
    for column, value in chosen.items():
        rows = _narrowed(rows, column, value)
        choices.append(f"{column} {_values_of(rows, column)}")
    if isinstance(year, str):
        rows = _narrowed(rows, "year", _years_within(year, rows))
    elif year is not None:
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
        heading = ", ".join([layer.title, *choices])
        if results.run["confidential"] and not is_confidential(layer.view):
            heading += "\nCells with nothing, or with too few vessels, are blank"
        drawn.suptitle(heading)
        return _ready(drawn)


def _layer_with_rows(
    results: Results, title: str | None, columns: Iterable[str]
) -> tuple[Layer, pd.DataFrame]:
    """Read the layer of a title, or else the first that has rows and these columns."""
    declared = declared_maps(results)
    if title is not None:
        layers = [_titled(declared, title, "map", results.kind)]
    else:
        layers = [each for each in declared.values() if results.catalogue[each.view].has(*columns)]
        if declared and not layers:
            raise InputError(
                f"No map of a {results.kind} analysis can be chosen by {listed(list(columns))}. "
                "Use the names of a layer's columns, such as year, flag or species."
            )
    for layer in layers:
        rows = tables.read(results, layer.view)
        if rows[layer.value].notna().any():
            return layer, rows
    raise InputError(
        f'"{results.name}" has no such cells to map. `maps` lists what its kind can have; cells of '
        "too few vessels are withheld, unless `catchgrid db public` has opened the dataset."
    )


def _titled(declared: Mapping[str, Item], title: str, noun: str, kind: str) -> Item:
    """Find a figure or a map by its title, in any case."""
    spelt = spelt_as(title, declared)
    if spelt not in declared:
        known = f"Its {noun}s are: {'; '.join(declared)}." if declared else ""
        hint = did_you_mean(str(title), declared, known)
        raise InputError(f'A {kind} analysis has no {noun} "{title}".{hint}')
    return declared[spelt]


def _narrowed(rows: pd.DataFrame, column: str, wanted: Any) -> pd.DataFrame:
    """Keep the rows with a value, or any of several. Each must occur."""
    if column not in rows:
        raise InputError(f'The layer has no column "{column}".{did_you_mean(column, rows.columns)}')
    given = plain(wanted)
    present = rows[column].dropna().unique()
    texts = [each for each in present if isinstance(each, str)]
    values = [
        value if value in texts else spelt_as(value, texts)
        for value in (given if isinstance(given, list) else [given])
    ]
    if not values:
        raise InputError(f"{column} is empty; give any of {_values_of(rows, column)}.")
    for value in values:
        if not (rows[column] == value).any():
            known = _values_of(rows, column)
            raise InputError(f"No cell has {column} {value!r}; they have {known}.")
    return rows[rows[column].isin(values)]


def _years_within(span: str, rows: pd.DataFrame) -> list[int] | str:
    """List the years of a span such as "2000-2010" that have cells, or else keep the span."""
    ends = year_ends(span)
    if ends is None or "year" not in rows:
        return span
    return list(rows.loc[rows["year"].between(*ends), "year"].unique()) or span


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
