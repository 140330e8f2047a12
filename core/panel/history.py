"""The firms' defaults and other exits, and the outcome that they give each forecast."""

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
"""One value a row: 1 for a default within the horizon, 0 for none, and -1 where that is unknown."""

_MAX_TYPES_SAVED = 500
_EXIT_NAMES = ("active", "default", "liquidation", "merger", "other")
_EXIT_OF_KIND = np.array([_EXIT_NAMES.index(kind if kind in _EXIT_NAMES else "other") for kind in EXIT_KINDS])


@dataclass(frozen=True, eq=False)
class OutcomeCounts:
    """The number of unknown outcomes, survivors and defaults in each group of rows, indexed by the group's code."""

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
    """How one distinct value of a default flag or exit type was interpreted, and how many rows hold it."""

    file: str
    column: str
    value: str
    read_as: str
    rows: int
    unmatched: int
    """The number of those rows that are events of firms which are not in the panel."""
    listed: int
    """The number of those rows that are events of the panel's firms. It is 0 unless the file has a row per event."""


@dataclass(frozen=True, eq=False)
class ExitTypeReading:
    """How the exit types and columns of one source of outcomes were interpreted, for saving with the study."""

    settings_key: str | None
    """The file's key under `events.files` in the study, or None if it uses the shared settings."""
    kinds: Mapping[str, ExitKind]
    in_doubt: frozenset[str]
    """The values whose kind is uncertain. They are not saved, so that the saved study warns of them again."""
    columns: Mapping[str, str]
    """The column that was used for each role (firm, date, flag or type), or "" for none."""


@dataclass(frozen=True, eq=False)
class DefaultHistory:
    """When each firm defaulted or left, from which the outcome of any forecast and horizon follows.

    Event times are days since 1970 if `dated`, and otherwise the last period before the event.
    """

    dated: bool
    defaults: Events
    other_exits: Events
    unknown: Events
    """The firms and times for which the default flag is blank."""
    observed_until: int
    """The last time up to which defaults are known. A horizon that ends later has an unknown outcome."""
    settings: OutcomeSettings
    has_periods: bool = True
    in_default: Events = NO_EVENTS
    """If firms can cure, the periods in which a firm is still in default."""
    readings: tuple[ValueReading, ...] = ()
    types: tuple[ExitTypeReading, ...] = ()
    examples: FirmPeriods | None = None
    """All the rows of a few defaulters, including dropped rows, for drawing their time lines."""
    matched_ids: tuple[MatchedIds, ...] = ()
    """How the ids of each file of events matched the panel's firms."""

    @property
    def flag_is_outcome(self) -> bool:
        """Whether the flag already says "defaults within the horizon", so that it serves for no other horizon."""
        return not self.dated and self.settings.flag == "within_horizon"

    @property
    def allows_cures(self) -> bool:
        """Whether a firm recovers, and is a borrower again, when its flag goes off."""
        return not self.dated and self.settings.allows_cures

    def as_settings(self) -> dict[str, Any]:
        """The changes to a study that record which columns and exit types were used, so that a rerun agrees."""
        changes: dict[str, Any] = {"events": {}}
        stated = {spelling(value) for value, kind in self.settings.exit_kinds.items() if kind != "unclear"}
        for types in self.types:
            kinds = {value: kind for value, kind in types.kinds.items() if value not in types.in_doubt}
            if len(kinds) > _MAX_TYPES_SAVED:
                kinds = {}
            if types.settings_key:
                changes["events"].setdefault("files", {})[types.settings_key] = {**types.columns, "exit_kinds": kinds}
            else:
                changes["events"] = dict(types.columns)
                unstated = {value: kind for value, kind in kinds.items() if spelling(value) not in stated}
                changes["outcome"] = {"exit_kinds": unstated}
        return changes

    def start(self, rows: FirmPeriods) -> Ints:
        """For each row, the time of its forecast. Only later events count towards its outcome."""
        if self.dated:
            return days(add_months(rows.period_ends, self.settings.reporting_lag_months))
        return rows.period - 1

    def end(self, rows: FirmPeriods, months: int) -> Ints:
        """For each row, the last time that lies within a horizon of this many months."""
        if self.dated:
            return days(add_months(rows.period_ends, self.settings.reporting_lag_months + months))
        return rows.period - 1 + self.periods(rows, months)

    def periods(self, rows: FirmPeriods, months: int) -> int:
        """The length of a horizon in periods. Raise `InputError` if a flag cannot resolve it into whole periods.

        In a file with no periods the flag covers the study's horizon, and any other horizon ends beyond what is
        observed.
        """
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
        """A mask of the rows after their firm's first default or, if firms can cure, of the rows still in default."""
        if self.allows_cures or self.flag_is_outcome:
            return self.in_default.first_within(rows.firm, rows.period - 2, rows.period - 1) >= 0
        return self.start(rows) >= self.defaults.first_time_by_firm(len(rows.firm_names))[rows.firm]

    def outcome(self, rows: FirmPeriods, months: int, severe_only: bool = False) -> Outcome:
        """Each row's outcome over a horizon of `months`. With `severe_only`, only the severe kinds of default count."""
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
        """For each row, how its firm left within the study's horizon. A default takes precedence over other exits."""
        months = self.settings.horizon_months
        outcome = self.outcome(rows, months)
        end = self.end(rows, months)
        if self.flag_is_outcome:
            end = end + rows.calendar.periods_in(months) - 1
        left = self.other_exits.first_within(rows.firm, self.start(rows), end)
        other = np.append(_EXIT_OF_KIND[self.other_exits.kind], 0)[left]
        return Labels(np.where(outcome == 0, other, outcome), np.array(_EXIT_NAMES))
