"""The arguments of s(), te() and ti(), with mgcv's defaults."""

import itertools
import math
from dataclasses import dataclass

from catchgrid.gam.errors import FormulaError
from catchgrid.gam.formula.expressions import check_variable, whole_number
from catchgrid_etl.formula.syntax import Node

# For each basis, the fewest functions of one variable with which it can be built.
_SMALLEST_K = {"tp": 3, "cr": 3, "cc": 4, "ps": 4, "re": 0}
# mgcv's default k: for s() of one and of two variables, and for each variable of te() or ti().
_DEFAULT_K = {1: 10, 2: 30}
_DEFAULT_TENSOR_K = 5
# The most coefficients in one smooth, since a fit's time grows as their cube. A judgement.
_MAX_COLUMNS = 2000


@dataclass(frozen=True)
class Margin:
    """One basis of a smooth: its variables, its `bs`, such as "cr", and its size `k`."""

    variables: tuple[Node, ...]
    basis: str
    k: int


@dataclass(frozen=True)
class SmoothSpec:
    """A smooth as the formula asks for it.

    Attributes:
        kind: "s", "te" or "ti".
        margins: One for s(); otherwise one for each variable, unless `d` pairs some.
        by: The factor that splits it, or the number that multiplies it.
    """

    kind: str
    margins: tuple[Margin, ...]
    by: Node | None

    @property
    def variables(self) -> tuple[Node, ...]:
        return tuple(variable for margin in self.margins for variable in margin.variables)

    @property
    def is_random_effect(self) -> bool:
        return self.margins[0].basis == "re"

    @property
    def label(self) -> str:
        """Its name without its options, such as "s(depth):gear"."""
        inner = ",".join(map(str, self.variables))
        return f"{self.kind}({inner})" + (f":{self.by}" if self.by else "")


def read_smooth(call: Node) -> SmoothSpec:
    """Check a call of s(), te() or ti(), and fill in its defaults."""
    variables = tuple(check_variable(node) for node in call.operands if node.kind != "keyword")
    if not variables or len(set(variables)) < len(variables):
        raise FormulaError(f"{call}: give one or more different variables")
    options = _options(call)
    tensor = call.value != "s"
    groups = _groups(call, variables, options.get("d")) if tensor else [variables]
    bases = _per_margin(options.get("bs"), call, len(groups))
    sizes = _per_margin(options.get("k"), call, len(groups))
    margins = tuple(_margin(call, *parts) for parts in zip(groups, bases, sizes, strict=True))
    if math.prod(margin.k for margin in margins) > _MAX_COLUMNS:
        raise FormulaError(f"{call} has over {_MAX_COLUMNS} coefficients; lower k")
    by = check_variable(options["by"]) if "by" in options else None
    if margins[0].basis == "re" and (by or "k" in options):
        raise FormulaError(f"{call}: a random effect takes neither by nor k")
    return SmoothSpec(call.value, margins, by)


def _options(call: Node) -> dict[str, Node]:
    options: dict[str, Node] = {}
    tensor_options = () if call.value == "s" else ("d",)
    for node in call.operands:
        if node.kind != "keyword":
            continue
        if node.value not in ("bs", "k", "by", *tensor_options) or node.value in options:
            raise FormulaError(
                f"{call}: the options are bs, k and by, and d in te() or ti(), once each; "
                f"found {node}"
            )
        options[node.value] = node.operands[0]
    return options


def _groups(call: Node, variables: tuple[Node, ...], d: Node | None) -> list[tuple[Node, ...]]:
    """Share a tensor's variables out among its margins: one each, or as many as `d` says."""
    sizes = [1] * len(variables)
    if d is not None:
        sizes = [whole_number(size, call, 1, 2) for size in (d.operands if d.is_call("c") else [d])]
    if sum(sizes) != len(variables):
        raise FormulaError(
            f"{call}: d must add up to the number of variables, as d=c(2,1) does to 3"
        )
    ends = itertools.accumulate(sizes)
    return [variables[end - size : end] for size, end in zip(sizes, ends, strict=True)]


def _per_margin(option: Node | None, call: Node, count: int) -> list[Node | None]:
    """Give an option's value for each of `count` margins; a single value serves them all."""
    if option is None or not option.is_call("c"):
        return [option] * count
    if len(option.operands) not in (1, count):
        raise FormulaError(f"{call}: {option} must have one value, or one for each margin")
    return [*option.operands] * (count // len(option.operands))


def _margin(call: Node, variables: tuple[Node, ...], bs: Node | None, k: Node | None) -> Margin:
    """Check one margin's `bs` and `k`, and fill in their defaults."""
    tensor = call.value != "s"
    if bs and (bs.kind != "text" or bs.value not in _SMALLEST_K):
        raise FormulaError(f"{call}: bs must be one of {', '.join(map(repr, _SMALLEST_K))}")
    default_basis = "cr" if tensor and len(variables) == 1 else "tp"
    basis = bs.value if bs else default_basis
    if basis == "re":
        if tensor:
            raise FormulaError(f"{call}: write a random effect as s(..., bs='re')")
        return Margin(variables, basis, 0)
    most_variables = 2 if basis == "tp" else 1
    if len(variables) > most_variables:
        raise FormulaError(f"{call}: too many variables for bs='{basis}'; use te()")
    if k is None:
        count = len(variables)
        return Margin(variables, basis, _DEFAULT_TENSOR_K**count if tensor else _DEFAULT_K[count])
    smallest = _SMALLEST_K[basis] + len(variables) - 1
    return Margin(variables, basis, whole_number(k, call, smallest, _MAX_COLUMNS))
