"""`RawTable`, which every format's reader returns, and the rules for column names."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import pyarrow as pa

from ..arrays import Bools, Ints
from ..errors import Finding
from .cells import Cells
from .settings import Mark


@dataclass(frozen=True)
class StatedUnit:
    """The unit of amounts that a title states. `size` is 1000 for the `text` "EUR thousands"."""

    size: float
    text: str


@dataclass(frozen=True, eq=False)
class RawTable:
    """The named columns of a file, before any cell is parsed."""

    cells: dict[str, Cells]
    lines: Ints
    """The number of each data row in the file, counted from 1 as a spreadsheet does."""
    notes: tuple[str, ...] = ()
    """Sentences that say how the file was read."""
    findings: tuple[Finding, ...] = ()
    usual_mark: Mark | None = None
    """The decimal mark that usually goes with the file's separator: "." with commas, and "," with semicolons."""
    sheets: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    """One sentence for each row that was skipped although it is not empty, such as a title or a total."""
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The categories of each ordered column, from lowest to highest."""
    codes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For each column that is read as its value labels, the numeric code of each label."""
    shown_as_percent: frozenset[str] = frozenset()
    """The columns of a workbook that hold 0.0125 and show 1.25%."""
    left_out: tuple[str, ...] = ()
    """The names of columns that could not be read, because their cells are lists."""
    stated_unit: StatedUnit | None = None
    file_name: str | None = None
    """The name by which messages tell this file from the others that it is stacked with."""
    parts: tuple["RawTable", ...] = ()
    """The files whose rows these are, in order, if several were stacked."""

    def place(self, row: int) -> str:
        """Where the analyst finds this row: `row 12`, or `row 12 of "2024.csv"` if there are several files."""
        for part in self.parts:
            if row < len(part.lines):
                return part.place(row)
            row -= len(part.lines)
        if self.file_name is None:
            return f"row {self.lines[row]}"
        return f'row {self.lines[row]} of "{self.file_name}"'

    def keeping(self, rows: Bools) -> "RawTable":
        """A copy with only the rows where the mask is true."""
        kept = int(rows.sum())
        if rows[:kept].all():  # only the last rows go, so a slice avoids a copy
            columns = {name: cells[:kept] for name, cells in self.cells.items()}
        else:
            mask = pa.array(rows)
            columns = {name: cells.filter(mask) for name, cells in self.cells.items()}
        ends = accumulate(len(part.lines) for part in self.parts)
        parts = [part.keeping(rows[end - len(part.lines) : end]) for part, end in zip(self.parts, ends, strict=True)]
        return replace(self, cells=columns, lines=self.lines[rows], parts=tuple(parts))

    def noting(self, *notes: str) -> "RawTable":
        """A copy with these sentences added to `notes`."""
        return replace(self, notes=(*self.notes, *notes))

    def skipping(self, *sentences: str) -> "RawTable":
        """A copy with these sentences added to `skipped`."""
        return replace(self, skipped=(*self.skipped, *sentences))


def tidy_name(header: str) -> str:
    """The heading with single spaces, composed accents and no invisible characters."""
    return " ".join(unicodedata.normalize("NFC", header).replace("\ufeff", "").replace("\u200b", "").split())


def name_key(name: str) -> str:
    """The form in which names are compared, which ignores letter case and spacing."""
    return tidy_name(name).casefold()


def column_names(headers: Iterable[str]) -> Sequence[str]:
    """Make the headings into distinct names. A second `assets` is `assets (2)`, and a blank first one `column 1`."""
    names: dict[str, str] = {}
    copies: dict[str, int] = {}
    for position, header in enumerate(headers, 1):
        name = stem = tidy_name(header) or f"column {position}"
        while name.casefold() in names:
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem} ({copies[stem]})"
        names[name.casefold()] = name
    return list(names.values())
