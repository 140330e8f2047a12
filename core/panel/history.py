"""From what happened to each firm, and when, to the outcome of each forecast."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints
from ..errors import InputError, Remedy
from ..reading.cells import Labels
from .calendar import add_months, days
from .events import NO_EVENTS, Events
from .exit_kinds import EXIT_KINDS
from .firm_ids import MatchedIds
from .rows import FirmPeriods
from .settings import ExitKind, OutcomeSettings, spelling

Outcome = NDArray[np.int8]
"""1 for a default within the horizon, 0 for none, and -1 where that is unknown."""

_MAX_TYPES_SAVED = 500
_EXIT_NAMES = ("active", "default", "liquidation", "merger", "other")
_EXIT_OF_KIND = np.array([_EXIT_NAMES.index(kind if kind in _EXIT_NAMES else "other") for kind in EXIT_KINDS])


@dataclass(frozen=True, eq=False)
class OutcomeCounts:
    """The rows of each group, by their outcome."""

    unknown: Ints
    survivors: Ints
    defaults: Ints

    @classmethod
    def of(cls, outcome: Outcome, group: Ints) -> Self:
        cells = np.bincount(3 * group.astype(np.int64) + (outcome + 1), minlength=3 * (int(group.max()) + 1))
        return cls(*cells.reshape(-1, 3).T)

    @property
    def known(self) -> Ints:
        return self.survivors + self.defaults


@dataclass(frozen=True)
class ValueReading:
    """How one value of a flag or a type was read, and on how many rows it stands."""

    file: str
    column: str
    value: str
    read_as: str
    rows: int
    unmatched: int
    """The events among them that belong to no firm of the panel."""
    listed: int
    """The other events among them, where each row is one."""


@dataclass(frozen=True, eq=False)
class ExitTypeReading:
    """What a saved study writes out for one source of the outcome, and the `settings_key` that it is under, if any."""

    settings_key: str | None
    kinds: Mapping[str, ExitKind]
    in_doubt: frozenset[str]
    """The values that are left out of the study, so that it warns of them again."""
    columns: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class DefaultHistory:
    """What became of the firms. Time runs in days if `dated`, else in periods, and an event's is its event row's."""

    dated: bool
    defaults: Events
    other_exits: Events
    unknown: Events
    observed_until: int
    settings: OutcomeSettings
    has_periods: bool = True
    in_default: Events = NO_EVENTS
    """Where firms recover, the rows on which they have not yet."""
    readings: tuple[ValueReading, ...] = ()
    types: tuple[ExitTypeReading, ...] = ()
    examples: FirmPeriods | None = None
    """All the rows of a few defaulters, dropped ones too."""
    matched_ids: tuple[MatchedIds, ...] = ()
    """How the ids of each file of events matched the panel's firms."""

    @property
    def flag_is_outcome(self) -> bool:
        """Whether the flag is itself the outcome, for the study's horizon and no other."""
        return not self.dated and self.settings.flag == "within_horizon"

    @property
    def allows_cures(self) -> bool:
        return not self.dated and self.settings.allows_cures

    def as_settings(self) -> dict[str, Any]:
        """The change of a study that writes out how its events and types were read."""
        changes: dict[str, Any] = {"events": {}}
        for types in self.types:
            said = {spelling(value) for value, kind in self.settings.exit_kinds.items() if kind != "unclear"}
            kinds = {value: kind for value, kind in types.kinds.items() if value not in types.in_doubt}
            kinds = kinds if len(kinds) <= _MAX_TYPES_SAVED else {}
            if types.settings_key:
                changes["events"].setdefault("files", {})[types.settings_key] = {**types.columns, "exit_kinds": kinds}
            else:
                changes["events"] = dict(types.columns)
                changes["outcome"] = {"exit_kinds": {v: kind for v, kind in kinds.items() if spelling(v) not in said}}
        return changes

    def start(self, rows: FirmPeriods) -> Ints:
        """Per row, the time after which an event counts."""
        return days(add_months(rows.period_ends, self.settings.reporting_lag_months)) if self.dated else rows.period - 1

    def end(self, rows: FirmPeriods, months: int) -> Ints:
        """Per row, the last time at which an event counts."""
        if self.dated:
            return days(add_months(rows.period_ends, self.settings.reporting_lag_months + months))
        return rows.period - 1 + self.periods(rows, months)

    def periods(self, rows: FirmPeriods, months: int) -> int:
        """A horizon in periods. In a file with no periods, the flag is taken to cover the study's horizon."""
        calendar = rows.calendar
        if not self.has_periods:
            return 1 if months == self.settings.horizon_months else 2
        if self.flag_is_outcome:
            return 1
        periods = calendar.periods_in(months)
        if not self.dated and months % calendar.months:
            whole = periods * calendar.months
            raise InputError(
                f"A horizon of {months} months is not a whole number of {calendar.unit}s, and a flag cannot say when "
                f"in a {calendar.unit} a firm defaulted. Change the horizon, or map a default date.",
                [Remedy(f"Use {whole} months", {"outcome": {"horizon_months": whole}})],
                ("outcome.horizon_months",),
            )
        return periods

    def after_default(self, rows: FirmPeriods) -> Bools:
        """The rows that come after their firm's first default or, where firms recover, before it has."""
        if self.allows_cures or self.flag_is_outcome:
            return self.in_default.first_within(rows.firm, rows.period - 2, rows.period - 1) >= 0
        return self.start(rows) >= self.defaults.first_time_by_firm(len(rows.firm_names))[rows.firm]

    def outcome(self, rows: FirmPeriods, months: int, severe_only: bool = False) -> Outcome:
        if self.flag_is_outcome and months != self.settings.horizon_months:
            return np.full(len(rows), -1, np.int8)
        start, end = self.start(rows), self.end(rows, months)
        counted = self.severe_defaults() if severe_only else self.defaults
        outcome = (counted.first_within(rows.firm, start, end) >= 0).astype(np.int8)
        if len(self.unknown):
            outcome[(outcome == 0) & (self.unknown.first_within(rows.firm, start, end) >= 0)] = -1
        outcome[end > self.observed_until] = -1
        return outcome

    def severe_defaults(self) -> Events:
        return self.defaults.where(self.defaults.of_kinds(self.settings.severe_kinds))

    def exits(self, rows: FirmPeriods) -> Labels:
        """Per row, how the firm left within the study's horizon. A default comes before any other exit."""
        months = self.settings.horizon_months
        outcome = self.outcome(rows, months)
        end = self.end(rows, months) + (rows.calendar.periods_in(months) - 1 if self.flag_is_outcome else 0)
        left = self.other_exits.first_within(rows.firm, self.start(rows), end)
        other = np.append(_EXIT_OF_KIND[self.other_exits.kind], 0)[left]
        return Labels(np.where(outcome == 0, other, outcome), np.array(_EXIT_NAMES))
