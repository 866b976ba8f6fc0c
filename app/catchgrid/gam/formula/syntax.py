"""Formula text to a syntax tree, with R's operator precedence. Nothing is evaluated."""

import re
from dataclasses import dataclass
from typing import Literal

from catchgrid.gam.errors import FormulaError

_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{_NAME}|`[^`]+`)"
    r"""|(?P<text>'[^']*'|"[^"]*")"""
    r"|(?P<symbol><=|>=|==|!=|[-+*/^:~(),=<>])"
)
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
_BINDING = {"~": 1, **dict.fromkeys(COMPARISONS, 2), "+": 3, "-": 3, "*": 4, "/": 4, ":": 5, "^": 7}
_SIGN_BINDING = 6
# Trees are walked recursively, so their height must stay well inside Python's stack.
_MAX_HEIGHT = 120


@dataclass(frozen=True)
class Node:
    """A leaf, or an operator, bracket, call or named argument with its operands."""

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
        """The column names under this node."""
        if self.kind == "name":
            return [self.value]
        return [name for operand in self.operands for name in operand.names()]


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int


def _tokenise(text: str) -> list[_Token]:
    tokens, position = [], 0
    while position < len(text):
        if text[position].isspace():
            position += 1
            continue
        match = _TOKEN.match(text, position)
        if match is None:
            raise FormulaError(f"formula, character {position + 1}: cannot read {text[position]!r}")
        tokens.append(_Token(str(match.lastgroup), match.group(), position))
        position = match.end()
    return [*tokens, _Token("end", "", len(text))]


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = _tokenise(text)[::-1]

    def fail(self, wanted: str) -> FormulaError:
        token = self.tokens[-1]
        found = repr(token.text) if token.text else "the end"
        return FormulaError(
            f"formula, character {token.position + 1}: expected {wanted}, found {found}"
        )

    def accept(self, symbol: str) -> bool:
        if self.tokens[-1].text != symbol:
            return False
        self.tokens.pop()
        return True

    def expression(self, binding: int, depth: int) -> Node:
        _check_height(depth)
        left = self.operand(depth + 1)
        while _BINDING.get(self.tokens[-1].text, 0) > binding:
            symbol = self.tokens.pop().text
            right = self.expression(_BINDING[symbol] - (symbol == "^"), depth + 1)
            left = _branch("operator", symbol, left, right)
        return left

    def operand(self, depth: int) -> Node:
        for sign in "+-":
            if self.accept(sign):
                return _branch("operator", sign, self.expression(_SIGN_BINDING, depth))
        if self.accept("("):
            inner = self.expression(1, depth)
            if not self.accept(")"):
                raise self.fail("')'")
            return _branch("brackets", "", inner)
        if self.tokens[-1].kind in ("symbol", "end"):
            raise self.fail("a name or a number")
        token = self.tokens.pop()
        if token.kind == "number":
            return Node("number", token.text)
        if token.kind == "text":
            return Node("text", token.text[1:-1])
        if self.accept("("):
            return _branch("call", token.text, *self.arguments(depth))
        return Node("name", token.text.strip("`"))

    def arguments(self, depth: int) -> list[Node]:
        found: list[Node] = []
        while not self.accept(")"):
            if found and not self.accept(","):
                raise self.fail("',' or ')'")
            argument = self.expression(1, depth)
            if argument.kind == "name" and self.accept("="):
                argument = _branch("keyword", argument.value, self.expression(1, depth))
            found.append(argument)
        return found


def _check_height(height: int) -> None:
    if height > _MAX_HEIGHT:
        raise FormulaError("the formula is too long or too deeply nested")


def _branch(
    kind: Literal["operator", "brackets", "call", "keyword"], value: str, *operands: Node
) -> Node:
    height = 1 + max((operand.height for operand in operands), default=0)
    _check_height(height)
    return Node(kind, value, operands, height)


def parse_sides(text: str) -> tuple[Node | None, Node]:
    """The trees on either side of `~`; the left is None if there is none."""
    parser = _Parser(text)
    left, right = None, None
    if not parser.accept("~"):
        right = parser.expression(1, 0)
        if parser.accept("~"):
            left, right = right, None
    if right is None:
        right = parser.expression(1, 0)
    if parser.tokens[-1].kind != "end":
        raise parser.fail("'+' or the end")
    return left, right
