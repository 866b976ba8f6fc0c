"""A family's name, as catchgrid writes it or as R does."""

from typing import NamedTuple

from catchgrid.gam.errors import GamError
from catchgrid.gam.formula import arguments
from catchgrid.gam.formula.expressions import as_formula_error
from catchgrid_etl.formula.syntax import ExpressionError, Node, parse_sides

# Each family's link, which is the only one that it has here.
LINKS = {
    "gaussian": "identity",
    "binomial": "logit",
    "quasibinomial": "logit",
    "poisson": "log",
    "quasipoisson": "log",
    "gamma": "log",
    "tweedie": "log",
    "negative-binomial": "log",
}
# For each of R's functions, the family that it makes and its arguments in order.
_R_FAMILIES = {
    "gaussian": ("gaussian", ("link",)),
    "binomial": ("binomial", ("link",)),
    "quasibinomial": ("quasibinomial", ("link",)),
    "poisson": ("poisson", ("link",)),
    "quasipoisson": ("quasipoisson", ("link",)),
    "Gamma": ("gamma", ("link",)),
    "Tweedie": ("tweedie", ("p", "link")),
    "tw": ("tweedie", ("theta", "link")),
    "negbin": ("negative-binomial", ("theta", "link")),
    "nb": ("negative-binomial", ("theta", "link")),
}


class FamilyChoice(NamedTuple):
    """What the text of a family says.

    Attributes:
        name: One of `LINKS`.
        shape: The power or theta, if the text fixes it.
        extended: Whether it is tw() or nb(), which mgcv fits only by REML or ML.
    """

    name: str
    shape: float | None = None
    extended: bool = False


def read_family(text: str) -> FamilyChoice:
    """Read a name such as "tweedie", or R's call, such as "mgcv::Tweedie(1.25)"."""
    if isinstance(text, str) and text in LINKS:
        return FamilyChoice(text)
    call = _as_call(text)
    name, argument_names = _R_FAMILIES[call.value]
    with as_formula_error():
        given = arguments.matched_arguments(call, argument_names)
        _check_link(call, name, given.get("link"))
        shape_node = given.get("p") or given.get("theta")
        shape = arguments.number(shape_node, call) if shape_node else None
    if call.value in ("tw", "nb"):
        # For these a theta of 0 or less is only where mgcv's search starts.
        return FamilyChoice(name, shape if shape and shape > 0 else None, extended=True)
    if call.value in ("Tweedie", "negbin") and shape is None:
        raise GamError(
            f"{call.value} needs its {argument_names[0]}, as in {call.value}(1.5); "
            "tw() and nb() estimate theirs"
        )
    return FamilyChoice(name, shape)


def _as_call(text: str) -> Node:
    """Parse one of R's families, with or without its brackets."""
    unknown = GamError(
        f"family is {text!r}; choose one of {', '.join(LINKS)}, or write as text one of R's "
        "Gamma(link='log'), tw(), Tweedie(p), nb() and negbin(theta)"
    )
    if not isinstance(text, str):
        raise unknown
    try:
        left, call = parse_sides(text)
    except ExpressionError:
        raise unknown from None
    if left or call.kind not in ("name", "text", "call") or call.value not in _R_FAMILIES:
        raise unknown
    return call


def _check_link(call: Node, name: str, link: Node | None) -> None:
    """Refuse any link but the family's own, R's default for Gamma among them."""
    if link is None:
        if name == "gamma":
            raise GamError(
                "R's Gamma has the inverse link unless it is told otherwise, and catchgrid has "
                "only the log; write Gamma(link='log') if that is the model that you want"
            )
        return
    written = link.value if link.kind == "text" else str(link).replace("power(0)", "log")
    if written != LINKS[name]:
        raise GamError(f"{call}: the only link that catchgrid has for {name} is {LINKS[name]}")
