"""What the files say of each firm and period, before any variable is derived from it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Dates, Floats, Ints
from ..reading.table import Table
from ..work import cached_property
from .calendar import Calendar, add_months, firm_time_key
from .fields import FIELDS
from .history import DefaultHistory
from .rows import FirmPeriods
from .series import Series
from .settings import PanelSettings


@dataclass(frozen=True, eq=False)
class Observations:
    """The table's cells, aligned with rows that are sorted by firm and then period. `Panel` extends it.

    Every array that it returns has one value for each of those rows, whatever the order of the file.
    """

    table: Table
    settings: PanelSettings
    firm_periods: FirmPeriods
    companions: Mapping[str, Series]
    """The market series, keyed as under [files] in the study."""
    history: DefaultHistory | None
    """The firms' defaults and exits, or None if no outcome is mapped or it has not been read yet."""

    @property
    def rows(self) -> int:
        return len(self.firm_periods)

    @property
    def firm(self) -> Ints:
        """Each row's firm code, an index into `firm_names`. A firm with no rows left leaves its code unused."""
        return self.firm_periods.firm

    @property
    def period(self) -> Ints:
        """Each row's period number on the `calendar`. Consecutive periods differ by 1."""
        return self.firm_periods.period

    @property
    def calendar(self) -> Calendar:
        return self.firm_periods.calendar

    @cached_property
    def forecast_dates(self) -> Dates:
        """The date of each row's forecast, which is the end of its period plus the reporting lag."""
        return add_months(self.firm_periods.period_ends, self.settings.outcome.reporting_lag_months)

    @property
    def has_flag(self) -> bool:
        """Whether defaults are known by their period only, and not by their day."""
        return self.history is not None and not self.history.dated

    @property
    def series_dates(self) -> Dates:
        """For each row, the last date of market or joined data that it may use.

        This is the forecast date. With a default flag it is the period's end, as the firm may have defaulted on any
        later day.
        """
        return self.firm_periods.period_ends if self.has_flag else self.forecast_dates

    @property
    def money_unit(self) -> float:
        return self.settings.data.money_unit

    @property
    def sums_flows(self) -> bool:
        """Whether the file's flows cover less than a year, and are summed over twelve months."""
        return self.calendar.periods_per_year > 1 and self.settings.data.flows in ("per_period", "year_to_date")

    def series(self, name: str) -> Series | None:
        """The market series under this key of the study's [files], or None if there is none."""
        return self.companions.get(name)

    def lag(self, values: Floats, periods: int | Ints = 1) -> Floats:
        """For each row, the same firm's value exactly `periods` earlier, or NaN if the firm has no row then."""
        keys = firm_time_key(self.firm, self.period)
        wanted = keys - periods
        earlier = np.maximum(np.arange(self.rows) - periods, 0)
        # Without gaps the row lies just that far back, so only rows after a gap need a search.
        after_gap = np.flatnonzero((keys[earlier] < wanted) & (np.asarray(periods) > 1))
        earlier[after_gap] = np.searchsorted(keys, wanted[after_gap])
        return np.where(keys[earlier] == wanted, values[earlier], np.nan)

    def is_given(self, name: str) -> bool:
        """Whether the study maps a field to a column, or sets it to a constant."""
        return name in self.settings.columns or name in self.settings.constants

    def cells(self, name: str) -> Floats:
        """The values of a mapped or constant field, converted to the study's units. Flows are not yet annualised."""
        scale = self.settings.scale(name)
        if name in self.settings.constants:
            cells = np.full(self.rows, self.settings.constants[name] * scale)
        else:
            cells = self.firm_periods.select(self.table.scaled(self.settings.columns[name], scale))
        if FIELDS[name].is_money:
            infinite = np.isinf(cells)
            if infinite.any():
                cells = np.where(infinite, np.nan, cells)
        return np.abs(cells) if name == "share_price" else cells
