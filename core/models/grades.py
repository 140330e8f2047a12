"""The grades that a model sorts its rows into."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..stats.ranks import Ranks

MAX_PDS = 30
"""A column with no more distinct PDs than this is a master scale, and each PD is a grade."""
IN_DEFAULT = "D"
"""The label of rows that have a score and no grade: an agency's D, SD and RD."""


@dataclass(frozen=True, eq=False)
class Grades:
    """A scale from the safest grade to the riskiest, and each row's place on it."""

    labels: tuple[str, ...]
    place: Ints
    """A position in `labels` for each row of the panel, and -1 for a row in no grade."""

    @classmethod
    def by_quantile(cls, scored: Bools, ranks: Ranks, count: int) -> Self:
        """Equal grades over all the scored rows, 1 being the safest. Ties stay together, so some may be empty."""
        place = np.full(len(scored), -1, np.int16)
        if scored.any():
            place[scored] = count - ranks.groups(count)
        return cls(tuple(str(grade + 1) for grade in range(count)), place)

    @classmethod
    def of_pds(cls, pds: Floats, certainty: int, safest_is_lowest: bool) -> Self | None:
        """Each distinct PD as a grade, unless there are too many. Labels are out of `certainty`, as in the file."""
        for values in (pds[:1000], pds):
            distinct = np.unique(values[~np.isnan(values)])
            if len(distinct) > MAX_PDS:
                return None
        # PDs that differ only by a spreadsheet's rounding error are one grade.
        written = [np.format_float_positional(pd * certainty, 12, fractional=False, trim="-") for pd in distinct]
        labels = tuple(dict.fromkeys(written if safest_is_lowest else written[::-1]))
        # A missing PD is sorted last, which picks the appended value.
        return cls(labels, np.array([*map(labels.index, written), -1], np.int16)[np.searchsorted(distinct, pds)])

    def __len__(self) -> int:
        return len(self.labels)

    def from_riskiest(self, rows: Ints) -> Ints:
        """For scored rows, 1 for the riskiest grade, and 0 for a row that is rated as in default."""
        place = self.place[rows]
        return np.where(place < 0, 0, len(self) - place)

    def labels_from_riskiest(self) -> tuple[str, ...]:
        """Indexed by `from_riskiest`."""
        return (IN_DEFAULT, *self.labels[::-1])
