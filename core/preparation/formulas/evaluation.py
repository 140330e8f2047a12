"""Evaluating a formula on all rows at once. The result is either numbers, with NaN for missing, or labels."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Protocol

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...panel.calendar import days, months_of
from ...reading.cells import Labels
from ...reading.settings import answer
from ...reading.times import DayOrMonthError, UnreadableTimeError, parse_times
from ...settings import nearest
from ...words import listing
from .syntax import Constant, Formula, Name, Node, Operation, error_at, quote_name, quote_text

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda top, bottom: np.where(bottom == 0, np.nan, top / bottom),
    "**": lambda base, power: np.where((base == 0) & (power < 0), np.nan, base**power),
    "negative": np.negative,
    "plus": np.positive,
    "and": lambda *tests: reduce(np.logical_and, tests),
    "or": lambda *tests: reduce(np.logical_or, tests),
    "not": np.logical_not,
    "log": lambda x: np.where(x > 0, np.log(x), np.nan),
    "exp": np.exp,
    "abs": np.abs,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1, "date": 0}
_TIME = re.compile(r"[12]\d{3}(Q[1-4]|-\d\d(-\d\d)?)")
_MAX_LAG = 1_000_000


class Scope(Protocol):
    """What the names of a formula stand for. An unknown name raises an InputError."""

    @property
    def rows(self) -> int: ...

    @property
    def day_first(self) -> bool | None: ...

    def is_numeric(self, name: str) -> bool: ...

    def numbers(self, name: str) -> Floats: ...

    def labels(self, name: str, wanted: frozenset[str]) -> Labels | None:
        """A column's cells as text, or None if the name is not a column. `NA` is missing unless it is in `wanted`."""

    def lag(self, values: Floats, periods: int) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Evaluated:
    """A formula's value in each row, with any warnings from evaluating it."""

    values: Floats | Labels
    warnings: tuple[str, ...]
    """A sentence for each quoted text that is compared with a column and is in none of its cells."""


def evaluate(formula: Formula, scope: Scope, as_test: bool = False) -> Evaluated:
    """The formula's value in each row of the scope. With `as_test`, a result of text raises `InputError`."""
    evaluator = _Evaluator(formula, scope)
    with np.errstate(all="ignore"):
        value = evaluator.value(formula.tree)
    if as_test or not evaluator.is_text(value):
        values: Floats | Labels = evaluator.broadcast(evaluator.numbers(value, formula.tree))
    else:
        labels = evaluator.labels(value, formula.tree)
        values = Labels(np.broadcast_to(labels.codes, scope.rows), labels.names)
    return Evaluated(values, tuple(dict.fromkeys(evaluator.warnings)))


# A name or a constant stays as it is until its use shows whether it is wanted as numbers or as text.
# An array of length 1 stands for the same value in every row.
_Value = Constant | Name | Floats | Labels


class _Evaluator:
    def __init__(self, formula: Formula, scope: Scope) -> None:
        self._formula, self._scope = formula, scope
        self._quoted = frozenset(
            node.value.casefold()
            for node in formula.nodes()
            if isinstance(node, Constant) and isinstance(node.value, str)
        )
        self.warnings: list[str] = []

    def value(self, node: Node) -> _Value:
        if not isinstance(node, Operation):
            return node
        values = list(map(self.value, node.operands))
        if node.operator in _ARITHMETIC:
            inputs = list(map(self.numbers, values, node.operands))
            return _missing_with(inputs, _ARITHMETIC[node.operator](*inputs))
        match node.operator:
            case "where" | "first_of" | "lag":
                return self._select(node, values)
            case "is_missing":
                return np.isnan(self._comparable(values, node.operands)[0][0]).astype(float)
            case "in" | "not in":
                return self._among(node, values)
        tests = [
            self._compared(sign, values[step : step + 2], node.operands[step : step + 2])
            for step, sign in enumerate(node.operator.split())
        ]
        return reduce(np.multiply, tests)

    def is_text(self, value: _Value) -> bool:
        if isinstance(value, Name):
            try:
                return not self._scope.is_numeric(value.name)
            except InputError as error:
                if error.remedies:
                    raise
                raise self._error(value, error.message) from None
        return isinstance(value.value, str) if isinstance(value, Constant) else isinstance(value, Labels)

    def numbers(self, value: _Value, node: Node) -> Floats:
        if isinstance(value, Labels) or self.is_text(value):
            names = self.labels(value, node).names
            example = quote_text(str(names[0])[:40]) if len(names) else "'A'"
            subject, sought = "this is", "x"
            if isinstance(value, Name):
                subject, sought = f'"{value.name}" holds', quote_name(value.name)
            problem = f"{subject} text, where a number is needed. Text can be compared, as in {sought} == {example}."
            raise self._error(node, problem)
        if isinstance(value, Name):
            return self._scope.numbers(value.name)
        return np.array([value.value], float) if isinstance(value, Constant) else value

    def labels(self, value: _Value, node: Node) -> Labels:
        labels = value if isinstance(value, Labels) else None
        if isinstance(value, Constant):
            text = value.value if isinstance(value.value, str) else f"{value.value:.15g}"
            labels = Labels(np.zeros(1, np.int32), np.array([text], object))
        elif isinstance(value, Name):
            self.is_text(value)  # This raises an InputError if the name is unknown.
            labels = self._scope.labels(value.name, self._quoted)
        if labels is None:
            raise self._error(node, "this is a computed number, and the other side is text. Make both of one kind.")
        return labels

    def broadcast(self, values: Floats) -> Floats:
        return values if len(values) == self._scope.rows else np.full(self._scope.rows, values[0])

    def _comparable(
        self, values: Sequence[_Value], nodes: Sequence[Node], fold: bool = False
    ) -> tuple[list[Floats], Any]:
        """Convert values to comparable numbers, and return them with the sorted names that they index.

        If no value is text, the names are None. With `fold`, letter case is ignored.
        """
        if not any(map(self.is_text, values)):
            return list(map(self.numbers, values, nodes)), None
        columns = list(map(self.labels, values, nodes))
        spelled = [np.array([n.casefold() for n in c.names], object) if fold else c.names for c in columns]
        names, positions = np.unique(np.concatenate(spelled).astype(object), return_inverse=True)
        parts = np.split(positions, np.cumsum([len(each) for each in spelled])[:-1])
        return [column.per_row(part, np.nan) for part, column in zip(parts, columns, strict=True)], names

    def _select(self, node: Operation, values: list[_Value]) -> _Value:
        """Evaluate `where`, `first_of` or `lag`. These select among values, so they also work on text."""
        picked = {"where": slice(1, None), "first_of": slice(None), "lag": slice(1)}[node.operator]
        options, names = self._comparable(values[picked], node.operands[picked])
        if node.operator == "where":
            test = self.numbers(values[0], node.operands[0])
            chosen = _missing_with([test], np.where(test != 0, *options))
        elif node.operator == "first_of":
            chosen = reduce(lambda first, second: np.where(np.isnan(first), second, first), options)
        else:
            periods = min(self.numbers(values[1], node)[0], _MAX_LAG)
            try:
                chosen = self._scope.lag(self.broadcast(options[0]), int(periods))
            except InputError as error:
                raise self._error(node, error.message) from None
        return chosen if names is None else Labels(np.nan_to_num(chosen, nan=-1).astype(np.int32), names)

    def _among(self, node: Operation, values: list[_Value]) -> Floats:
        (sought, *items), names = self._comparable(values, node.operands, fold=True)
        if names is not None:
            self._warn_of_absent_text(values[0], values[1:])
        return _missing_with([sought], np.isin(sought, np.concatenate(items), invert=node.operator == "not in"))

    def _compared(self, sign: str, values: Sequence[_Value], nodes: Sequence[Node]) -> Floats:
        is_text, is_order = any(map(self.is_text, values)), sign not in ("==", "!=")
        sides = None
        if is_text and (is_order or any(map(_is_a_quoted_time, values))):
            sides = self._times(list(map(self.labels, values, nodes)))
            if sides is None and is_order:
                problem = f"{sign} compares numbers or dates, and this is other text. List its values: x in ['A', 'B']."
                raise self._error(nodes[0], problem)
        if sides is None:
            sides = self._comparable(values, nodes, fold=True)[0]
            if is_text:
                self._warn_of_absent_text(values[0], values[1:])
                self._warn_of_absent_text(values[1], values[:1])
        return _missing_with(sides, _COMPARISONS[sign](*sides))

    def _times(self, sides: list[Labels]) -> list[Floats] | None:
        """Convert labels to comparable counts of time, or return None if they are not dates.

        The coarsest of their units is used, so that every day of 2010 equals `2010`.
        """
        try:
            times = [parse_times(side.names.tolist(), self._scope.day_first) for side in sides]
        except DayOrMonthError:
            raise InputError(
                "Its dates could have the day or the month first, and no day over 12 settles it. Say which.",
                [answer("The day comes first", day_first=True), answer("The month comes first", day_first=False)],
                ("data.day_first",),
            ) from None
        except UnreadableTimeError:
            return None
        months = max(_MONTHS_IN[time.unit] for time in times)
        counts: list[Ints] = [months_of(time.dates) // months if months else days(time.dates) for time in times]
        return [
            side.per_row(np.where(np.isnat(time.dates), np.nan, count), np.nan)
            for time, count, side in zip(times, counts, sides, strict=True)
        ]

    def _warn_of_absent_text(self, column: _Value, others: Sequence[_Value]) -> None:
        constants = [other for other in others if isinstance(other, Constant)]
        if isinstance(column, Name) and constants:
            held = self.labels(column, column).names
            folded = {name.casefold() for name in held}
            for text in (self.labels(constant, constant).names[0] for constant in constants):
                if text.casefold() not in folded:
                    cure = nearest(text, held[:1000]) or f" It holds {listing(held) or 'only blanks'}."
                    self.warnings.append(f'No cell of "{column.name}" is "{text}".{cure}')

    def _error(self, node: Node, problem: str) -> InputError:
        return error_at(self._formula.text, node.place, problem)


def _missing_with(inputs: Sequence[Floats], result: Floats | Bools) -> Floats:
    """The result as floats, with NaN wherever any of the inputs is NaN."""
    return np.where(reduce(np.logical_or, map(np.isnan, inputs)), np.nan, result)


def _is_a_quoted_time(value: _Value) -> bool:
    return isinstance(value, Constant) and isinstance(value.value, str) and _TIME.fullmatch(value.value) is not None
