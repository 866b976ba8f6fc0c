"""What an analysis shows. Each kind declares one `PRESENTATION`; the report, the exports and
the QGIS project are all built from it.

Every view named here is in `pub` and has an `analysis` column. Titles, units and captions may
hold any text. A view whose name starts with `confidential_` is left out unless the user asks.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from catchgrid.kinds import KINDS, module_of

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

    from catchgrid.publish.results import Results

# "log" suits effort and catch, "diverging" a value centred on zero, "category" a label.
Scale = Literal["log", "linear", "diverging", "category"]


@dataclass(frozen=True)
class Layer:
    """A view with `id` and `geom`, coloured by `value`: a QGIS layer and a map in the report.

    `by` names the columns, other than time, that tell apart rows in one place (species, flag).
    The report makes them selectors, with `year` if the view has it; QGIS gets a layer for each.
    Rows that still share a place on the report's map are summed if `additive`, else averaged.
    `unit` may name a column in braces, as in "{effort_unit}". `typical` is the range of values
    for the default style, which is made before there are data. The QGIS project leaves out an
    optional layer that has no rows. An outlined one has edges drawn, and in QGIS no fill.
    With `sums_years`, the report's map opens on the sum of all years. `caption` words what stands
    above that map, in place of the comment of the column `value`; for a confidential run it is
    shown even if no cell is.
    """

    view: str
    title: str
    value: str
    unit: str
    scale: Scale = "log"
    by: tuple[str, ...] = ()
    additive: bool = False
    in_report: bool = True
    in_export: bool = True
    in_project: bool = True
    typical: tuple[float, float] | None = None
    is_optional: bool = False
    is_outlined: bool = False
    sums_years: bool = False
    caption: Callable[[Results], str] | None = None


@dataclass(frozen=True)
class ViewTable:
    """A view that is exported whole, and shown in the report with its columns' comments.

    `columns` narrows what the report shows. Without `order_by`, rows are sorted left to right.
    `headings` words a column's heading, where `report/headings.py` does not do so well.
    """

    view: str
    title: str
    columns: tuple[str, ...] = ()
    order_by: tuple[str, ...] = ()
    in_report: bool = True
    headings: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Figure:
    """A figure in the report. `draw` returns None when the run has nothing to show in it."""

    title: str
    draw: Callable[[Results], matplotlib.figure.Figure | None]
    caption: str = ""
    section: str = "Results"


@dataclass(frozen=True)
class ComputedTable:
    """A table that is worked out for the report alone."""

    title: str
    make: Callable[[Results], pd.DataFrame]
    caption: str = ""
    section: str = "Results"


@dataclass(frozen=True)
class Head:
    """What the top of a report says, above the findings. A field that is empty is left out.

    It is made from the views of `pub` alone, so it holds nothing that its reader may not see.

    Attributes:
        species: What the results are of.
        data: The records that they rest on.
        years: The years that they span, and those that have no data.
        model: How they were estimated.
        units: What the numbers are in.
        result: A few whole sentences that give the main numbers.
        doubts: Sentences on why those numbers may not be used as they stand.
    """

    species: str = ""
    data: str = ""
    years: str = ""
    model: str = ""
    units: str = ""
    result: Sequence[str] = ()
    doubts: Sequence[str] = ()

    @property
    def facts(self) -> dict[str, str]:
        """The fields that say what the report is, by their headings."""
        facts = {
            "Species": self.species,
            "Data": self.data,
            "Years": self.years,
            "Model": self.model,
            "Units": self.units,
        }
        return {heading: text for heading, text in facts.items() if text}


def _no_head(results: Results) -> Head:
    return Head()


# Gives each file's name and text. One file is written at --out; several go in that folder.
Exporter = Callable[["Results"], Mapping[str, str]]


@dataclass(frozen=True)
class Presentation:
    """Everything that a kind of analysis shows.

    `exports` holds its own formats, by the name that `export --format` takes. The first of
    `tables` is the main one, which an export to a single file holds. `head` writes the top of
    the report.
    """

    title: str
    layers: tuple[Layer, ...] = ()
    tables: tuple[ViewTable, ...] = ()
    figures: tuple[Figure | ComputedTable, ...] = ()
    exports: Mapping[str, Exporter] = field(default_factory=dict)
    head: Callable[[Results], Head] = _no_head


def presentation_of(kind: str) -> Presentation:
    """Find what a kind of analysis shows."""
    presentation: Presentation = module_of(kind, "report.presentation").PRESENTATION
    return presentation


def presentations() -> list[Presentation]:
    """List what each kind of analysis shows."""
    return [presentation_of(kind) for kind in KINDS]
