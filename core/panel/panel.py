"""The panel: one forecast per firm and period, with its outcome and its variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import Finding
from ..reading.cells import Labels
from .as_of import JoinResult
from .fields import FIELDS
from .history import Outcome, OutcomeCounts
from .observations import Observations
from .rows import RowCount
from .variables import Resolver

Array = TypeVar("Array", bound=NDArray[Any])
Derived = TypeVar("Derived")


@dataclass(frozen=True, eq=False)
class Filtering:
    """The panel as it was before the filters, and the positions in it of the rows that they kept."""

    unfiltered: Panel
    kept: Ints


@dataclass(frozen=True, eq=False)
class Panel(Observations):
    """The observations with their outcomes, and every variable that can be built from them."""

    filtering: Filtering | None = None
    joins: tuple[JoinResult, ...] = ()
    positions: Ints | None = None
    """The place of the table's rows in the whole file, unless they are all of it."""
    _values: dict[str, Floats] = field(default_factory=dict, init=False, repr=False)
    _outcomes: dict[tuple[int, bool], Outcome] = field(default_factory=dict, init=False, repr=False)
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def cached(self, derive: Callable[..., Derived], *args: Hashable) -> Derived:
        """`derive(panel, *args)`, remembered, for what several models or methods read and none may change."""
        if (derive, args) not in self._derived:
            self._derived[derive, args] = derive(self, *args)
        derived: Derived = self._derived[derive, args]
        return derived

    @property
    def unfiltered(self) -> Panel:
        """The panel before the filters."""
        return self.filtering.unfiltered if self.filtering else self

    @property
    def firm_names(self) -> NDArray[Any]:
        return self.firm_periods.firm_names

    @property
    def input_rows(self) -> Ints:
        """Each row's position in the input, from 0."""
        return self.firm_periods.table_rows if self.positions is None else self.positions[self.firm_periods.table_rows]

    @cached_property
    def firms(self) -> int:
        return int(self.firm_periods.is_last().sum())

    @property
    def has_periods(self) -> bool:
        return "period" in self.settings.columns

    @property
    def row_counts(self) -> tuple[RowCount, ...]:
        return self.firm_periods.row_counts

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What came up while the panel was built. `check_panel` adds the rest."""
        return self.firm_periods.findings

    @property
    def has_outcome(self) -> bool:
        return self.history is not None

    @property
    def has_exit_types(self) -> bool:
        return self.history is not None and any(types.kinds for types in self.history.types)

    @property
    def has_severe_defaults(self) -> bool:
        """Whether some defaults are severe and others are not, so that the severe ones are a view of their own."""
        return self.history is not None and 0 < len(self.history.severe_defaults()) < len(self.history.defaults)

    @property
    def horizon_months(self) -> int:
        return self.settings.outcome.horizon_months

    @property
    def horizon(self) -> int:
        """In periods, rounded up."""
        return self.calendar.periods_in(self.horizon_months) if self.has_periods else 1

    @property
    def outcome(self) -> Outcome:
        return self.outcome_at(self.horizon_months)

    def outcome_at(self, months: int, severe_only: bool = False) -> Outcome:
        """Read-only. With `severe_only`, a lesser default counts as none."""
        if (months, severe_only) not in self._outcomes:
            outcome = np.full(self.rows, -1, np.int8)
            if self.history is not None:
                outcome = self.history.outcome(self.firm_periods, months, severe_only)
            outcome.flags.writeable = False
            self._outcomes[months, severe_only] = outcome
        return self._outcomes[months, severe_only]

    def exits(self) -> Labels:
        """How each row's firm left within the horizon: active, default, liquidation, merger or other; -1 if unknown."""
        return (
            Labels(self.outcome, np.array([], str)) if self.history is None else self.history.exits(self.firm_periods)
        )

    @cached_property
    def by_period(self) -> OutcomeCounts:
        """From the first period to the last."""
        return OutcomeCounts.of(self.outcome, self.period - self.period.min())

    def has(self, name: str) -> bool:
        """Whether a name is a field or ratio that can be had, a ratio of the user's, or a column of the file."""
        return self.resolver.has(name)

    def missing_fields(self, names: Iterable[str]) -> tuple[str, ...]:
        """The fields to map before all of `names` can be read."""
        return tuple(dict.fromkeys(lacking for name in names for lacking in self.resolver.missing_fields(name)))

    def stand_ins(self, names: Iterable[str]) -> tuple[str, ...]:
        """A sentence for each unmapped field that something else replaces in `names`."""
        notes = (self.resolver.stand_in(source) for name in names for source in self.resolver.sources(name))
        return tuple(dict.fromkeys(filter(None, notes)))

    def is_numeric(self, name: str) -> bool:
        if name in self.settings.columns and name != "period":
            return FIELDS[name].is_numeric
        column = self.resolver.column(name)
        return column is None or self.table.is_numeric(column)

    def values(self, name: str) -> Floats:
        """Read-only. Money fields are in `money_unit`, and flows are annual."""
        if self.filtering is None:
            return self.resolver.values(name)
        if name not in self._values:
            self._values[name] = self.resolver.values(name)[self.filtering.kept]
            self._values[name].flags.writeable = False
        return self._values[name]

    def labels(self, name: str) -> Labels:
        """In a firm's id or a segment `NA` is a name. In any other column it is missing."""
        read = self.table.labels if name in ("firm", "segment") else self.table.categories
        labels = read(self.resolver.require_column(name))
        return Labels(self.firm_periods.select(labels.codes), labels.names)

    def variables(self) -> tuple[str, ...]:
        """The names that a user may pick: their ratios, ours, the fields, and the columns that are not mapped."""
        built = [name for name, known in FIELDS.items() if known.is_numeric and self.resolver.can_build(name)]
        mapped = set(map(self.table.find, self.settings.columns.values()))
        segment = ["segment"] if "segment" in self.settings.columns else []
        unmapped = [column for column in self.table.columns if column not in mapped]
        return tuple(dict.fromkeys([*self.settings.ratios, *built, *segment, *unmapped]))

    def past(self, name: str, periods: int = 1) -> Floats:
        """A variable's lag, from rows that a filter has cut too."""
        return self.compute_unfiltered(lambda unfiltered: unfiltered.lag(unfiltered.values(name), periods))

    def compute_unfiltered(self, compute: Callable[[Panel], Array]) -> Array:
        """Something that looks back, worked out before the filters cut any row."""
        return compute(self) if self.filtering is None else compute(self.filtering.unfiltered)[self.filtering.kept]  # type: ignore[return-value]

    @cached_property
    def resolver(self) -> Resolver:
        return self.unfiltered.resolver if self.filtering else Resolver(self)
