"""A column's unparsed cells, held in Arrow, and their conversion to text or labels.

Cells are text, numbers, booleans or dates. A spreadsheet column with both numbers and text has the type `MIXED`, so
that a stored 1.234 is never mistaken for the text "1.234", which may mean 1234.
"""

import datetime
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bools, Floats, Ints

Cells = Any  # a pyarrow Array or ChunkedArray
MIXED = pa.struct({"number": pa.float64(), "text": pa.string()})

SPREADSHEET_ERRORS = frozenset({"#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"})
MISSING_SPELLINGS = SPREADSHEET_ERRORS | {
    *("", ".", "..", "...", "-", "--", "---", "–", "—", "−", "?", "\\n", "$-", "$ -"),
    *("na", "n/a", "n.a.", "n.a", "n. a.", "<na>", "@na", "#na", "nan", "-nan", "nat", "null", "(null)", "none"),
    *("nm", "n/m", "n.m.", "nmf", "ns", "n.s.", "n.s", "nd", "n/d", "n.d.", "n.c.", "k.a.", "n.v.", "missing"),
    "(blank)",
    *("not available", "#n/a n/a", "#n/a n.a.", "#n/a field not applicable", "#n/a invalid security", "#nv", "#n/d"),
    *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),  # Stata's and SAS's kinds of missing
}
SECONDS_PER_DAY = 86_400
_PADDING = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
_EXACT_WHOLE_NUMBERS = 2**53


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of text as codes. `names` holds the sorted distinct values.

    `codes` holds each row's position in `names`, or -1 for a blank.
    """

    codes: Ints
    names: NDArray[np.object_]

    @property
    def counts(self) -> Ints:
        """The number of rows that hold each name."""
        return np.bincount(self.codes + 1, minlength=len(self.names) + 1)[1:]

    def per_row(self, values: ArrayLike, blank: Any) -> NDArray[Any]:
        """Expand an array with one value per name into one value per row. Blank rows get the value `blank`."""
        return np.append(np.asarray(values, np.asarray(blank).dtype), blank)[self.codes]

    def without(self, unwanted: Bools) -> "Labels":
        """A copy in which the names marked in `unwanted`, a mask over `names`, have become blanks."""
        if not unwanted.any():
            return self
        positions = np.append(np.where(unwanted, -1, np.cumsum(~unwanted) - 1), -1).astype(self.codes.dtype)
        return Labels(positions[self.codes], self.names[~unwanted])

    def on(self, rows: Ints) -> "Labels":
        """The labels of the rows at these positions. Names that none of them holds are dropped."""
        subset = Labels(self.codes[rows], self.names)
        return subset.without(subset.counts == 0)


def from_values(values: Sequence[object]) -> Cells:
    """Convert Python objects, as they come from a sheet or a column of mixed types, to cells."""
    if set(map(type, values)) == {float}:
        return pa.array(values, pa.float64(), from_pandas=True)
    numbers = pa.array([_stored_number(value) for value in values], pa.float64(), from_pandas=True)
    texts = pa.array([_stored_text(value) or None for value in values], pa.string())
    if texts.null_count == len(texts):
        return numbers
    return texts if numbers.null_count == len(numbers) else pa.StructArray.from_arrays([numbers, texts], fields=MIXED)


def _stored_number(value: object) -> float | None:
    """The value as a float, or None if it is not a number or is a whole number too long for a float to hold."""
    if isinstance(value, bool) or not isinstance(value, float | Real | Decimal):
        return None
    return None if isinstance(value, int) and abs(value) > _EXACT_WHOLE_NUMBERS else float(value)


def _stored_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or _stored_number(value) is not None:
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return value.date().isoformat() if isinstance(value, datetime.datetime) else str(value)


def dates_from_days(days: Floats, origin: str) -> Cells:
    """Convert counts of days since the ISO date `origin` to dates. A count outside the years 1 to 9999 is a blank."""
    since_1970 = np.floor(days) + np.datetime64(origin, "D").astype(int)
    first, last = np.array([datetime.date.min, datetime.date.max], "datetime64[D]").astype(int)
    known = (since_1970 >= first) & (since_1970 <= last)
    return pa.array(np.where(known, since_1970, 0).astype(np.int32), pa.date32(), mask=~known)


def periods_from_counts(counts: Floats, periods_per_year: int, first_year: int = 0) -> Cells:
    """Spell counts of years, half-years, quarters or months since the start of `first_year`, such as 2009Q3.

    A count outside the calendar is a blank.
    """
    spelling = {1: "{year}", 2: "{year}H{part}", 4: "{year}Q{part}", 12: "{year}-{part:02}"}[periods_per_year]
    counts = np.floor(counts) + first_year * periods_per_year
    known = (counts >= 0) & (counts < datetime.MAXYEAR * periods_per_year)
    encoded = pa.array(np.where(known, counts, 0).astype(np.int64), mask=~known).dictionary_encode()
    names = [
        spelling.format(year=count // periods_per_year, part=count % periods_per_year + 1)
        for count in encoded.dictionary.to_pylist()
    ]
    return pa.array(names, pa.string()).take(encoded.indices)


def as_mixed(cells: Cells) -> Cells:
    """The cells converted to the type `MIXED`, in which columns of any types can be concatenated."""
    if cells.type == MIXED:
        return cells
    numbers, texts = pa.nulls(len(cells), pa.float64()), pa.nulls(len(cells), pa.string())
    parts = [cells.cast(pa.float64(), safe=False), texts] if holds_numbers(cells) else [numbers, as_text(cells)]
    return pc.make_struct(*parts, field_names=MIXED.names)


def chunks_of(cells: Cells) -> list[Cells]:
    return list(getattr(cells, "chunks", [cells]))


def holds_numbers(cells: Cells) -> bool:
    return bool(pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type))


def as_text(cells: Cells) -> Cells:
    """Each cell as trimmed text, and "" for a blank. A whole number has no decimals and no exponent."""
    if cells.type == MIXED:
        number = pc.struct_field(cells, "number")
        return pc.if_else(number.is_valid(), as_text(number), as_text(pc.struct_field(cells, "text")))
    if pa.types.is_floating(cells.type):
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**63))
        digits = pc.if_else(whole, cells, 0.0).cast(pa.int64(), safe=False).cast(pa.string())
        cells = pc.if_else(cells.is_null(nan_is_null=True), "", pc.if_else(whole, digits, cells.cast(pa.string())))
    return pc.utf8_trim(cells.cast(pa.string()), _PADDING).fill_null("")


def is_filled(cells: Cells) -> Bools:
    if holds_numbers(cells):
        return ~as_bools(cells.is_null(nan_is_null=True))
    return as_bools(pc.not_equal(as_text(cells), ""))


def is_spelled(text: Cells, spellings: frozenset[str]) -> Cells:
    """Whether each text, in lower case, is one of `spellings`."""
    return pc.is_in(pc.utf8_lower(text), pa.array(list(spellings), pa.string()))


def as_bools(mask: Cells) -> Bools:
    """Convert an Arrow mask to NumPy, with False for a null."""
    return np.asarray(mask.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def sample_cells(cells: Cells, size: int) -> Cells:
    """A sample of at most `size` cells, taken in five runs spread evenly down the column."""
    if len(cells) <= size:
        return cells
    runs = [cells.slice(start, size // 5) for start in np.linspace(0, len(cells) - size // 5, 5).astype(int)]
    return pa.concat_arrays([run.combine_chunks() if isinstance(run, pa.ChunkedArray) else run for run in runs])


def labels_of(cells: Cells) -> Labels:
    """The cells as labels. Ids stay as written, except that a trailing `.0` and Excel's `="…"` wrapper are removed."""
    cells = as_text(cells) if cells.type == MIXED else cells
    encoded = pc.dictionary_encode(cells, null_encoding="encode")
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    written = pc.replace_substring_regex(as_text(encoded.dictionary), r'^(?:(-?\d+)[.,]00?|="(.*)")$', r"\1\2")
    if not pc.all(pc.string_is_ascii(written), min_count=0).as_py():
        # A Mac stores an accent as a character of its own, and a web page a space as a no-break space.
        written = pa.array([unicodedata.normalize("NFC", name).replace("\xa0", " ") for name in written.to_pylist()])
    names = pc.unique(written).sort()
    positions = pc.index_in(written, names).to_numpy()
    labels = Labels(positions[encoded.indices.to_numpy()], names.to_numpy(zero_copy_only=False))
    return labels.without(as_bools(is_spelled(names, SPREADSHEET_ERRORS | {""})))
