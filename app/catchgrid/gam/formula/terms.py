"""A syntax tree to the terms of a model, by the rules of Wilkinson & Rogers (1973).

a:b is an interaction, a*b is a + b + a:b, (a + b)^2 is (a + b)*(a + b), and - removes a term.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache

from catchgrid.gam.errors import FormulaError
from catchgrid.gam.formula.arguments import whole_number
from catchgrid.gam.formula.curves import CURVES, read_curve
from catchgrid.gam.formula.expressions import as_formula_error, check_variable
from catchgrid.gam.formula.smooth_spec import SmoothSpec, read_smooth, with_shared_bases
from catchgrid_etl.formula.arithmetic import check_arithmetic
from catchgrid_etl.formula.syntax import Node, parse_sides

# The variables of one term: one for a main effect, and more for an interaction.
Term = tuple[Node, ...]
_SMOOTHS = ("s", "te", "ti")
# Limits far above any real model, so that a slip is refused and does not run for hours.
_MAX_TERMS = 500
_MAX_PRODUCTS = 10 * _MAX_TERMS  # of two sums, before repeats are removed
_MAX_INTERACTION_ORDER = 9


@dataclass(frozen=True)
class Formula:
    """A checked formula.

    Attributes:
        text: As it was written.
        response: None if it has only a right-hand side.
        intercept: Whether it has one.
        parametric: The unpenalised terms, main effects first.
        smooths: The calls of s(), te() and ti().
        offsets: The calls of offset().
    """

    text: str
    response: Node | None
    intercept: bool
    parametric: tuple[Term, ...]
    smooths: tuple[SmoothSpec, ...]
    offsets: tuple[Node, ...]

    def columns(self) -> list[str]:
        """List the names that the formula reads, on either side, each once."""
        nodes = [self.response, *self.offsets]
        for term in self.parametric:
            nodes += [read_curve(node).variable if node.is_call(*CURVES) else node for node in term]
        for smooth in self.smooths:
            nodes += [*smooth.variables, smooth.by]
        names = []
        for node in filter(None, nodes):
            names += node.names()
        return list(dict.fromkeys(names))


@lru_cache(maxsize=256)
@as_formula_error()
def parse(text: str) -> Formula:
    """Read and check a formula, or raise `FormulaError`."""
    response, right = parse_sides(text)
    terms, intercept = expand_sum(right)
    parametric = []
    smooths = []
    offsets = []
    for term in sorted(terms, key=len):
        if len(term) == 1 and term[0].is_call(*_SMOOTHS):
            smooths.append(read_smooth(term[0]))
        elif len(term) == 1 and term[0].is_call("offset"):
            offsets.append(_check_offset(term[0]))
        else:
            parametric.append(tuple(map(_check_parametric, term)))
    labels = [smooth.label for smooth in smooths]
    repeated = [label for label in labels if labels.count(label) > 1]
    if repeated:
        raise FormulaError(f"{repeated[0]} is in the formula twice")
    if not (intercept or parametric or smooths):
        raise FormulaError("the formula has nothing to estimate")
    if response:
        _check_response(response)
    shared = with_shared_bases(smooths)
    return Formula(text, response, intercept, tuple(parametric), shared, tuple(offsets))


def _check_response(node: Node) -> None:
    if not node.is_call("cbind"):
        check_variable(check_arithmetic(node))
        return
    if len(node.operands) != 2:
        raise FormulaError(f"{node}: write cbind(successes, failures)")
    for counts in node.operands:
        check_variable(check_arithmetic(counts))


def _check_offset(call: Node) -> Node:
    if len(call.operands) != 1:
        raise FormulaError(f"{call}: offset takes one argument")
    check_variable(check_arithmetic(call.operands[0]))
    return call


def _check_parametric(node: Node) -> Node:
    if node.is_call(*_SMOOTHS, "offset"):
        raise FormulaError(f"{node} cannot be in an interaction; smooths take by= or te()")
    if node.is_call("t2"):
        raise FormulaError(f"{node}: catchgrid has no t2(); te() is the nearest smooth")
    if node.is_call(*CURVES):
        read_curve(node)
        return node
    return check_variable(node)


def expand_sum(node: Node) -> tuple[list[Term], bool]:
    """Expand a right-hand side into its terms, as written, and say whether it has an intercept.

    This outermost sum is the only place where 0 and 1 may stand.
    """
    terms: list[Term] = []
    intercept = True
    symbol = "+"
    if node.is_operator("+", "-"):
        if len(node.operands) == 2:
            terms, intercept = expand_sum(node.operands[0])
        symbol = node.value
        node = node.operands[-1]
    if node.kind == "number" and node.value in ("0", "1"):
        return terms, symbol + node.value in ("+1", "-0")
    return _combine(symbol, terms, _expand(node)), intercept


def _expand(node: Node) -> list[Term]:
    """Expand a part of a formula into its terms."""
    if node.kind in ("name", "call"):
        return [(node,)]
    if node.kind == "brackets":
        return _expand(node.operands[0])
    if node.is_operator("^"):
        base = _expand(node.operands[0])
        order = whole_number(node.operands[1], node, 1, _MAX_INTERACTION_ORDER)
        terms = base
        for _ in range(order - 1):
            terms = _combine("*", terms, base)
        if len(base) == 1:  # R quietly reads x^2 as x, which is never what was meant
            raise FormulaError(f"{node}: write I({node}) or poly() for a power")
        return terms
    if node.is_operator("+", "-", ":", "*") and len(node.operands) == 2:
        return _combine(node.value, _expand(node.operands[0]), _expand(node.operands[1]))
    raise FormulaError(f"{node} is not a term; put arithmetic inside I()")


def _combine(symbol: str, left: list[Term], right: list[Term]) -> list[Term]:
    """Join two lists of terms by +, -, : or *. a:b and b:a are the same term."""
    if symbol == "-":
        removed = {frozenset(term) for term in right}
        if any(node.is_call("offset") for term in right for node in term):
            raise FormulaError("an offset cannot be subtracted; write + offset(-x)")
        return [term for term in left if frozenset(term) not in removed]
    terms = []
    if symbol in ("+", "*"):
        terms += left + right
    if symbol in (":", "*"):
        if len(left) * len(right) > _MAX_PRODUCTS:
            raise FormulaError("the formula expands to too many terms")
        terms += [tuple(dict.fromkeys(a + b)) for a, b in itertools.product(left, right)]
    distinct: dict[frozenset[Node], Term] = {}
    for term in terms:
        distinct.setdefault(frozenset(term), term)
    if len(distinct) > _MAX_TERMS:
        raise FormulaError("the formula expands to too many terms")
    return list(distinct.values())
