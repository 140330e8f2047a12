"""What a name stands for in a study: a mapped column, a constant, a derivation, or a column of the file."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..settings import nearest
from ..words import listing, number
from ..work import compute_once
from . import flows
from .fields import FIELDS, Quantity, label_of, phrase_of
from .observations import Observations
from .ratios import DERIVATIONS, Derivation, ratio

# These are everyday words, so a column of the file that has one as its name is what the analyst means by it.
_EVERYDAY_NAMES = ("size", "leverage", "book_to_market")
# Few files hold these fields, so the analyst is asked for their parts.
_ASKED_BY_PARTS = ("book_equity", "working_capital", "funds_from_operations")


class Resolver:
    """Looks up what a variable's name stands for in an unfiltered panel, and computes and caches its values."""

    def __init__(self, panel: Observations) -> None:
        self._panel = panel
        self._table = panel.table
        self._settings = panel.settings
        self._values: dict[str, Floats] = {}

    def can_build(self, name: str, building: tuple[str, ...] = ()) -> bool:
        """Whether a field or ratio is mapped or can be derived. `building` lists those in progress, to avoid cycles."""
        return self._panel.is_given(name) or self._derivation(name, building) is not None

    def column(self, name: str) -> str | None:
        """The file's column that holds a variable, or None if the variable is derived, constant or unknown."""
        if name in self._settings.columns:
            return self._table.find(self._settings.columns[name])
        if name in self._settings.constants or name in self._settings.ratios:
            return None
        return self._table.find(name) if name in _EVERYDAY_NAMES or not self.can_build(name) else None

    def has(self, name: str) -> bool:
        if user_ratio := self._settings.ratios.get(name):
            return self.has(user_ratio.numerator) and self.has(user_ratio.denominator)
        return self.column(name) is not None or (name not in self._settings.columns and self.can_build(name))

    def missing_fields(self, name: str) -> tuple[str, ...]:
        """The fields that must be mapped to compute a variable. An unmapped column of that name does not count."""
        if user_ratio := self._settings.ratios.get(name):
            absent = [part for part in (user_ratio.numerator, user_ratio.denominator) if not self.has(part)]
            return tuple(field for part in absent for field in self.missing_fields(part))
        if self.can_build(name) or ((name not in FIELDS or name in _EVERYDAY_NAMES) and self.has(name)):
            return ()
        if name not in FIELDS or (FIELDS[name].quantity is not Quantity.RATIO and name not in _ASKED_BY_PARTS):
            return (name,)
        alternatives = []
        for derivation in DERIVATIONS[name]:
            if derivation.needs:
                missing = (field for need in derivation.needs for field in self.missing_fields(need))
                alternatives.append(tuple(dict.fromkeys(missing)))
        return min(alternatives, key=len)

    def sources(self, name: str) -> Iterator[str]:
        """Yield the variable's own name, and then the names of everything that it is derived from."""
        yield name
        if user_ratio := self._settings.ratios.get(name):
            parts: tuple[str, ...] = (user_ratio.numerator, user_ratio.denominator)
        else:
            derivation = self._derivation_in_use(name)
            parts = derivation.needs if derivation else ()
        for part in parts:
            yield from self.sources(part)

    def stand_in(self, name: str) -> str | None:
        """A sentence that discloses the constant, substitute or approximation used for a variable, or None."""
        if name in self._settings.constants:
            return f"{label_of(name)} is {number(self._settings.constants[name])} in every row."
        if name in FIELDS and not self._panel.is_given(name) and (column := self.column(name)):
            return f'{label_of(name)} is not mapped, and the file\'s column "{column}" is used as it is.'
        derivation = self._derivation_in_use(name)
        return derivation.note if derivation else None

    def values(self, name: str) -> Floats:
        if name not in self._values and self._is_quickly_rebuilt(name):
            return self._read_only(name)
        return compute_once(self._values, name, lambda: self._read_only(name))

    def _read_only(self, name: str) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):  # infinite cells give missing results
            values = self._compute(name)
        values.flags.writeable = False
        return values

    def _is_quickly_rebuilt(self, name: str) -> bool:
        """Whether a variable is derived from others. Those are not cached, as they could outweigh a large file."""
        derivation = self._derivation_in_use(name)
        return derivation is not None and bool(derivation.needs)

    def require_column(self, name: str) -> str:
        """The file's column that holds a variable. If there is none, raise an `InputError` that says what to map."""
        column = self.column(name)
        if column is not None:
            return column
        if name in FIELDS:
            fields = self.missing_fields(name) or (name,)
            message = f"{label_of(name)} is not available. Map {listing(map(phrase_of, fields))}."
            raise InputError(message, keys=tuple(f"columns.{field}" for field in fields))
        known = (*self._table.columns, *FIELDS, *self._settings.ratios)
        raise InputError(f'"{name}" is not a field, a ratio or a column of {self._table.name}.{nearest(name, known)}')

    def _compute(self, name: str) -> Floats:
        if user_ratio := self._settings.ratios.get(name):
            return ratio(self.values(user_ratio.numerator), self.values(user_ratio.denominator))
        if self._panel.is_given(name):
            is_summed = self._panel.sums_flows and name in flows.mapped(self._panel)
            return flows.annual(self._panel, name) if is_summed else self._panel.cells(name)
        if derivation := self._derivation_in_use(name):
            return derivation.formula(self._panel, *map(self.values, derivation.needs))
        return self._panel.firm_periods.select(self._table.numbers(self.require_column(name)))

    def _derivation_in_use(self, name: str) -> Derivation | None:
        return None if self._panel.is_given(name) or self.column(name) else self._derivation(name, ())

    def _derivation(self, name: str, building: tuple[str, ...]) -> Derivation | None:
        if name in building:
            return None
        for derivation in DERIVATIONS.get(name, ()):
            applies = derivation.applies is None or derivation.applies(self._panel)
            if applies and all(self.can_build(need, (*building, name)) for need in derivation.needs):
                return derivation
        return None
