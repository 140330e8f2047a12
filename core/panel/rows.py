"""Which of the file's rows form the panel, in what order, and the account of those that do not."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Dates, Ints
from ..errors import Finding
from ..reading.cells import Labels
from .calendar import Calendar
from .firm_ids import FirmIndex


@dataclass(frozen=True)
class RowCount:
    """A line of the account: what was taken out, and how many rows were left."""

    label: str
    rows: int


@dataclass(frozen=True, eq=False)
class FirmPeriods:
    """Rows sorted by firm and then period. `table_rows` holds their positions in the file."""

    table_rows: Ints
    firm: Ints
    firm_names: NDArray[Any]
    period: Ints
    period_ends: Dates
    calendar: Calendar
    row_counts: tuple[RowCount, ...]
    findings: tuple[Finding, ...] = ()

    def __len__(self) -> int:
        return len(self.table_rows)

    def select(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A column of the file, on these rows. It is not copied if they are all the file's, in its order."""
        return cells if len(cells) == len(self) and self._keep_their_order else cells[self.table_rows]

    @cached_property
    def _keep_their_order(self) -> bool:
        return bool((self.table_rows[1:] > self.table_rows[:-1]).all())

    @cached_property
    def firm_index(self) -> FirmIndex:
        return FirmIndex(self.firm_names)

    def without(self, dropped: Bools, reason: str) -> Self:
        if not dropped.any():
            return self
        kept = self.take(np.flatnonzero(~dropped))
        return replace(kept, row_counts=(*self.row_counts, RowCount(reason, len(kept))))

    def take(self, positions: Ints) -> Self:
        arrays = {name: getattr(self, name)[positions] for name in ("table_rows", "firm", "period", "period_ends")}
        return replace(self, **arrays)

    def with_findings(self, *findings: Finding) -> Self:
        return replace(self, findings=(*self.findings, *findings))

    def last_rows(self, firm: Ints) -> Ints:
        """The position of the last row of each of these firms."""
        return np.searchsorted(self.firm, firm, side="right") - 1

    def firms_in(self, ids: Labels) -> Ints:
        """For each row of another file, the code of its firm, or -1 if that has none of these rows."""
        has_rows = np.append(np.bincount(self.firm, minlength=len(self.firm_names)) > 0, False)
        firm = self.firm_index.of_rows(ids)
        return np.where(has_rows[firm], firm, -1)

    def is_last(self) -> Bools:
        """Which rows are their firm's last."""
        return np.append(self.firm[1:] != self.firm[:-1], True)
