"""The grades that a model sorts its rows into."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..stats.ranks import Ranks

MAX_PDS = 30
"""A column with no more distinct PDs than this is a master scale, and each PD is a grade."""
IN_DEFAULT = "D"
"""The label of rows that have a score but no grade, because an agency rates them D, SD or RD."""


@dataclass(frozen=True, eq=False)
class Grades:
    """A scale from the safest grade to the riskiest, and each row's place on it."""

    labels: tuple[str, ...]
    place: Ints
    """A position in `labels` for each row of the panel, and -1 for a row in no grade."""

    @classmethod
    def by_quantile(cls, scored: Bools, ranks: Ranks, count: int) -> Self:
        """Cut the scored rows into `count` equal grades, 1 being the safest.

        Tied rows stay together, so some grades may be empty.
        """
        place = np.full(len(scored), -1, np.int16)
        if scored.any():
            place[scored] = count - ranks.groups(count)
        return cls(tuple(str(grade + 1) for grade in range(count)), place)

    @classmethod
    def of_pds(cls, pds: Floats, multiplier: int, safest_is_lowest: bool) -> Self | None:
        """Make a grade of each distinct PD, or return None if there are more than `MAX_PDS`.

        A grade's label is its PD times `multiplier`, such as 100 for per cent, so that it reads as in the file.
        """
        for values in (pds[:1000], pds):
            distinct = np.unique(values[~np.isnan(values)])
            if len(distinct) > MAX_PDS:
                return None
        # PDs that differ only by a spreadsheet's rounding error are one grade.
        written = [np.format_float_positional(pd * multiplier, 12, fractional=False, trim="-") for pd in distinct]
        labels = tuple(dict.fromkeys(written if safest_is_lowest else written[::-1]))
        # A missing PD is sorted last, which picks the appended value.
        return cls(labels, np.array([*map(labels.index, written), -1], np.int16)[np.searchsorted(distinct, pds)])

    def __len__(self) -> int:
        return len(self.labels)

    def from_riskiest(self, rows: Ints) -> Ints:
        """Return the grade number of each of these scored rows: 1 is the riskiest, and 0 means rated as in default."""
        place = self.place[rows]
        return np.where(place < 0, 0, len(self) - place)

    def labels_from_riskiest(self) -> tuple[str, ...]:
        """Return the labels in the order of the numbers that `from_riskiest` gives, starting with `IN_DEFAULT`."""
        return (IN_DEFAULT, *self.labels[::-1])
