"""The blocks that a section of results is made of. The page, the report and the deck each have one renderer for them.

All text is plain, and the renderer escapes it. A bare string is a block too, and stands for an ordinary sentence.
Words for the analyst alone go in an `Advice` block or in a block's `advice`, which only a page shows.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import Finding, Remedy
from .formats import ColumnFormats
from .look import Figure

Line = tuple[str, ...]
"""One row of a table, with each cell already written as text."""


@dataclass(frozen=True)
class Lead:
    """The sentence that states a section's main finding. It is shown first, and is the title of a slide."""

    text: str


@dataclass(frozen=True)
class Note:
    """Small print that explains how to read the chart or table above it."""

    text: str


@dataclass(frozen=True)
class Advice:
    """Small print that tells the analyst what to try, or where to look. The report and the deck leave it out."""

    text: str


@dataclass(frozen=True)
class Caution:
    """A warning about something that would otherwise mislead the reader.

    The `text` is for every reader. A page adds the `advice`, offers the `remedies` as buttons, and names the controls
    that set the study's `keys`.
    """

    text: str
    remedies: tuple[Remedy, ...] = ()
    keys: tuple[str, ...] = ()
    advice: str = ""

    @classmethod
    def of(cls, finding: Finding, *more_remedies: Remedy) -> "Caution":
        """The caution that shows a finding."""
        return cls(finding.statement, (*finding.remedies, *more_remedies), finding.keys, finding.advice)


@dataclass(frozen=True)
class Answer:
    """One of the verdict's questions with its answer. `topic` and `section` say where the evidence is shown."""

    question: str
    text: str
    topic: str
    section: str
    advice: str = ""
    """What the analyst can do about a question that has no answer. Only a page shows it."""


@dataclass(frozen=True)
class KeyFigure:
    """One headline number, already written as text, with a label and a short note that puts it in context."""

    label: str
    value: str
    note: str


@dataclass(frozen=True)
class KeyFigures:
    """Up to four headline numbers side by side, large enough for a projector."""

    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Facts:
    """A list of labels with their values, such as a data file's name and hash."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Code:
    """Text that is shown in a fixed-width font, such as a study file."""

    text: str


@dataclass(frozen=True, eq=False)
class Chart:
    """A Plotly figure. Its `name` is unique on its page, and names the downloaded picture and the figure in Python."""

    name: str
    figure: Figure


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A result table as it is shown, with only the chosen `columns` in their formats. A download has the whole `frame`.

    If `top` is set, the report and the deck print only that many of the first rows.
    """

    name: str
    frame: pd.DataFrame
    columns: ColumnFormats
    top: int | None = None
    lights: Mapping[str, Sequence[str | None]] | None = None
    """For some columns, the traffic light (such as `red`, or None) that tints each of their cells."""

    def lights_by_row(self) -> list[list[str | None]]:
        """The traffic light of every printed cell, row by row. It is None for a cell that has no tint."""
        unlit = [None] * len(self.frame.iloc[: self.top])
        columns = [(self.lights or {}).get(column, unlit) for column in self.columns]
        return [list(row) for row in zip(*columns, strict=False)]

    def written(self) -> list[Line]:
        """The printed rows, with each cell written as text in its column's format."""
        rows = self.frame[list(self.columns)].iloc[: self.top].itertuples(index=False)
        formats = self.columns.values()
        return [tuple(format.write(value) for format, value in zip(formats, row, strict=True)) for row in rows]


@dataclass(frozen=True)
class Journal:
    """A table of regressions as journals print it, with one column for each regression. Each line starts with its
    label.

    `estimates` and `errors` have one line for each term. `statistics` has the lines at the foot, such as the number of
    rows.
    """

    name: str
    headings: Line
    estimates: tuple[Line, ...]
    errors: tuple[Line, ...]
    statistics: tuple[Line, ...]
    note: str

    @property
    def body(self) -> list[Line]:
        """Two lines for each term: its estimates, and below them their standard errors."""
        return [line for pair in zip(self.estimates, self.errors, strict=True) for line in pair]

    @property
    def compact_body(self) -> list[Line]:
        """One line for each term, with each standard error beside its estimate."""
        pairs = zip(self.estimates, self.errors, strict=True)
        return [tuple(f"{above} {below}".strip() for above, below in zip(*pair, strict=True)) for pair in pairs]


@dataclass(frozen=True)
class Beside:
    """Two groups of blocks that a page shows side by side, in these relative `widths`. On paper, `right` follows
    `left`.
    """

    left: Sequence["Block"]
    right: Sequence["Block"]
    widths: tuple[int, int] = (1, 1)


@dataclass(frozen=True)
class Details:
    """Blocks that a page folds away under a label. The report and the deck leave them out."""

    label: str
    blocks: Sequence["Block"]


Words = str | Lead | Note | Advice | Caution | Answer | KeyFigures | Facts | Items | Code
Block = Words | Chart | Excerpt | Journal | Beside | Details
Blocks = Iterator[Block]


def on_paper(blocks: Iterable[Block]) -> Blocks:
    """Yield the blocks as the report and the deck show them: in one column, and without `Details` or `Advice`."""
    for block in blocks:
        if isinstance(block, Beside):
            yield from on_paper([*block.left, *block.right])
        elif not isinstance(block, Details | Advice):
            yield block
