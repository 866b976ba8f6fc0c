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
    def __init__(self, formula: Formula, blocks: Sequence[Block]) -> None:
        self.formula, self.blocks = formula, list(blocks)
        # The matrix keeps its last block diagonal if it can, so the largest such goes last.
        self.stored = sorted(self.blocks, key=_diagonal_size)
        self.spans: dict[str, slice] = {}
        self.names: list[str] = []
        for block in self.stored:
            self.spans[block.label] = slice(len(self.names), len(self.names) + block.width)
            self.names += block.names
        self.sp_labels = [
            block.label + (str(row + 1) if len(block.penalties) > 1 else "")
            for block in self.blocks
            for row in range(len(block.penalties))
        ]

    def penalties(self) -> Array:
        """One diagonal for each smoothing parameter, in the order of the formula."""
        penalties, row = np.zeros((len(self.sp_labels), len(self.names))), 0
        for block in self.blocks:
            penalties[row : row + len(block.penalties), self.spans[block.label]] = block.penalties
            row += len(block.penalties)
        return penalties

    def offset(self, columns: Columns, exclude: Sequence[str] = ()) -> Array:
        total = np.zeros(len(columns))
        for call in self.formula.offsets:
            if str(call) not in exclude:
                total += columns.numbers(call.operands[0])
        return total

    def resolve(self, labels: Sequence[str]) -> list[str]:
        """The labels of the blocks and offsets meant; spaces do not count."""
        known = [(block.label, block.term) for block in self.blocks]
        known += [(str(call), "offset") for call in self.formula.offsets]
        found = []
        for label in [labels] if isinstance(labels, str) else labels:
            meant = [own for own, term in known if _bare(label) in (_bare(own), _bare(term))]
            if not meant:
                terms = ", ".join(own for own, _ in known)
                raise GamError(f"the model has no term {label!r}; it has {terms}")
            found += meant
        return found


def _bare(label: str) -> str:
    return label.replace(" ", "")


def _diagonal_size(block: Block) -> int:
    return block.width if isinstance(block, RandomEffect) and not block.slopes else 0
