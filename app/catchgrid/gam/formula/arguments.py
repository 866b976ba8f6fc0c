"""The arguments of a call, as R writes them: by name or position, with c(), TRUE, NA and NULL."""

import math
from collections.abc import Sequence

from catchgrid.gam.errors import FormulaError
from catchgrid_etl.arrays import Array
from catchgrid_etl.formula.arithmetic import calculate, check_arithmetic
from catchgrid_etl.formula.syntax import Node

_FLAGS = {"TRUE": True, "T": True, "1": True, "FALSE": False, "F": False, "0": False}


def is_blank(node: Node) -> bool:
    """Say whether an argument is NA or NULL, which asks for its default."""
    return node.kind == "name" and node.value in ("NA", "NULL")


def named_arguments(call: Node, names: Sequence[str]) -> dict[str, Node]:
    """Gather the arguments that are given by name, less the blank ones. Each must be in `names`."""
    found: dict[str, Node] = {}
    for node in call.operands:
        if node.kind != "keyword":
            continue
        if node.value not in names or node.value in found:
            raise FormulaError(
                f"{call}: the options are {', '.join(names)}, once each; found {node}"
            )
        found[node.value] = node.operands[0]
    return {name: node for name, node in found.items() if not is_blank(node)}


def matched_arguments(call: Node, names: Sequence[str]) -> dict[str, Node]:
    """Name every argument as R does: those without a name take the remaining `names` in order."""
    found = named_arguments(call, names)
    taken = [node.value for node in call.operands if node.kind == "keyword"]
    left = [name for name in names if name not in taken]
    unnamed = [node for node in call.operands if node.kind != "keyword"]
    if len(unnamed) > len(left):
        raise FormulaError(f"{call}: too many arguments; it takes {', '.join(names)}")
    for name, node in zip(left, unnamed, strict=False):
        if not is_blank(node):
            found[name] = node
    return found


def items(node: Node) -> tuple[Node, ...]:
    """List what is in c() or list(). Anything else is a list of one."""
    return node.operands if node.is_call("c", "list") else (node,)


def number(node: Node, owner: Node) -> float:
    """Read a number, or arithmetic on numbers. `owner` is the call that a refusal names."""
    if node.names() or node.kind == "text" or node.is_call("c", "list"):
        raise FormulaError(f"{owner}: write a number in place of {node}")
    value = float(calculate(check_arithmetic(node), dict[str, Array]().__getitem__))
    if not math.isfinite(value):
        raise FormulaError(f"{owner}: {node} is not a finite number")
    return value


def numbers(node: Node, owner: Node) -> tuple[float, ...]:
    """Read one number, or several in c()."""
    return tuple(number(item, owner) for item in items(node))


def whole_number(node: Node, owner: Node, low: int, high: int) -> int:
    """Read a whole number from `low` to `high`."""
    value = number(node, owner)
    if not low <= value <= high or value % 1:
        raise FormulaError(f"{owner}: {node} must be a whole number from {low} to {high}")
    return int(value)


def flag(node: Node | None, owner: Node) -> bool:
    """Read TRUE or FALSE; FALSE if the argument was not given."""
    if node is None:
        return False
    if node.kind not in ("name", "number") or node.value not in _FLAGS:
        raise FormulaError(f"{owner}: {node} must be TRUE or FALSE")
    return _FLAGS[node.value]
