"""Where a borrower may have fished, and what it caught there."""

from typing import NamedTuple

import numpy as np

from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.cell_months import key_of
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import ratio


class Pattern(NamedTuple):
    """Some cells' shares of a year's effort.

    Attributes:
        keys: The cell-months, in rising order.
        share: Each one's share of the effort; they sum to 1.
        rates: Catch rates, cell-months × species. Only their ratios within a species count.
    """

    keys: Index
    share: Array
    rates: Array

    @classmethod
    def of(cls, cell_ids: Index, effort: Array, rates: Array) -> "Pattern":
        """Keep the cell-months that have effort.

        Args:
            cell_ids: The cells, in rising order.
            effort: Cells × months, on any scale.
            rates: Cells × months × species. One month stands for all twelve.
        """
        cell, month = np.nonzero(effort)
        rates = np.broadcast_to(rates, (len(cell_ids), MONTHS, rates.shape[-1]))
        return cls(
            key_of(cell_ids[cell], month + 1), shares(effort[cell, month]), rates[cell, month]
        )

    @classmethod
    def of_catch(cls, cell_ids: Index, kg: Array, seasons: Array) -> "Pattern":
        """Let effort follow a catch, cells × species, and share it out by cells × months."""
        cell_kg = kg.sum(axis=1, keepdims=True)
        return cls.of(cell_ids, cell_kg * seasons, ratio(kg, cell_kg)[:, None, :])

    def only(self, kept: Mask) -> "Pattern":
        """Give all the effort to some of the cell-months."""
        return Pattern(self.keys[kept], shares(self.share[kept]), self.rates[kept])


def spread_species(kg: Array, where: Array, otherwise: Array) -> Array:
    """Spread each species' `kg` over places, as its column of `where` or, if that is empty, as the
    one column `otherwise`.

    Returns kg, places × species.
    """
    weights = np.where(where.any(axis=0), where, otherwise[:, None])
    return np.asarray(weights * ratio(kg, weights.sum(axis=0)))
