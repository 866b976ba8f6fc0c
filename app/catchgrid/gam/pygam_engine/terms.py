"""The stock pyGAM terms that come nearest to a formula's smooths."""

import math
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.gam.bases.blocks import Block, TermTable, by_levels, by_multiplier
from catchgrid.gam.bases.margins import Knots, margin_basis
from catchgrid.gam.bases.random_effects import RandomEffect
from catchgrid.gam.errors import GamError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.smooth_spec import SmoothSpec
from catchgrid_etl.arrays import Array, Index

# pyGAM's splines are cubic, and it needs more of them than their order.
_FEWEST_SPLINES = 4


class PygamSmooth(Block):
    """P-splines on each variable, cyclic if the formula's basis is, and their tensor product.

    Args:
        spec: The smooth, as the formula has it.
        margins: For each variable, the keyword arguments of pyGAM's `s`.
        levels: Of the `by` factor, if there is one.
        level: Which of those levels this block is for.
    """

    spec: SmoothSpec

    def __init__(
        self,
        spec: SmoothSpec,
        margins: list[dict[str, Any]],
        levels: "pd.Index[Any] | None" = None,
        level: int = 0,
    ) -> None:
        self.name_after(spec, levels, level)
        self.margins = margins
        self.number_columns(math.prod(margin["n_splines"] for margin in margins))
        # pyGAM applies its own penalty; this one only marks the columns as having one.
        self.penalties = np.ones((1, self.width))

    def features(self, columns: Columns, rows: Index) -> Array:
        """Give pyGAM's input in some rows: the variables, then the multiplier if there is one."""
        values = [columns.numbers(node)[rows] for node in self.spec.variables]
        if self.spec.by:
            values.append(by_multiplier(self, columns, rows))
        return np.column_stack(values)

    def pygam_term(self, first: int, lam: float) -> Any:
        """Make pyGAM's term for features from column `first` on, with the smoothing `lam`."""
        from pygam import s, te

        by = first + len(self.margins) if self.spec.by else None
        if len(self.margins) == 1:
            return s(first, lam=lam, by=by, **self.margins[0])
        splines = [s(first + i, lam=lam, **margin) for i, margin in enumerate(self.margins)]
        return te(*splines, by=by)

    def table(self, columns: Columns) -> TermTable:
        nodes = list(self.spec.variables)
        if self.spec.by:
            nodes.append(self.spec.by)
        distinct = columns.distinct(nodes)
        values = self.pygam_term(0, 0).build_columns(self.features(columns, distinct.rows))
        return TermTable.of(distinct.index, values.toarray())


def pygam_blocks(spec: SmoothSpec, columns: Columns, knots: Knots, select: bool) -> list[Block]:
    """Do the job of `smooth_blocks` with pyGAM's terms."""
    if select or spec.kind == "ti":
        raise GamError("stock pyGAM has neither ti() nor select=True; use the default engine")
    unusual = [one for one in spec.margins if one.fixed or one.basis in ("ts", "cs", "ds", "sos")]
    if unusual or spec.shared_id or spec.is_factor_smooth:
        raise GamError(f"{spec.label}: stock pyGAM has no such smooth; use the default engine")
    levels, numbers = by_levels(spec, columns)
    if spec.is_random_effect:
        return [RandomEffect(spec, columns, levels, level) for level in numbers]
    margins = []
    for margin in spec.margins:
        margin_basis(spec, margin, columns, knots)  # both engines refuse the same data and knots
        cyclic = margin.basis == "cc"
        # A surface becomes a tensor product with about k coefficients in all.
        size = math.ceil(margin.k ** (1 / len(margin.variables)))
        if cyclic:  # its last knot is its first
            size -= 1
        for node in margin.variables:
            reach = np.asarray(knots.get(str(node), columns.numbers(node)), dtype=float)
            margins.append(
                {
                    "n_splines": max(size, _FEWEST_SPLINES),
                    "basis": "cp" if cyclic else "ps",
                    "edge_knots": np.array([reach.min(), reach.max()]),
                }
            )
    return [PygamSmooth(spec, margins, levels, level) for level in numbers]
