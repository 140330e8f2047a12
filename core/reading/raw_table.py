"""Named columns of cells, as a reader hands them on before anything is parsed."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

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
    """`lines` holds each row's number in the file, and `usual_mark` the decimal mark that goes with its separator."""

    cells: dict[str, Cells]
    lines: Ints
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    usual_mark: Mark | None = None
    sheets: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    """A sentence for each row that holds something, but no data."""
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The categories of each column whose file gives them an order, from the lowest."""
    codes: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The number behind each label, in the columns that are read as their value labels."""
    shown_as_percent: frozenset[str] = frozenset()
    """The columns of a workbook that hold 0.0125 and show 1.25%."""
    left_out: tuple[str, ...] = ()
    """The names of columns that could not be read, because their cells are lists."""
    stated_unit: StatedUnit | None = None

    def keeping(self, rows: Bools) -> "RawTable":
        kept = int(rows.sum())
        if rows[:kept].all():
            return replace(
                self, cells={name: cells[:kept] for name, cells in self.cells.items()}, lines=self.lines[:kept]
            )
        mask = pa.array(rows)
        return replace(
            self, cells={name: cells.filter(mask) for name, cells in self.cells.items()}, lines=self.lines[rows]
        )

    def noting(self, *notes: str) -> "RawTable":
        return replace(self, notes=(*self.notes, *notes))

    def skipping(self, *sentences: str) -> "RawTable":
        return replace(self, skipped=(*self.skipped, *sentences))


def tidy_name(header: str) -> str:
    """A heading with single spaces, composed accents and no invisible marks."""
    return " ".join(unicodedata.normalize("NFC", header).replace("\ufeff", "").replace("\u200b", "").split())


def name_key(name: str) -> str:
    """What is left of a name once letter case and spacing are ignored."""
    return tidy_name(name).casefold()


def column_names(headers: Iterable[str]) -> Sequence[str]:
    """A distinct name for each column: the second `assets` is `assets (2)`, and an unnamed first one `column 1`."""
    names: dict[str, str] = {}
    copies: dict[str, int] = {}
    for position, header in enumerate(headers, 1):
        name = stem = tidy_name(header) or f"column {position}"
        while name.casefold() in names:
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem} ({copies[stem]})"
        names[name.casefold()] = name
    return list(names.values())
