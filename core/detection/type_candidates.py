"""What a column of a file of events would say, if it were the one that holds the exit types."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from ..arrays import Bools
from ..panel.exit_kinds import DEFAULT_KINDS, MOST_TYPES, exit_labels, kind_of
from ..panel.settings import ExitKind, ExitReading
from ..reading.cells import Labels
from ..reading.table import Table
from .date_candidates import ABOUT_DEFAULT, is_about_something_else
from .firm_columns import OTHER_PARTY
from .flags import reads_as_flag
from .headings import spaced, words_of

_TYPE = re.compile(
    r"type|reason|kind|status|cause|outcome|\baction|grund|motif|censor|\bmerged|acquired"
    r"|^(event|exit|code|category)$|(event|exit|change|delist\w*) ?code"
)
_ABOUT_THE_FIRM = re.compile(
    r"state|country|region|city|sector|industr|segment|\b(sic|naics|nace|gics)|rating|grade|exchange|currency|size"
    r"|name|court|fund|source|year|month|quarter"
)
_CAUSE = re.compile(r"reason|cause|trigger|type|grund|motif")
_AFTERMATH = re.compile(r"resol|^res ?type|dispos|transact|outcome")
_NOTES = re.compile(r"note|comment|remark|memo")
_FEW_VALUES = 8


@dataclass(frozen=True, eq=False)
class TypeCandidate:
    """`kinds` has what each of the labels means, and None for one that is not known."""

    name: str
    labels: Labels
    kinds: list[ExitKind | None]

    @classmethod
    def of(cls, events: Table, column: str, chosen: Mapping[str, ExitReading]) -> Self:
        labels = exit_labels(events, column)
        return cls(column, labels, [kind_of(value, column, chosen) for value in labels.names[:MOST_TYPES]])

    @property
    def is_named_as_a_type(self) -> bool:
        return bool(self.kinds and _TYPE.search(spaced(self.name)))

    @property
    def is_named_as_an_exit(self) -> bool:
        """As a type, and not as the way in which a failure was resolved."""
        return self.is_named_as_a_type and not _AFTERMATH.search(spaced(self.name))

    @property
    def tells_exits(self) -> bool:
        """The name of a firm or of its buyer says nothing, though it be "Acquisition Corp"."""
        of_a_party = "name" in words_of(self.name) or OTHER_PARTY.search(spaced(self.name))
        mostly_known = self.kinds.count(None) <= len(self.kinds) / 2
        names_an_exit = not {*DEFAULT_KINDS, "merger", "liquidation"}.isdisjoint(self.kinds)
        return names_an_exit and (self.is_named_as_a_type or (mostly_known and not of_a_party))

    @property
    def is_free_text(self) -> bool:
        rows = self.labels.counts
        if len(rows) > MOST_TYPES or _NOTES.search(spaced(self.name)):
            return True
        phrases = sum(len(value.split()) > 2 for value in self.labels.names[rows == 1])
        return bool(phrases > max(2, rows.sum() / 2))

    @property
    def gives_causes(self) -> bool:
        """Under "Default reason", a value that is not known is one more way to default."""
        named = ABOUT_DEFAULT.search(spaced(self.name)) and _CAUSE.search(spaced(self.name))
        return bool(named) and set(self.kinds) <= {*DEFAULT_KINDS, None}

    @property
    def sorts_the_rows(self) -> bool:
        """A few values that recur may be kinds of exit, in any language."""
        return 2 <= len(self.labels.names) <= min(_FEW_VALUES, len(self.labels.codes) / 2)

    @property
    def is_named_otherwise(self) -> bool:
        """A yes or no may mark the defaults under any heading but one that describes the firm."""
        describes_the_firm = bool(_ABOUT_THE_FIRM.search(spaced(self.name)))
        return describes_the_firm or (is_about_something_else(self.name) and not reads_as_flag(self.labels))

    def defaults(self, counted: tuple[ExitKind, ...]) -> Bools:
        """The rows that would be defaults, as one with no type is."""
        return self.labels.per_row([kind in counted for kind in self.kinds], True)
