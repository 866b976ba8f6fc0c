"""The arguments of s(), te() and ti(), with mgcv's defaults."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from catchgrid.gam.errors import FormulaError
from catchgrid.gam.formula import arguments
from catchgrid.gam.formula.expressions import check_variable
from catchgrid.gam.formula.margin_spec import MAX_COLUMNS, Margin, read_basis, read_margin
from catchgrid_etl.formula.syntax import Node

_OPTIONS = ("bs", "k", "by", "m", "fx", "id", "sp")


@dataclass(frozen=True)
class SmoothSpec:
    """A smooth as the formula asks for it.

    Attributes:
        kind: "s", "te" or "ti".
        margins: One for s(); otherwise one for each variable, unless `d` groups some.
        by: The factor that splits it, or the number that multiplies it.
        shared_id: Its `id`. Smooths with the same one have one basis and the same smoothing.
        sp: Its own smoothing parameters, if it gives them. A negative one is estimated.
        is_factor_smooth: Whether it has bs='fs': a random curve for each level of a factor.
    """

    kind: str
    margins: tuple[Margin, ...]
    by: Node | None
    shared_id: str | None = None
    sp: tuple[float, ...] = ()
    is_factor_smooth: bool = False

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
    options = arguments.named_arguments(call, (*_OPTIONS, "xt" if call.value == "s" else "d"))
    if call.value == "s":
        basis = read_basis(call, _per_margin(call, options, "bs", 1)[0], len(variables))
        margins: tuple[Margin, ...] = (_only_margin(call, variables, basis, options),)
    else:
        basis = ""
        margins = _tensor_margins(call, variables, options)
    if math.prod(margin.k for margin in margins) > MAX_COLUMNS:
        raise FormulaError(f"{call} has over {MAX_COLUMNS} coefficients; lower k")
    if "id" in options and options["id"].kind not in ("number", "text"):
        raise FormulaError(f"{call}: id must be a number, or text in quotes")
    return SmoothSpec(
        call.value,
        margins,
        by=check_variable(options["by"]) if "by" in options else None,
        shared_id=options["id"].value if "id" in options else None,
        sp=arguments.numbers(options["sp"], call) if "sp" in options else (),
        is_factor_smooth=basis == "fs",
    )


def with_shared_bases(smooths: Sequence[SmoothSpec]) -> tuple[SmoothSpec, ...]:
    """Give each smooth that has an `id` the basis of the first with that id, as mgcv does."""
    firsts: dict[str, SmoothSpec] = {}
    shared = []
    for smooth in smooths:
        first = smooth if smooth.shared_id is None else firsts.setdefault(smooth.shared_id, smooth)
        if first is smooth:
            shared.append(smooth)
            continue
        if _form(first) != _form(smooth) or first.is_random_effect or first.is_factor_smooth:
            raise FormulaError(
                f"{first.label} and {smooth.label} cannot share an id: both must be s(), te() or "
                "ti() of as many variables, and neither bs='re' nor bs='fs'"
            )
        pairs = zip(first.margins, smooth.margins, strict=True)
        margins = tuple(replace(model, variables=own.variables) for model, own in pairs)
        shared.append(replace(smooth, margins=margins))
    return tuple(shared)


def _form(smooth: SmoothSpec) -> tuple[object, ...]:
    dimensions = [len(margin.variables) for margin in smooth.margins]
    return smooth.kind, dimensions, smooth.is_random_effect, smooth.is_factor_smooth


def _only_margin(
    call: Node, variables: tuple[Node, ...], basis: str, options: dict[str, Node]
) -> Margin:
    """Read the one margin of s()."""
    if "xt" in options and basis != "fs":
        raise FormulaError(f"{call}: xt is only for the basis of bs='fs', as in xt='cr'")
    own = _margin_options(call, options, ("k", "fx"), 1)[0]
    if basis in ("re", "fs") and arguments.flag(own.get("fx"), call):
        raise FormulaError(f"{call}: bs='{basis}' cannot go with fx=TRUE; use a factor")
    if basis == "re":  # it has a coefficient for each level, whatever k says
        return Margin(variables, basis, 0)
    if "m" in options:
        own["m"] = options["m"]
    if basis != "fs":
        return read_margin(call, variables, len(variables), basis, own)
    if len(variables) < 2:
        raise FormulaError(f"{call}: bs='fs' takes a number and a factor")
    dimension = len(variables) - 1
    return read_margin(call, variables, dimension, _level_basis(call, options.get("xt")), own)


def _level_basis(call: Node, xt: Node | None) -> str:
    """Read the basis of each level's curve from xt='cr' or xt=list(bs='cr')."""
    if xt and xt.is_call("list"):
        xt = arguments.matched_arguments(xt, ["bs"]).get("bs")
    basis = read_basis(call, xt, 1)
    if basis in ("re", "fs"):
        raise FormulaError(f"{call}: xt must name the basis of a curve, such as 'cr'")
    return basis


def _tensor_margins(
    call: Node, variables: tuple[Node, ...], options: dict[str, Node]
) -> tuple[Margin, ...]:
    """Read the margins of te() or ti()."""
    groups = _groups(call, variables, options.get("d"))
    each_own = _margin_options(call, options, ("bs", "k", "m", "fx"), len(groups))
    margins = []
    for group, own in zip(groups, each_own, strict=True):
        basis = read_basis(call, own.get("bs"), len(group))
        margins.append(read_margin(call, group, len(group), basis, own))
    return tuple(margins)


def _groups(call: Node, variables: tuple[Node, ...], d: Node | None) -> list[tuple[Node, ...]]:
    """Share a tensor's variables out among its margins: one each, or as many as `d` says."""
    sizes = [1] * len(variables)
    if d is not None:
        most = len(variables)
        sizes = [arguments.whole_number(size, call, 1, most) for size in arguments.items(d)]
    if sum(sizes) != len(variables):
        raise FormulaError(
            f"{call}: d must add up to the number of variables, as d=c(2,1) does to 3"
        )
    ends = itertools.accumulate(sizes)
    return [variables[end - size : end] for size, end in zip(sizes, ends, strict=True)]


def _margin_options(
    call: Node, options: dict[str, Node], names: Sequence[str], count: int
) -> list[dict[str, Node]]:
    """Give each of `count` margins its own value of the options with these names."""
    each_own: list[dict[str, Node]] = [{} for _ in range(count)]
    for name in names:
        for own, value in zip(each_own, _per_margin(call, options, name, count), strict=True):
            if value:
                own[name] = value
    return each_own


def _per_margin(call: Node, options: dict[str, Node], name: str, count: int) -> list[Node | None]:
    """Give an option's value for each of `count` margins; a single value serves them all."""
    if name not in options:
        return [None] * count
    values = [None if arguments.is_blank(one) else one for one in arguments.items(options[name])]
    if len(values) not in (1, count):
        raise FormulaError(f"{call}: {options[name]} must have one value, or one for each margin")
    return values * (count // len(values))
