"""Parsing a formula's text into a tree. Python's parser finds the structure, but nothing is ever run as Python."""

import ast
import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ...errors import InputError
from ...settings import nearest
from ...words import listing

MAX_CHARACTERS = 2_000
MAX_DEPTH = 150

FUNCTIONS = {
    "log": "log(x)",
    "exp": "exp(x)",
    "abs": "abs(x)",
    "min": "min(a, b, …)",
    "max": "max(a, b, …)",
    "where": "where(test, a, b)",
    "first_of": "first_of(a, b, …)",
    "is_missing": "is_missing(x)",
    "lag": "lag(x, n)",
}
"""How each function is called."""

_BARE_NAME = r"[^\W\d]\w*(?:\.\w+)*"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<text>'[^']*'|"[^"]*")
    |(?P<sign>\*\*|[<>=!]=|[-+*/<>()\[\],]|(?i:and|or|not|in)\b(?!\.\w))
    |(?P<name>`[^`]*`|{_BARE_NAME})
    |(?P<stray>\S)""",
    re.VERBOSE,
)
_OPERATORS: dict[type[ast.AST], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.USub: "negative", ast.UAdd: "plus"},
    **{ast.And: "and", ast.Or: "or", ast.Not: "not", ast.In: "in", ast.NotIn: "not in"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
}
_ADVICE_BY_STRAY_CHARACTER = {
    "=": "Write == to compare.",
    "^": "Write ** for a power.",
    "&": 'Write "and".',
    "|": 'Write "or".',
    **dict.fromkeys("!~", 'Write "not", or != for "is not".'),
    ";": "Put commas between a function's arguments.",
    "%": "Write 5% as 0.05.",
    **dict.fromkeys("'\"`", "Close it with the same mark."),
    **dict.fromkeys("‘’“”", "Use straight quotes."),
}
_IN_BACKTICKS = "A name with spaces or signs goes in backticks, as `Net worth`."
_NUMBER_WITH_COMMAS = re.compile(r"(?<![\w.])\d+(?:\.\d{3})*(?:,\d+)+(?:\.\d+)?")
_SHOWN_AROUND = 25


@dataclass(frozen=True)
class Constant:
    """A number or a quoted text. `place` counts the formula's characters from 0."""

    value: float | str
    place: int


@dataclass(frozen=True)
class Name:
    name: str
    place: int


@dataclass(frozen=True)
class Operation:
    """An operator or a function with its operands. For `in`, they are the value sought and then the list's items."""

    operator: str
    operands: tuple["Node", ...]
    place: int


Node = Constant | Name | Operation


def error_at(text: str, place: int, problem: str) -> InputError:
    """An `InputError` about the character at index `place` of a formula, which quotes the text around it."""
    start, stop = max(place - _SHOWN_AROUND, 0), place + _SHOWN_AROUND
    excerpt = f"{'…' * (start > 0)}{' '.join(text[start:stop].split())}{'…' * (stop < len(text))}"
    where = "the end" if place >= len(text.rstrip()) else f"character {place + 1}"
    return InputError(f"At {where} of “{excerpt}”: {problem}")


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Node

    def nodes(self, lagged: bool = True) -> Iterator[Node]:
        """Yield every node of the tree from left to right. If `lagged` is false, the arguments of `lag` are skipped."""
        waiting = [self.tree]
        while waiting:
            node = waiting.pop()
            yield node
            if isinstance(node, Operation) and (lagged or node.operator != "lag"):
                waiting.extend(reversed(node.operands))

    def names(self, lagged: bool = True) -> tuple[str, ...]:
        return tuple(dict.fromkeys(node.name for node in self.nodes(lagged) if isinstance(node, Name)))


def parse(text: str) -> Formula:
    """The formula, or an InputError that names the place of its first mistake."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"It has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}. Split it into several formulas."
        )
    if not text.strip():
        raise InputError("It is empty. Write a formula, such as total_assets > 10, or remove it.")
    return Formula(text, _Parser(text).tree())


def quote_name(name: str) -> str:
    """A column's name as it is written in a formula, in backticks if it needs them."""
    token = _TOKEN.fullmatch(name)
    return name if token and token.lastgroup == "name" else f"`{name}`"


def quote_text(text: str) -> str:
    return f'"{text}"' if "'" in text else f"'{text}'"


def combine_conditions(first: str, second: str) -> str:
    """The text of a condition that holds where both do. `second` must not contain `or`."""
    return f"({first}) and {second}" if re.search(r"(?i)\bor\b", first) else f"{first} and {second}"


class _Parser:
    """Builds a formula's tree with Python's parser.

    Each number, text and name is replaced by `_` first, so that a column may have a reserved name such as `yield`.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = list(_TOKEN.finditer(text))
        self._words = [token[0].lower() if token.lastgroup == "sign" else "_" for token in self._tokens]
        self._offsets = [0, *accumulate(len(word) + 1 for word in self._words)]

    def tree(self) -> Node:
        self._refuse_strays()
        self._refuse_round_thousands()
        try:
            body = ast.parse(" ".join(self._words), mode="eval").body
        except SyntaxError as error:
            raise self._misplaced(error) from None
        except (RecursionError, MemoryError):
            raise self._too_deep(0) from None
        return self._node(body, 0)

    def _refuse_strays(self) -> None:
        for token in self._tokens:
            if token.lastgroup == "stray":
                cure = _ADVICE_BY_STRAY_CHARACTER.get(token[0], _IN_BACKTICKS)
                sign = token[0] if token[0].isprintable() else "an invisible character"
                raise self._error(token.start(), f"{sign} cannot stand here. {cure}")
        for position, pair in enumerate(pairwise(self._words), 1):
            if pair == ("_", "_"):
                token = self._tokens[position]
                problem = f'an operator or a comma is missing before "{token[0][:40]}". {_IN_BACKTICKS}'
                raise self._error(token.start(), problem)

    def _numbers_with_commas(self) -> list[re.Match[str]]:
        """The runs of digits and commas, such as 1,000, that are not part of a quoted text or a name."""
        starts = (token.start() for token in self._tokens if token.lastgroup == "number")
        return list(filter(None, (_NUMBER_WITH_COMMAS.match(self._text, start) for start in starts)))

    def _refuse_round_thousands(self) -> None:
        """Raise `InputError` on a number such as 1,000, which in `max(x, 1,000)` would be read as 1 and 0."""
        for number in self._numbers_with_commas():
            if re.search(r",000(?!\d)", number[0]):
                raise self._error(number.start(), f"a number cannot hold a comma. {_comma_advice(number[0])}")

    def _comma_cure(self) -> str:
        numbers = self._numbers_with_commas()
        return f" {_comma_advice(numbers[0][0])}" if numbers else ""

    def _misplaced(self, error: SyntaxError) -> InputError:
        place = self._place(error.offset - 1) if error.offset else len(self._text)
        if "too many nested" in error.msg:
            return self._too_deep(place)
        if re.search("never closed|unmatched|does not match", error.msg):
            return self._error(place, "this bracket has no partner. Add or remove one.")
        return self._error(place, "something is missing or out of place. Check the operators and brackets there.")

    def _node(self, node: ast.expr, depth: int) -> Node:
        place = self._place(node.col_offset)
        if depth > MAX_DEPTH:
            raise self._too_deep(place)
        match node:
            case ast.Name():
                return self._leaf(node)
            case ast.UnaryOp(op, operand):
                return Operation(_OPERATORS[type(op)], self._nodes([operand], depth), place)
            case ast.BinOp(left, op, right):
                return Operation(_OPERATORS[type(op)], self._nodes([left, right], depth), place)
            case ast.BoolOp(op, values):
                return Operation(_OPERATORS[type(op)], self._nodes(values, depth), place)
            case ast.Compare():
                return self._comparison(node, depth)
            case ast.Call(ast.Name() as function, arguments, []):
                return self._call(self._token(function.col_offset)[0], self._nodes(arguments, depth), place)
            case ast.Tuple():
                raise self._error(place, f"a comma separates only arguments or a list's items.{self._comma_cure()}")
        raise self._error(place, 'this is not part of a formula. Square brackets go only after "in".')

    def _nodes(self, nodes: list[ast.expr], depth: int) -> tuple[Node, ...]:
        return tuple(map(self._node, nodes, [depth + 1] * len(nodes)))

    def _leaf(self, node: ast.Name) -> Node:
        token = self._token(node.col_offset)
        if token.lastgroup == "name":
            return Name(token[0].strip("`").strip(), token.start())
        if token.lastgroup == "text":
            if not token[0][1:-1].strip():
                raise self._error(token.start(), "empty quotes match no cell. Test for a blank with is_missing(x).")
            return Constant(token[0][1:-1].strip(), token.start())
        value = float(token[0])
        if math.isinf(value):
            raise self._error(token.start(), "this number is too large. The largest is about 1e308.")
        return Constant(value, token.start())

    def _comparison(self, node: ast.Compare, depth: int) -> Node:
        """Parse a comparison or an `in`. A chain such as `a < b < c` is one operation, so that b is computed once."""
        operators = [_OPERATORS[type(op)] for op in node.ops]
        place = self._place(node.col_offset)
        if not {"in", "not in"} & set(operators):
            return Operation(" ".join(operators), self._nodes([node.left, *node.comparators], depth), place)
        listed = node.comparators[-1]
        if len(operators) > 1 or not isinstance(listed, ast.List | ast.Tuple) or not listed.elts:
            raise self._error(self._place(listed.col_offset), "\"in\" takes one list, as in x in [1, 2] or ['A', 'B'].")
        sought, *items = self._nodes([node.left, *listed.elts], depth)
        return Operation(operators[0], (sought, *map(self._item, items)), place)

    def _item(self, node: Node) -> Constant:
        match node:
            case Constant():
                return node
            case Operation("negative", (Constant(float(value)),)):
                return Constant(-value, node.place)
        raise self._error(node.place, "a list holds only numbers and quoted text, such as ['A', 'B'].")

    def _call(self, name: str, arguments: tuple[Node, ...], place: int) -> Operation:
        function = name.lower()
        if function not in FUNCTIONS:
            cure = nearest(name, FUNCTIONS) or f" The functions are {listing(FUNCTIONS, most=len(FUNCTIONS))}."
            raise self._error(place, f'"{name[:40]}" is not a function.{cure}')
        usage = FUNCTIONS[function]
        expected = usage.count(",") + 1
        is_count_wrong = len(arguments) < 2 if "…" in usage else len(arguments) != expected
        if is_count_wrong:
            cure = self._comma_cure() if len(arguments) > expected else ""
            raise self._error(place, f"{function} has the wrong number of arguments. Write {usage}.{cure}")
        if function == "lag" and not _is_a_count(arguments[1]):
            raise self._error(arguments[1].place, "lag looks back a whole number of periods, at least 1.")
        return Operation(function, arguments, place)

    def _token(self, offset: int) -> re.Match[str]:
        return self._tokens[bisect_right(self._offsets, offset) - 1]

    def _place(self, offset: int) -> int:
        """Convert an offset in the text that Python parsed to an index in the formula's own text."""
        return self._token(offset).start() if offset < self._offsets[-1] - 1 else len(self._text)

    def _too_deep(self, place: int) -> InputError:
        problem = f"operations are nested more than {MAX_DEPTH} deep, which is the limit. Split the formula."
        return self._error(place, problem)

    def _error(self, place: int, problem: str) -> InputError:
        return error_at(self._text, place, problem)


def _comma_advice(number: str) -> str:
    """How to write a number such as 1,000 or 1,5 without its commas."""
    as_thousands = number.replace(",", "")
    as_decimal = number.replace(".", "").replace(",", ".")
    if re.fullmatch(r"[1-9]\d{0,2},(?!000)\d{3}", number):
        return f"Write {number} as {as_thousands}, or as {as_decimal} if its comma is a decimal comma."
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?", number):
        return f"Write {number} as {as_thousands}."
    if number.count(",") == 1:
        return f"Write {number} as {as_decimal}."
    return "Write numbers without thousands separators, and with a decimal point."


def _is_a_count(node: Node) -> bool:
    return isinstance(node, Constant) and isinstance(node.value, float) and node.value >= 1 and node.value.is_integer()
