"""The checks that a model's formula makes on its variables."""

from collections.abc import Iterator
from contextlib import contextmanager

from catchgrid.gam.errors import FormulaError
from catchgrid_etl.formula.arithmetic import check_arithmetic
from catchgrid_etl.formula.syntax import ExpressionError, Node

# As a smooth's `by`, these give no smooth to their first level. Elsewhere they are plain factors.
ORDERED_FACTORS = ("ordered", "as.ordered")
FACTORS = ("factor", "as.factor", *ORDERED_FACTORS)


@contextmanager
def as_formula_error() -> Iterator[None]:
    """Raise the parser's refusals as `FormulaError`, which is what users of `gam` catch."""
    try:
        yield
    except ExpressionError as error:
        raise FormulaError(str(error)) from None


def check_variable(node: Node) -> Node:
    """Refuse all but arithmetic on one column or more, perhaps in factor(); give it back."""
    if node.is_call(*FACTORS):
        if len(node.operands) != 1:
            raise FormulaError(f"{node}: {node.value} takes one argument")
        check_arithmetic(node.operands[0])
    else:
        check_arithmetic(node)
    if not node.names():
        raise FormulaError(f"{node} names no column")
    return node
