"""The arithmetic that a formula may do on columns: a closed list of functions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from catchgrid_etl.arrays import Array
from catchgrid_etl.formula.syntax import ExpressionError, Node

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "I": np.positive,
    "abs": np.abs,
    "as.numeric": np.positive,
    "cos": np.cos,
    "exp": np.exp,
    "floor": np.floor,
    "log": np.log,
    "log10": np.log10,
    "log1p": np.log1p,
    "log2": np.log2,
    "sin": np.sin,
    "sqrt": np.sqrt,
}
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


def check_arithmetic(node: Node) -> Node:
    """Refuse anything that `calculate` could not work out, and give the node back."""
    if node.kind == "call":
        if node.value not in _FUNCTIONS:
            raise ExpressionError(f"{node}: the functions allowed here are {', '.join(_FUNCTIONS)}")
        if len(node.operands) != 1:
            raise ExpressionError(f"{node}: {node.value} takes one argument")
    elif node.kind in ("text", "keyword") or node.is_operator(":"):
        raise ExpressionError(f"{node} is not arithmetic on columns")
    for operand in node.operands:
        check_arithmetic(operand)
    return node


def calculate(node: Node, column: Callable[[str], Array]) -> Array:
    """Work out checked arithmetic; `column` gives the values for a name. It may give NaN."""
    if node.kind == "number":
        return np.array(float(node.value))
    if node.kind == "name":
        return column(node.value)
    values = [calculate(operand, column) for operand in node.operands]
    with np.errstate(all="ignore"):
        if node.kind == "call":
            result = _FUNCTIONS[node.value](values[0])
        elif len(values) == 2:
            result = _OPERATORS[node.value](*values)
            # A comparison would otherwise turn an undefined value into an innocent 0.
            result = np.where(np.isnan(values[0]) | np.isnan(values[1]), np.nan, result)
        else:
            result = -values[0] if node.value == "-" else values[0]
    return np.asarray(result, dtype=float)
