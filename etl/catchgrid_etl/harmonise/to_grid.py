"""Strata of any square and period, laid on the grid's cells and months with their totals kept.

A box is a square as filed, which many strata share. Its members are the sea cells that it meets.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.cells import cell_id
from catchgrid_etl.harmonise.strata import FLEET, MONTHS, CatchRecords
from catchgrid_etl.harmonise.sums import ratio, sum_by

_BOX = ["west", "south", "width_deg", "height_deg"]
# The columns that a stratum's pieces divide between them, and all those that they take from it.
_DIVIDED = ["effort", "effort_se", "excess_effort", "other_kg", "weight_se_kg"]
_CARRIED = [*FLEET, "year", "catch_known", "implied_by", "converted", *_DIVIDED]

_EDGE_DEG = 1e-6  # a box that only touches a cell's edge does not meet the cell
_CELL_IDS = 10**6  # above the largest cell id
_LEAST_SEA_KM2 = 1.0  # so that a box of slivers of coast still has an area to divide
# The weight of an even spread, against 1 for the fleet's own pattern. It is a judgement: small,
# so that it decides only where the fleet has no finer strata.
_EVEN_WEIGHT = 0.05


class Boxes(NamedTuple):
    """Where the strata lie on the grid.

    Attributes:
        of_stratum: The number of each stratum's box.
        members: Rows of box, cell_id, region and sea_km2, in order of box. A box that has no sea
            has no rows.
    """

    of_stratum: Index
    members: pd.DataFrame

    def at_sea(self) -> Mask:
        """Mark the strata that have cells."""
        return np.isin(self.of_stratum, self.members["box"])

    def regions(self) -> np.ndarray:
        """Give each stratum's region, which is missing if it has no cells."""
        by_box = self.members.groupby("box")["region"].first()
        return by_box.reindex(self.of_stratum).to_numpy()


def nearest_sea(
    strata: pd.DataFrame, cells: pd.DataFrame, size_deg: int, movable: Mask
) -> tuple[Boxes, Mask]:
    """Find each stratum's sea cells or, for one that is just ashore, the sea cells beside it.

    A position one cell inland is a slip, and the effort was real. One further off gets no cells.

    Args:
        strata: Has west, south, width_deg and height_deg.
        cells: The grid's sea cells by id, with region and sea_km2.
        size_deg: The size of those cells.
        movable: The strata that may be moved; not those that lie in another ocean.

    Returns:
        The boxes, and the strata that were moved.
    """
    boxes = _sea_cells(strata, cells, size_deg)
    ashore = movable & ~boxes.at_sea()
    if ashore.any():
        margin_deg = [-size_deg, -size_deg, 2 * size_deg, 2 * size_deg]
        boxes = _sea_cells(strata[_BOX] + np.outer(ashore, margin_deg), cells, size_deg)
    return boxes, ashore & boxes.at_sea()


def own_grounds(strata: pd.DataFrame, boxes: Boxes) -> tuple[Boxes, Mask]:
    """Give strata without a position the cells of their flag's nearest year, in its main region.

    Returns the boxes, with a new one for each such flag and year, and the strata that got cells.
    """
    placeless = strata["west"].isna().to_numpy()
    if not placeless.any():
        return boxes, placeless
    box = boxes.of_stratum.copy()
    fished = strata[["flag", "year"]].assign(box=box).drop_duplicates().merge(boxes.members)
    members = [boxes.members]
    for _, lost in strata[placeless].groupby(["flag", "year"]):
        grounds = fished[fished["flag"] == lost["flag"].iloc[0]]
        if grounds.empty:
            continue
        years_apart = (grounds["year"] - lost["year"].iloc[0]).abs()
        grounds = grounds[years_apart == years_apart.min()]
        main_region = grounds["region"].mode()[0]
        grounds = grounds[grounds["region"] == main_region].drop_duplicates("cell_id")
        new_box = box.max() + 1
        box[lost.index] = new_box
        members.append(grounds[boxes.members.columns].assign(box=new_box))
    boxes = Boxes(box, pd.concat(members))
    return boxes, placeless & boxes.at_sea()


def any_grounds(strata: pd.DataFrame, boxes: Boxes, cells: pd.DataFrame) -> tuple[Boxes, Mask]:
    """Give strata that still have no position the cells of all others or, if there are none, all.

    Returns the boxes, with one more, and the strata that got its cells.
    """
    lost = strata["west"].isna().to_numpy() & ~boxes.at_sea()
    if not lost.any():
        return boxes, lost
    fished = cells.index.isin(boxes.members["cell_id"])
    grounds = cells[fished] if fished.any() else cells
    new_box = boxes.of_stratum.max() + 1
    members = (
        grounds[["region", "sea_km2"]].rename_axis("cell_id").reset_index().assign(box=new_box)
    )
    return Boxes(
        np.where(lost, new_box, boxes.of_stratum), pd.concat([boxes.members, members])
    ), lost


def _sea_cells(strata: pd.DataFrame, cells: pd.DataFrame, size_deg: int) -> Boxes:
    """Find the `cells` in each stratum's box. One across two regions goes to its larger part."""
    box = strata.groupby(_BOX, sort=False, dropna=False).ngroup().to_numpy()
    first_of_box = np.unique(box, return_index=True)[1]
    squares = strata[_BOX].iloc[first_of_box].reset_index(drop=True).dropna()
    west, south, width_deg, height_deg = squares.to_numpy(float).T
    first_column, columns = _span(west, width_deg, size_deg)
    first_row, rows = _span(south, height_deg, size_deg)

    square, step = _expand(columns * rows)
    column = first_column[square] + step % columns[square]
    row = first_row[square] + step // columns[square]
    lon = ((column + 0.5) * size_deg + 180) % 360 - 180
    lat = np.clip((row + 0.5) * size_deg, -89.5, 89.5)
    members = pd.DataFrame({"box": squares.index[square], "cell_id": cell_id(size_deg, lon, lat)})
    members = members.join(cells[["region", "sea_km2"]], on="cell_id", how="inner")

    areas = members.groupby(["box", "region"], as_index=False)[["sea_km2"]].sum()
    larger = areas.sort_values("sea_km2", kind="stable").drop_duplicates("box", keep="last")
    members = members.merge(larger[["box", "region"]]).sort_values(["box", "cell_id"])
    return Boxes(np.asarray(box, np.int64), members)


def _span(start_deg: Array, length_deg: Array, size_deg: int) -> tuple[Index, Index]:
    """Find the first cell that each side of a box meets, and how many. A point meets one."""
    first = np.floor((start_deg + _EDGE_DEG) / size_deg).astype(np.int64)
    last = np.floor((start_deg + length_deg - _EDGE_DEG) / size_deg).astype(np.int64)
    return first, np.maximum(last - first + 1, 1)


def _expand(counts: Index) -> tuple[Index, Index]:
    """Make `count` entries for each owner. Counts 2, 1 give owners 0, 0, 1 and steps 0, 1, 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    starts = np.cumsum(counts) - counts
    return owner, np.arange(len(owner)) - starts[owner]


def spread(strata: CatchRecords, members: pd.DataFrame) -> CatchRecords:
    """Cut each stratum into one piece for each of its cells and months.

    A coarse stratum follows the cells and months of its fleet's finer strata, of all years.

    Args:
        strata: Their column `box` is `Boxes.of_stratum`.
        members: As in `Boxes`.

    Returns:
        The pieces, with cell_id and month; `record`, the position of the piece's stratum;
        `share`, how much of that stratum it is; and `exact`, whether it is the whole of it.
    """
    box = strata.column("box")
    member_box = members["box"].to_numpy()
    first_member = np.searchsorted(member_box, box)
    cell_count = np.searchsorted(member_box, box, side="right") - first_member
    first_month = strata.column("first_month").astype(np.int64)
    month_count = strata.column("last_month") - first_month + 1

    # From here on, arrays run over pieces.
    record, step = _expand(cell_count * month_count)
    member = first_member[record] + step // month_count[record]
    month = first_month[record] + step % month_count[record]
    cell = members["cell_id"].to_numpy()[member]
    fleet = strata.rows.groupby(FLEET, observed=True).ngroup().to_numpy()[record]
    effort = strata.column("effort")[record]

    effort_in_one_cell = effort * (cell_count[record] == 1)
    effort_in_one_month = effort * (month_count[record] == 1)
    by_cell = _fleets_pattern(fleet * _CELL_IDS + cell, effort_in_one_cell, record)
    by_month = _fleets_pattern(fleet * MONTHS + month - 1, effort_in_one_month, record)
    sea_km2 = np.maximum(members["sea_km2"].to_numpy()[member], _LEAST_SEA_KM2)
    cell_weight = by_cell + _EVEN_WEIGHT * _shares_of_record(sea_km2, record)
    month_weight = by_month + _EVEN_WEIGHT / month_count[record]
    share = _shares_of_record(cell_weight * month_weight, record)

    rows = strata.rows[_CARRIED].iloc[record].reset_index(drop=True)
    rows[_DIVIDED] = rows[_DIVIDED].to_numpy() * share[:, None]
    rows = rows.assign(cell_id=cell, month=month, record=record, share=share)
    rows["exact"] = (cell_count * month_count == 1)[record]
    return replace(strata, rows=rows, kg=strata.kg[record] * share[:, None])


def _fleets_pattern(key: Index, effort: Array, record: Index) -> Array:
    """Share each stratum among its pieces as all the effort that has their `key` is shared."""
    group, keys = pd.factorize(key)
    return _shares_of_record(sum_by(group, effort, len(keys))[group], record)


def _shares_of_record(values: Array, record: Index) -> Array:
    return ratio(values, sum_by(record, values)[record])
