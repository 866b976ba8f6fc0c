"""Records of any square and period, laid on the grid's cells and months with their totals kept."""

from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.cells import cell_id
from catchgrid_etl.harmonise.strata import FLEET, MONTHS, Records, ratio, sum_by

_BOX = ["west", "south", "width_deg", "height_deg"]
_AMOUNTS = ["effort", "effort_se", "weight_se_kg"]
_CARRIED = [*FLEET, "year", "catch_known", "converted", *_AMOUNTS]
_EDGE_DEG = 1e-6


def nearest_sea(
    strata: pd.DataFrame, cells: pd.DataFrame, size_deg: int, movable: Mask
) -> tuple[Index, pd.DataFrame, Mask]:
    """`sea_cells`, and the strata that had none and were given those next to them.

    A position one cell inland is a slip, and the effort was real. One further off is left out.
    """
    box, members = sea_cells(strata, cells, size_deg)
    ashore = movable & ~np.isin(box, members["box"])
    if ashore.any():
        wider = strata[_BOX] + np.outer(ashore, [-size_deg, -size_deg, 2 * size_deg, 2 * size_deg])
        box, members = sea_cells(wider, cells, size_deg)
    return box, members, ashore & np.isin(box, members["box"])


def own_grounds(
    strata: pd.DataFrame, box: Index, members: pd.DataFrame
) -> tuple[Index, pd.DataFrame, Mask]:
    """Give strata without a position the cells of their flag's nearest year, in its main region."""
    placeless, box = strata["west"].isna().to_numpy(), box.copy()
    if not placeless.any():
        return box, members, placeless
    placed = strata[["flag", "year"]].assign(box=box).drop_duplicates().merge(members)
    tables = [members]
    for _, lost in strata[placeless].groupby(["flag", "year"]):
        own, year = placed[placed["flag"] == lost["flag"].iloc[0]], lost["year"].iloc[0]
        if len(own):
            apart = (own["year"] - year).abs()
            own = own[apart == apart.min()]
            own = own[own["region"] == own["region"].mode()[0]].drop_duplicates("cell_id")
            box[lost.index] = box.max() + 1
            tables.append(own[members.columns].assign(box=box.max()))
    members = pd.concat(tables)
    return box, members, placeless & np.isin(box, members["box"])


def sea_cells(
    strata: pd.DataFrame, cells: pd.DataFrame, size_deg: int
) -> tuple[Index, pd.DataFrame]:
    """Each stratum's box, and the `cells` in each box as rows of box, cell_id, region, sea_km2.

    A box across two regions goes to the one that has more of it.
    """
    box = strata.groupby(_BOX, sort=False, dropna=False).ngroup().to_numpy()
    boxes = strata[_BOX].iloc[np.unique(box, return_index=True)[1]].reset_index(drop=True).dropna()
    west, south, width, height = (boxes[name].to_numpy(float) for name in _BOX)
    first_x, across = _span(west, width, size_deg)
    first_y, down = _span(south, height, size_deg)
    owner, step = _expand(across * down)
    lon = ((first_x[owner] + step % across[owner] + 0.5) * size_deg + 180) % 360 - 180
    lat = np.clip((first_y[owner] + step // across[owner] + 0.5) * size_deg, -89.5, 89.5)
    members = pd.DataFrame({"box": boxes.index[owner], "cell_id": cell_id(size_deg, lon, lat)})
    members = members.join(cells[["region", "sea_km2"]], on="cell_id", how="inner")
    area = members.groupby(["box", "region"], as_index=False)[["sea_km2"]].sum()
    main = area.sort_values("sea_km2", kind="stable").drop_duplicates("box", keep="last")
    return np.asarray(box, np.int64), members.merge(main[["box", "region"]]).sort_values(
        ["box", "cell_id"]
    )


def _span(start: Array, length: Array, size_deg: int) -> tuple[Index, Index]:
    first = np.floor((start + _EDGE_DEG) / size_deg).astype(np.int64)
    last = np.floor((start + length - _EDGE_DEG) / size_deg).astype(np.int64)
    return first, np.maximum(last - first + 1, 1)


def _expand(counts: Index) -> tuple[Index, Index]:
    """For counts 2, 1: owners 0, 0, 1 and steps 0, 1, 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def spread(records: Records, members: pd.DataFrame) -> Records:
    """One piece for each record, cell and month. `record` says whose, and `share` how much of it.

    A coarse record follows the cells and months of its fleet's finer records.
    """
    box, boxes = records.column("box"), members["box"].to_numpy()
    start = np.searchsorted(boxes, box)
    cells = np.searchsorted(boxes, box, side="right") - start
    first_month = records.column("first_month").astype(np.int64)
    months = records.column("last_month") - first_month + 1
    record, step = _expand(cells * months)
    member = start[record] + step // months[record]
    month = first_month[record] + step % months[record]
    cell = members["cell_id"].to_numpy()[member]
    fleet = records.rows.groupby(FLEET, observed=True).ngroup().to_numpy()[record]
    effort = records.column("effort")[record]
    by_cell = _pattern(fleet * 10**6 + cell, effort * (cells[record] == 1), record)
    by_month = _pattern(fleet * MONTHS + month - 1, effort * (months[record] == 1), record)
    area = _shares(np.maximum(members["sea_km2"].to_numpy()[member], 1.0), record)
    share = _shares((by_cell + 0.05 * area) * (by_month + 0.05 / months[record]), record)
    rows = records.rows[_CARRIED].iloc[record].reset_index(drop=True)
    rows[_AMOUNTS] = rows[_AMOUNTS].to_numpy() * share[:, None]
    rows = rows.assign(cell_id=cell, month=month, record=record, share=share)
    rows["exact"] = (cells * months == 1)[record]
    return replace(records, rows=rows, kg=records.kg[record] * share[:, None])


def _pattern(key: Index, effort: Array, record: Index) -> Array:
    position, distinct = pd.factorize(key)
    return _shares(sum_by(position, effort, len(distinct))[position], record)


def _shares(values: Array, record: Index) -> Array:
    return ratio(values, sum_by(record, values, 0)[record])
