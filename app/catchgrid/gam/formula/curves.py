"""The arguments of poly() and ns(), which are curves without a penalty."""

from dataclasses import dataclass

from catchgrid.gam.errors import FormulaError
from catchgrid.gam.formula import arguments
from catchgrid.gam.formula.expressions import check_variable
from catchgrid_etl.formula.arithmetic import check_arithmetic
from catchgrid_etl.formula.syntax import Node

CURVES = ("poly", "ns")
# Limits far above any real model.
_MAX_POLYNOMIAL_DEGREE = 20
_MAX_SPLINE_DF = 200


@dataclass(frozen=True)
class CurveSpec:
    """A call of poly() or ns().

    Attributes:
        variable: What it is a curve of.
        size: How many columns it has: the degree, or the degrees of freedom.
        raw: Whether a polynomial is of plain powers, and not orthogonal.
        knots: A spline's inner knots, if they were given.
        ends: Its boundary knots, if they were given.
    """

    variable: Node
    size: int
    raw: bool = False
    knots: tuple[float, ...] = ()
    ends: tuple[float, ...] = ()


def read_curve(call: Node) -> CurveSpec:
    """Check poly(x, degree, raw) or ns(x, df, knots, Boundary.knots)."""
    if call.value == "poly":
        return _read_polynomial(call)
    given = arguments.matched_arguments(call, ("x", "df", "knots", "intercept", "Boundary.knots"))
    if "x" not in given or arguments.flag(given.get("intercept"), call):
        raise FormulaError(f"{call}: write ns(variable, df), without an intercept")
    knots = sorted(arguments.numbers(given["knots"], call)) if "knots" in given else []
    size = len(knots) + 1
    if "df" in given and not knots:
        size = arguments.whole_number(given["df"], call, 1, _MAX_SPLINE_DF)
    ends: list[float] = []
    if "Boundary.knots" in given:
        ends = sorted(arguments.numbers(given["Boundary.knots"], call))
        if len(ends) != 2:
            raise FormulaError(f"{call}: give two Boundary.knots")
    return CurveSpec(_variable(given["x"]), size, knots=tuple(knots), ends=tuple(ends))


def _read_polynomial(call: Node) -> CurveSpec:
    given = arguments.matched_arguments(call, ("x", "degree", "raw"))
    unnamed = [node for node in call.operands if node.kind != "keyword"]
    # In R, whatever else is unnamed is a further variable.
    most_unnamed = 1 if "degree" in arguments.named_arguments(call, ("x", "degree", "raw")) else 2
    if "x" not in given or "degree" not in given or len(unnamed) > most_unnamed:
        raise FormulaError(f"{call}: write poly(variable, degree), with one variable")
    degree = arguments.whole_number(given["degree"], call, 1, _MAX_POLYNOMIAL_DEGREE)
    return CurveSpec(_variable(given["x"]), degree, raw=arguments.flag(given.get("raw"), call))


def _variable(node: Node) -> Node:
    return check_variable(check_arithmetic(node))
