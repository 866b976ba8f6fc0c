"""A run's views as frames."""

import pandas as pd

from catchgrid.notebook.queries import with_geometry
from catchgrid.publish.catalogue import is_confidential
from catchgrid.publish.presentation import presentation_of
from catchgrid.publish.provenance import PROVENANCE
from catchgrid.publish.results import Results
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.geography.shapes import LON_LAT_SRID


def names(results: Results) -> list[str]:
    """Name the views of a run that its audience may read, without their schema."""
    views = _orders(results)
    shown = [view for view in views if results.confidential or not is_confidential(view)]
    return [view.removeprefix("pub.") for view in shown]


def read(results: Results, name: str | None) -> pd.DataFrame:
    """Read a run's rows of a view, by default its main one, in the order of the report."""
    orders = _orders(results)
    view = next(iter(orders)) if name is None else f"pub.{name.removeprefix('pub.')}"
    if view not in orders:
        known = names(results)
        hint = did_you_mean(str(name), known, f"Its tables are {', '.join(known)}.")
        raise InputError(f'A {results.kind} analysis has no table "{name}".{hint}')
    frame = results.read(results.select(view, orders[view], geometry=True))
    return with_geometry(frame, ["geom"] if "geom" in frame else [], LON_LAT_SRID)


def _orders(results: Results) -> dict[str, tuple[str, ...]]:
    """Give each view of a run's kind, with the columns by which its rows are sorted."""
    presentation = presentation_of(results.kind)
    orders = {table.view: table.order_by for table in presentation.tables}
    for layer in presentation.layers:
        orders.setdefault(layer.view, ())
    return orders | {table.view: table.order_by for table in PROVENANCE}
