"""The panel: one forecast per firm and period, with its outcome and its variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import Finding
from ..reading.cells import Labels
from ..work import cached_property, compute_once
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
    """The panel before the study's filters, and the indices of its rows that the filters kept."""

    unfiltered: Panel
    kept: Ints


@dataclass(frozen=True, eq=False)
class Panel(Observations):
    """One forecast for each firm and period, with its outcome and every variable that can be built for it.

    Rows are sorted by firm and then period, and each array has one value a row. Models read `values` and `labels`, and
    are judged against `outcome`.
    """

    filtering: Filtering | None = None
    """The link to the unfiltered panel, or None if the study's filters removed no row."""
    joins: tuple[JoinResult, ...] = ()
    positions: Ints | None = None
    """The index in the file of each row of `table`, or None if the table has all the file's rows."""
    _values: dict[str, Floats] = field(default_factory=dict, init=False, repr=False)
    _outcomes: dict[tuple[int, bool], Outcome] = field(default_factory=dict, init=False, repr=False)
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def cached(self, derive: Callable[..., Derived], *args: Hashable) -> Derived:
        """Return `derive(panel, *args)`, computed only once. Callers share the result, so they must not modify it."""
        return compute_once(self._derived, (derive, args), lambda: derive(self, *args))

    @property
    def unfiltered(self) -> Panel:
        """The panel before the study's filters were applied."""
        return self.filtering.unfiltered if self.filtering else self

    @property
    def firm_names(self) -> NDArray[Any]:
        return self.firm_periods.firm_names

    @property
    def input_rows(self) -> Ints:
        """The index of each row in the input file, counted from 0."""
        return self.firm_periods.table_rows if self.positions is None else self.positions[self.firm_periods.table_rows]

    @cached_property
    def firms(self) -> int:
        """The number of firms that have a row."""
        return int(self.firm_periods.is_last().sum())

    @property
    def has_periods(self) -> bool:
        return "period" in self.settings.columns

    @property
    def row_counts(self) -> tuple[RowCount, ...]:
        """The number of rows left after each step that removed some, starting with all the rows in the file."""
        return self.firm_periods.row_counts

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings that arose while the panel was built. `check_panel` returns these and its own."""
        return self.firm_periods.findings

    @property
    def has_outcome(self) -> bool:
        return self.history is not None

    @property
    def has_exit_types(self) -> bool:
        return self.history is not None and any(types.kinds for types in self.history.types)

    @property
    def has_severe_defaults(self) -> bool:
        """Whether some defaults are severe and others are not, so that the severe ones can be studied separately."""
        return self.history is not None and 0 < len(self.history.severe_defaults()) < len(self.history.defaults)

    @property
    def horizon_months(self) -> int:
        return self.settings.outcome.horizon_months

    @property
    def horizon(self) -> int:
        """The forecast horizon in periods, rounded up."""
        return self.calendar.periods_in(self.horizon_months) if self.has_periods else 1

    @property
    def outcome(self) -> Outcome:
        """For each row, 1 for a default within the study's horizon, 0 for none, and -1 where that is unknown."""
        return self.outcome_at(self.horizon_months)

    def outcome_at(self, months: int, severe_only: bool = False) -> Outcome:
        """The outcomes over a horizon of `months`, read-only. With `severe_only`, milder defaults count as 0."""

        def compute() -> Outcome:
            outcome = np.full(self.rows, -1, np.int8)
            if self.history is not None:
                outcome = self.history.outcome(self.firm_periods, months, severe_only)
            outcome.flags.writeable = False
            return outcome

        return compute_once(self._outcomes, (months, severe_only), compute)

    def exits(self) -> Labels:
        """How each row's firm left within the horizon: active, default, liquidation, merger or other; -1 if unknown."""
        if self.history is None:
            return Labels(self.outcome, np.array([], str))
        return self.history.exits(self.firm_periods)

    @cached_property
    def by_period(self) -> OutcomeCounts:
        """The counts of outcomes in each period. Index 0 is the panel's first period."""
        return OutcomeCounts.of(self.outcome, self.period - self.period.min())

    def has(self, name: str) -> bool:
        """Whether a name is available as a field, a built-in or user's ratio, or a column of the file."""
        return self.resolver.has(name)

    def missing_fields(self, names: Iterable[str]) -> tuple[str, ...]:
        """The fields that must still be mapped before all of the variables in `names` can be computed."""
        return tuple(dict.fromkeys(lacking for name in names for lacking in self.resolver.missing_fields(name)))

    def stand_ins(self, names: Iterable[str]) -> tuple[str, ...]:
        """A sentence for each approximation or substitute that is used to compute the variables in `names`."""
        notes = (self.resolver.stand_in(source) for name in names for source in self.resolver.sources(name))
        return tuple(dict.fromkeys(filter(None, notes)))

    def is_numeric(self, name: str) -> bool:
        if name in self.settings.columns and name != "period":
            return FIELDS[name].is_numeric
        column = self.resolver.column(name)
        return column is None or self.table.is_numeric(column)

    def values(self, name: str) -> Floats:
        """A numeric variable's value in each row, read-only, with NaN for missing.

        Money fields are in `money_unit`, and flows such as sales cover twelve months.
        """
        if self.filtering is None:
            return self.resolver.values(name)
        kept = self.filtering.kept

        def select() -> Floats:
            values = self.resolver.values(name)[kept]
            values.flags.writeable = False
            return values

        return compute_once(self._values, name, select)

    def labels(self, name: str) -> Labels:
        """A variable's category in each row. The text `NA` is missing, except in a firm's id or a segment."""
        read = self.table.labels if name in ("firm", "segment") else self.table.categories
        labels = read(self.resolver.require_column(name))
        return Labels(self.firm_periods.select(labels.codes), labels.names)

    def variables(self) -> tuple[str, ...]:
        """The names that a user may pick: their own ratios, the available fields and ratios, and other columns."""
        built = [name for name, known in FIELDS.items() if known.is_numeric and self.resolver.can_build(name)]
        mapped = set(map(self.table.find, self.settings.columns.values()))
        segment = ["segment"] if "segment" in self.settings.columns else []
        unmapped = [column for column in self.table.columns if column not in mapped]
        return tuple(dict.fromkeys([*self.settings.ratios, *built, *segment, *unmapped]))

    def past(self, name: str, periods: int = 1) -> Floats:
        """A variable's value `periods` earlier for the same firm, or NaN. Rows that a filter removed are used too."""
        return self.compute_unfiltered(lambda unfiltered: unfiltered.lag(unfiltered.values(name), periods))

    def compute_unfiltered(self, compute: Callable[[Panel], Array]) -> Array:
        """Run `compute` on the panel before the filters, and return its result for the rows that they kept.

        Anything that looks back needs this, so that a firm's earlier rows count even where a filter removed them.
        """
        if self.filtering is None:
            return compute(self)
        return compute(self.filtering.unfiltered)[self.filtering.kept]  # type: ignore[return-value]

    @cached_property
    def resolver(self) -> Resolver:
        return self.unfiltered.resolver if self.filtering else Resolver(self)
