"""Formula text to a syntax tree, with R's operator precedence. Nothing is evaluated."""

import re
from dataclasses import dataclass
from typing import Literal

from catchgrid_etl.errors import InputError

_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.]*"
# The L of R's whole numbers, and the package before a name, are passed over.
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)L?"
    rf"|(?:(?:mgcv|splines|stats|base)::)?(?P<name>{_NAME}|`[^`]+`)"
    r"""|(?P<text>'[^']*'|"[^"]*")"""
    r"|(?P<symbol><=|>=|==|!=|[-+*/^:~(),=<>])"
)
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
# How tightly each operator binds its operands, in R's order.
_TILDE_BINDING = 1
_SIGN_BINDING = 6  # of a + or - that has nothing on its left
_BINDING = {
    "~": _TILDE_BINDING,
    **dict.fromkeys(COMPARISONS, 2),
    "+": 3,
    "-": 3,
    "*": 4,
    "/": 4,
    ":": 5,
    "^": 7,
}
# Trees are walked recursively, so their height must stay well inside Python's stack.
_MAX_HEIGHT = 120


class ExpressionError(InputError):
    """The text is not in the formula language, or is not the arithmetic that it should be."""


@dataclass(frozen=True)
class Node:
    """A piece of a formula. `str` writes it without spaces.

    Attributes:
        kind: The first three are leaves. A "keyword" is a named argument, such as k=5.
        value: The number, name or text; the operator's symbol; or the function's or argument's
            name. Empty for brackets.
        operands: What it applies to.
        height: How many levels of nodes lie below it.
    """

    kind: Literal["number", "name", "text", "operator", "brackets", "call", "keyword"]
    value: str
    operands: tuple["Node", ...] = ()
    height: int = 0

    def __str__(self) -> str:
        parts = [str(operand) for operand in self.operands]
        if self.kind in ("call", "brackets"):
            return f"{self.value}({','.join(parts)})"
        if self.kind == "keyword":
            return f"{self.value}={parts[0]}"
        if self.kind == "operator":
            return self.value.join(parts) if len(parts) == 2 else self.value + parts[0]
        if self.kind == "name" and not re.fullmatch(_NAME, self.value):
            return f"`{self.value}`"
        return f'"{self.value}"' if self.kind == "text" else self.value

    def is_call(self, *names: str) -> bool:
        return self.kind == "call" and self.value in names

    def is_operator(self, *symbols: str) -> bool:
        return self.kind == "operator" and self.value in symbols

    def names(self) -> list[str]:
        """List the column names under this node."""
        if self.kind == "name":
            return [self.value]
        return [name for operand in self.operands for name in operand.names()]


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int


def _tokenise(text: str) -> list[_Token]:
    tokens = []
    position = 0
    while position < len(text):
        if text[position].isspace():
            position += 1
            continue
        match = _TOKEN.match(text, position)
        if match is None:
            raise ExpressionError(
                f"formula, character {position + 1}: cannot read {text[position]!r}"
            )
        kind = str(match.lastgroup)
        tokens.append(_Token(kind, match.group(kind), position))
        position = match.end()
    return [*tokens, _Token("end", "", len(text))]


class _FormulaParser:
    """Reads tokens from left to right, by precedence climbing.

    `depth` counts the calls under way, so that deep brackets are refused before Python's stack
    runs out.
    """

    def __init__(self, text: str) -> None:
        self._unread = _tokenise(text)[::-1]

    @property
    def upcoming(self) -> _Token:
        return self._unread[-1]

    def expected(self, wanted: str) -> ExpressionError:
        """Make the error for an upcoming token that is not the one wanted."""
        token = self.upcoming
        found = repr(token.text) if token.text else "the end"
        return ExpressionError(
            f"formula, character {token.position + 1}: expected {wanted}, found {found}"
        )

    def accept(self, symbol: str) -> bool:
        """Pass over the upcoming token if it is this symbol, and say whether it was."""
        if self.upcoming.text != symbol:
            return False
        self._unread.pop()
        return True

    def expression(self, depth: int, binding: int = _TILDE_BINDING) -> Node:
        """Read as far as the first operator that binds no more tightly than `binding`."""
        _check_height(depth)
        left = self._operand(depth + 1)
        while _BINDING.get(self.upcoming.text, 0) > binding:
            symbol = self._unread.pop().text
            right_binding = _BINDING[symbol]
            if symbol == "^":  # a^b^c is a^(b^c)
                right_binding -= 1
            right = self.expression(depth + 1, right_binding)
            left = _branch("operator", symbol, left, right)
        return left

    def _operand(self, depth: int) -> Node:
        if self.upcoming.text in ("+", "-"):
            sign = self._unread.pop().text
            return _branch("operator", sign, self.expression(depth, _SIGN_BINDING))
        if self.accept("("):
            inner = self.expression(depth)
            if not self.accept(")"):
                raise self.expected("')'")
            return _branch("brackets", "", inner)
        if self.upcoming.kind in ("symbol", "end"):
            raise self.expected("a name or a number")
        token = self._unread.pop()
        if token.kind == "number":
            return Node("number", token.text)
        if token.kind == "text":
            return Node("text", token.text[1:-1])
        if self.accept("("):
            return _branch("call", token.text, *self._arguments(depth))
        return Node("name", token.text.strip("`"))

    def _arguments(self, depth: int) -> list[Node]:
        """Read a call's arguments and its closing bracket."""
        found: list[Node] = []
        while not self.accept(")"):
            if found and not self.accept(","):
                raise self.expected("',' or ')'")
            argument = self.expression(depth)
            if argument.kind == "name" and self.accept("="):
                argument = _branch("keyword", argument.value, self.expression(depth))
            found.append(argument)
        return found


def _check_height(height: int) -> None:
    if height > _MAX_HEIGHT:
        raise ExpressionError("the formula is too long or too deeply nested")


def _branch(
    kind: Literal["operator", "brackets", "call", "keyword"], value: str, *operands: Node
) -> Node:
    height = 1 + max((operand.height for operand in operands), default=0)
    _check_height(height)
    return Node(kind, value, operands, height)


def parse_sides(text: str) -> tuple[Node | None, Node]:
    """Parse the two sides of `~`. The left is None if it is empty, or there is no `~`."""
    parser = _FormulaParser(text)
    starts_with_tilde = parser.accept("~")
    left = None
    right = parser.expression(depth=0)
    if not starts_with_tilde and parser.accept("~"):
        left = right
        right = parser.expression(depth=0)
    if parser.upcoming.kind != "end":
        raise parser.expected("'+' or the end")
    return left, right
