"""What the names in a formula stand for on a panel's rows."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...panel.calendar import Calendar, month_ends
from ...panel.fields import FIELDS
from ...panel.observations import Observations
from ...panel.rows import FirmPeriods
from ...panel.settings import PanelSettings
from ...panel.variables import Resolver
from ...reading.cells import Labels
from ...reading.table import Table


class Unarranged(Observations):
    """A file's rows as they come, before they are sorted into firms and periods, and before any join."""

    @classmethod
    def of(cls, table: Table, settings: PanelSettings) -> "Unarranged":
        position, period = np.arange(table.rows), np.broadcast_to(1, table.rows)
        ends = np.broadcast_to(month_ends(np.array([23])), table.rows)
        rows = FirmPeriods(position, position, np.array([], str), period, ends, Calendar(), ())
        return cls(table, settings, rows, {}, None)


@dataclass(frozen=True, eq=False)
class PanelScope:
    """A name is what it is to a model: a field, a ratio or a column. Those in `as_columns` are only columns."""

    panel: Observations
    resolver: Resolver
    as_columns: frozenset[str] = frozenset()

    @property
    def rows(self) -> int:
        return self.panel.rows

    @property
    def day_first(self) -> bool | None:
        return self.panel.settings.data.day_first

    def is_numeric(self, name: str) -> bool:
        if name not in self.as_columns and not self.resolver.has(name):
            raise self._unknown(name)
        column = self._column(name)
        return column is None or self.panel.table.is_numeric(column)

    def numbers(self, name: str) -> Floats:
        if name in self.as_columns:
            return self.panel.arranged.of(self.panel.table.numbers(name))
        return self.resolver.values(name)

    def labels(self, name: str, wanted: frozenset[str]) -> Labels | None:
        table, column = self.panel.table, self._column(name)
        if column is None:
            return None
        labels = table.labels(column)
        if column not in map(self.resolver.column, ("firm", "segment")):
            present = set(table.categories(column).names)
            missing = [text not in present and text.casefold() not in wanted for text in labels.names]
            labels = labels.without(np.array(missing, bool))
        return Labels(self.panel.arranged.of(labels.codes), labels.names)

    def lag(self, values: Floats, periods: int) -> Floats:
        if isinstance(self.panel, Unarranged):
            raise InputError("lag cannot be used before the rows are sorted by firm and period. Use it in the filter.")
        if not {"firm", "period"} <= self.panel.settings.columns.keys():
            raise InputError("lag needs the firm and the period of each row. Map both.")
        return self.panel.lag(values, periods)

    def _column(self, name: str) -> str | None:
        return self.panel.table.find(name) if name in self.as_columns else self.resolver.column(name)

    def _unknown(self, name: str) -> InputError:
        if name.lower() in ("true", "false"):
            return InputError(f"write 1 or 0 for a test, or '{name}' in quotes for a cell of text.")
        try:
            self.resolver.values(name)
        except InputError as error:
            message = error.message
        else:
            message = f'"{name}" is not available.'
        if isinstance(self.panel, Unarranged) and self.panel.settings.joins:
            message += " Joined columns are not there yet at this step, but the filter can use them."
        elif name not in FIELDS and "Did you mean" not in message:
            message += " Text goes in quotes, and a name with spaces in backticks."
        return InputError(message)
