"""One margin of a smooth: its basis, its size `k` and its order `m`, with mgcv's defaults."""

import math
from dataclasses import dataclass

from catchgrid.gam.errors import FormulaError
from catchgrid.gam.formula.arguments import flag, number, numbers, whole_number
from catchgrid_etl.formula.syntax import Node

THIN_PLATES = ("tp", "ts")
RADIAL = (*THIN_PLATES, "ds", "sos")
_OF_ONE_VARIABLE = ("cr", "cs", "cc", "ps")
_BASES = (*RADIAL, *_OF_ONE_VARIABLE, "re", "fs")
# The most coefficients in one smooth, since a fit's time grows as their cube. A judgement.
MAX_COLUMNS = 2000
_MAX_ORDER = 6
_MAX_SPHERE_ORDER = 4
_MAX_RADIAL_VARIABLES = 4

# mgcv's default k. Thin plates and Duchon splines have their unpenalised functions and this many
# more, for one variable, for two, and for more.
_THIN_PLATE_WIGGLES = (8, 27, 100)
_DUCHON_WIGGLES = (10, 30, 100)
_DEFAULT_SPHERE_K = 50
_DEFAULT_SPLINE_K = 10
_DEFAULT_TENSOR_K = 5  # for each variable


@dataclass(frozen=True)
class Margin:
    """One basis of a smooth.

    Attributes:
        variables: What it is a function of. Under bs='fs' one of them is the factor.
        basis: Its `bs`, such as "cr". Under bs='fs' it is the basis of each level's curve.
        k: How many functions it has, before any is lost to centring.
        order: For a radial basis, that of the penalty's derivatives. For a P-spline, the degree
            less one. As the first number of `m`.
        second_order: Duchon's s, or the order of a P-spline's differences. As the second.
        wiggles_only: Whether a thin plate leaves out its unpenalised part, as m=c(2,0) asks.
        fixed: Whether it has no penalty.
    """

    variables: tuple[Node, ...]
    basis: str
    k: int
    order: int = 0
    second_order: float = 0
    wiggles_only: bool = False
    fixed: bool = False


def read_basis(call: Node, bs: Node | None, dimension: int) -> str:
    """Check a margin's `bs`, or choose its default."""
    if bs and (bs.kind != "text" or bs.value not in _BASES):
        raise FormulaError(f"{call}: bs must be one of {', '.join(map(repr, _BASES))}")
    if call.value == "s":
        return bs.value if bs else "tp"
    basis = bs.value if bs else "cr"
    if basis in ("re", "fs"):
        raise FormulaError(f"{call}: bs='{basis}' is for s(); in a tensor, give the factor as by")
    # As in mgcv, so that one `bs` can serve a margin of one variable and a margin of two.
    return "tp" if dimension > 1 and basis in ("cr", "cs", "ps") else basis


def read_margin(
    call: Node, variables: tuple[Node, ...], dimension: int, basis: str, options: dict[str, Node]
) -> Margin:
    """Check one margin's `k`, `m` and `fx`, which are in `options` if they were given.

    `dimension` is how many of its variables are numbers.
    """
    if basis == "sos" and dimension != 2:
        raise FormulaError(f"{call}: bs='sos' takes latitude and then longitude, in degrees")
    if dimension > (_MAX_RADIAL_VARIABLES if basis in RADIAL else 1):
        raise FormulaError(f"{call}: too many variables for bs='{basis}'; use te()")
    m = numbers(options["m"], call) if "m" in options else ()
    if len(m) > 2:
        raise FormulaError(f"{call}: m has one number or two")
    order, second_order = _orders(call, basis, dimension, m)
    wiggles_only = basis in THIN_PLATES and m[1:] == (0,)
    if wiggles_only and (call.value != "s" or basis != "tp"):
        raise FormulaError(f"{call}: a second m of 0 is only for s() with bs='tp'")

    smallest, k = _smallest_and_default_k(basis, dimension, order, second_order)
    if call.value != "s":
        k = max(_DEFAULT_TENSOR_K**dimension, smallest)
    if "k" in options and number(options["k"], call) != -1:
        k = whole_number(options["k"], call, smallest, MAX_COLUMNS)
    fixed = flag(options.get("fx"), call)
    return Margin(variables, basis, k, order, second_order, wiggles_only, fixed)


def _orders(call: Node, basis: str, dimension: int, m: tuple[float, ...]) -> tuple[int, float]:
    """Give a margin's `order` and `second_order`. Cubic splines ignore `m`, as mgcv's do."""
    if basis not in (*RADIAL, "ps"):
        return 0, 0
    highest = _MAX_SPHERE_ORDER if basis == "sos" else _MAX_ORDER
    if m and (m[0] % 1 or not 0 <= m[0] <= highest):
        raise FormulaError(f"{call}: m must be a whole number from 0 to {highest}")
    if basis == "sos":
        return int(m[0]) if m else 0, 0
    if basis in THIN_PLATES:
        # An order too low for a continuous surface gives way to the default, as in mgcv.
        is_continuous = m and 2 * m[0] > dimension
        return int(m[0]) if is_continuous else (dimension + 1) // 2 + 1, 0
    order = int(m[0]) if m else 2
    if basis == "ds":
        return order, _duchon_s(call, dimension, order, m[1] if len(m) == 2 else 0)
    differences = m[-1] if m else 2
    if differences % 1 or not 0 <= differences <= _MAX_ORDER:
        raise FormulaError(f"{call}: m must be whole numbers from 0 to {_MAX_ORDER}")
    return order, differences


def _duchon_s(call: Node, dimension: int, order: int, s: float) -> float:
    """Check Duchon's s. One too small for a continuous surface is raised, as in mgcv."""
    raised = max(s, dimension / 2 + 0.5 - order)
    if order < 1 or (2 * s) % 1 or max(abs(s), raised) >= dimension / 2:
        raise FormulaError(
            f"{call}: in m=c(m, s), m is 1 or more, and s is a multiple of 0.5 that is nearer "
            f"to 0 than {dimension / 2:g}"
        )
    return raised


def _smallest_and_default_k(
    basis: str, dimension: int, order: int, second_order: float
) -> tuple[int, int]:
    """Give the fewest functions with which a basis can be built, and mgcv's default for s()."""
    if basis == "sos":
        return 3, _DEFAULT_SPHERE_K
    if basis in RADIAL:
        polynomials = math.comb(order + dimension - 1, dimension)
        wiggles = _DUCHON_WIGGLES if basis == "ds" else _THIN_PLATE_WIGGLES
        return polynomials + 1, polynomials + wiggles[min(dimension, len(wiggles)) - 1]
    if basis == "ps":
        return max(order + 2, int(second_order) + 1), _DEFAULT_SPLINE_K
    return (4 if basis == "cc" else 3), _DEFAULT_SPLINE_K
