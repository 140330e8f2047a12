"""The rows of the file that form the panel, in sorted order, and the counts of the rows that were removed."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Dates, Ints
from ..errors import Finding
from ..reading.cells import Labels
from ..work import cached_property
from .calendar import Calendar
from .firm_ids import FirmIndex


@dataclass(frozen=True)
class RowCount:
    """One step in the account of rows. `label` says which rows it removed, and `rows` is the number left after it."""

    label: str
    rows: int


@dataclass(frozen=True, eq=False)
class FirmPeriods:
    """The firm and the period of each row of the panel, as parallel arrays sorted by firm and then period."""

    table_rows: Ints
    """The index of each row in the `Table` that it came from."""
    firm: Ints
    """Each row's firm code, an index into `firm_names`."""
    firm_names: NDArray[Any]
    period: Ints
    """Each row's period number on the `calendar`."""
    period_ends: Dates
    calendar: Calendar
    row_counts: tuple[RowCount, ...]
    findings: tuple[Finding, ...] = ()

    def __len__(self) -> int:
        return len(self.table_rows)

    def select(self, cells: NDArray[Any]) -> NDArray[Any]:
        """Pick these rows, in this order, from a column of the table. No copy is made if nothing would change."""
        return cells if len(cells) == len(self) and self._is_in_table_order else cells[self.table_rows]

    @cached_property
    def _is_in_table_order(self) -> bool:
        return bool((self.table_rows[1:] > self.table_rows[:-1]).all())

    @cached_property
    def firm_index(self) -> FirmIndex:
        return FirmIndex(self.firm_names)

    def without(self, dropped: Bools, reason: str) -> Self:
        """A copy without the `dropped` rows, which records the `reason` in `row_counts`."""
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
        """The index of the last row of each of these firms."""
        return np.searchsorted(self.firm, firm, side="right") - 1

    def firms_in(self, ids: Labels) -> Ints:
        """The firm code for each row of another file's column of ids, or -1 if that firm has no row here."""
        has_rows = np.append(np.bincount(self.firm, minlength=len(self.firm_names)) > 0, False)
        firm = self.firm_index.of_rows(ids)
        return np.where(has_rows[firm], firm, -1)

    def is_last(self) -> Bools:
        """A mask of the rows that are their firm's last."""
        return np.append(self.firm[1:] != self.firm[:-1], True)
