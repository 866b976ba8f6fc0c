"""Where each term's coefficients and smoothing parameters sit."""

from collections.abc import Sequence

import numpy as np

from catchgrid.gam.bases.blocks import Block
from catchgrid.gam.bases.random_effects import RandomEffect
from catchgrid.gam.errors import GamError
from catchgrid.gam.formula.columns import Columns
from catchgrid.gam.formula.terms import Formula
from catchgrid_etl.arrays import Array


class CoefficientLayout:
    """The blocks of a model, and their places among its coefficients.

    Attributes:
        formula: The parsed formula.
        blocks: In the formula's order, which is that of the smoothing parameters.
        stored: The same blocks in the order of the coefficients. The matrix keeps its last
            block diagonal if it can, so the largest random intercept goes last.
        spans: For each block's label, its coefficients.
        names: Of all the coefficients.
        sp_labels: Of all the smoothing parameters.
    """

    def __init__(self, formula: Formula, blocks: Sequence[Block]) -> None:
        self.formula = formula
        self.blocks = list(blocks)
        self.stored = sorted(self.blocks, key=_diagonal_size)
        self.spans: dict[str, slice] = {}
        self.names: list[str] = []
        for block in self.stored:
            self.spans[block.label] = slice(len(self.names), len(self.names) + block.width)
            self.names += block.names
        self.sp_labels: list[str] = []
        # For each block's label, its smoothing parameters. Blocks with one `id` have the same.
        self._sp_spans: dict[str, slice] = {}
        of_id: dict[str, slice] = {}
        for block in self.blocks:
            shared_id = block.spec.shared_id if block.spec else None
            span = of_id[shared_id] if shared_id in of_id else self._add_sp(block)
            if span.stop - span.start != len(block.penalties):
                raise GamError(f"{block.term} has other penalties than the first smooth of its id")
            self._sp_spans[block.label] = span
            if shared_id is not None:
                of_id[shared_id] = span

    def _add_sp(self, block: Block) -> slice:
        """Name a block's smoothing parameters, and give their places."""
        start = len(self.sp_labels)
        count = len(block.penalties)
        if count == 1:
            self.sp_labels.append(block.label)
        else:
            self.sp_labels += [f"{block.label}{number + 1}" for number in range(count)]
        return slice(start, start + count)

    def penalties(self) -> Array:
        """Give the diagonal of every penalty, as [smoothing parameter, coefficient]."""
        penalties = np.zeros((len(self.sp_labels), len(self.names)))
        for block in self.blocks:
            penalties[self._sp_spans[block.label], self.spans[block.label]] = block.penalties
        return penalties

    def with_own_sp(self, given: Array) -> Array:
        """Put the `sp` that smooths give in the formula over the caller's. NaN is estimated."""
        sp = given.copy()
        for block in self.blocks:
            if block.spec and block.spec.sp:
                own = np.array(block.spec.sp)
                if len(own) != len(block.penalties):
                    raise GamError(f"{block.term}: sp needs {len(block.penalties)} values")
                sp[self._sp_spans[block.label]] = np.where(own < 0, np.nan, own)
        return sp

    def offset(self, columns: Columns, exclude: Sequence[str] = ()) -> Array:
        """Add up each row's offsets, but for those whose labels are in `exclude`."""
        total = np.zeros(len(columns))
        for call in self.formula.offsets:
            if str(call) not in exclude:
                total += columns.numbers(call.operands[0])
        return total

    def resolve(self, labels: Sequence[str]) -> list[str]:
        """Find the labels of the blocks and offsets that a caller means. Spaces do not count.

        A `by` term's name means all its levels, and "offset" means every offset.
        """
        if isinstance(labels, str):
            labels = [labels]
        known = [(block.label, block.term) for block in self.blocks]
        known += [(str(call), "offset") for call in self.formula.offsets]
        found = []
        for label in labels:
            meant = [
                own for own, term in known if _unspaced(label) in (_unspaced(own), _unspaced(term))
            ]
            if not meant:
                terms = ", ".join(own for own, _ in known)
                raise GamError(f"the model has no term {label!r}; it has {terms}")
            found += meant
        return found


def _unspaced(label: str) -> str:
    return label.replace(" ", "")


def _diagonal_size(block: Block) -> int:
    """Count the levels of a random intercept; 0 for any other block."""
    return block.width if isinstance(block, RandomEffect) and block.is_intercept else 0
