"""Defaults and other exits, as sorted arrays that can be searched by firm and time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Bools, Ints
from .calendar import firm_time_key
from .exit_kinds import EXIT_KINDS

UNSPECIFIED = EXIT_KINDS.index("active")
"""The kind of an event whose row names no exit."""

_NEVER = np.iinfo(np.int64).max


def is_kind_among(kinds: Ints, names: tuple[str, ...]) -> Bools:
    """Which of these positions in `EXIT_KINDS` are those of the named kinds."""
    return np.array([kind in names for kind in EXIT_KINDS])[kinds]


@dataclass(frozen=True, eq=False)
class Events:
    """Things that happened to firms, sorted by firm and then time. `kind` is a position in `EXIT_KINDS`.

    `reading_index` is the position of the `ValueReading` of the value that told of the event.
    """

    firm: Ints
    time: Ints
    kind: Ints
    reading_index: Ints

    @classmethod
    def of(cls, firm: Ints, time: Ints, kind: Ints | int = UNSPECIFIED, reading_index: Ints | int = 0) -> Self:
        """In order, with one event per firm and time: of several kinds, the one that comes first in `EXIT_KINDS`."""
        kinds, keys = np.broadcast_to(kind, firm.shape), firm_time_key(firm, time)
        order = np.lexsort((kinds, keys))
        first = order[np.unique(keys[order], return_index=True)[1]]
        return cls(
            firm[first], time[first].astype(np.int64), kinds[first], np.broadcast_to(reading_index, firm.shape)[first]
        )

    def __len__(self) -> int:
        return len(self.firm)

    def __add__(self, other: "Events") -> "Events":
        return Events.of(*(np.r_[own, vars(other)[name]] for name, own in vars(self).items()))

    def where(self, chosen: Bools) -> "Events":
        return Events(self.firm[chosen], self.time[chosen], self.kind[chosen], self.reading_index[chosen])

    def of_kinds(self, kinds: tuple[str, ...]) -> Bools:
        return is_kind_among(self.kind, kinds)

    def with_assumed_kinds(self, exits: "Events") -> "Events":
        """An event with no type of its own is a bankruptcy if its firm's exit is one, and else distress."""
        bankrupt = np.isin(self.firm, exits.firm[exits.of_kinds(("bankruptcy",))])
        assumed = np.where(bankrupt, EXIT_KINDS.index("bankruptcy"), EXIT_KINDS.index("distress"))
        return replace(self, kind=np.where(self.kind == UNSPECIFIED, assumed, self.kind))

    def first_per_firm(self) -> "Events":
        """Each firm's first."""
        return self.where(np.diff(self.firm, prepend=-1) != 0)

    def first_time_by_firm(self, firms: int) -> Ints:
        """The time of each firm's first event, which is never for a firm without one."""
        times, firsts = np.full(firms, _NEVER), self.first_per_firm()
        times[firsts.firm] = firsts.time
        return times

    def first_within(self, firm: Ints, start: Ints, end: Ints) -> Ints:
        """Per row, the position of the firm's first event in (start, end], or -1."""
        if not len(self):
            return np.full(len(firm), -1)
        keys = np.append(firm_time_key(self.firm, self.time), _NEVER)
        following = np.searchsorted(keys, firm_time_key(firm, start), side="right")
        return np.where(keys[following] <= firm_time_key(firm, end), following, -1)

    def latest(self, firm: Ints, time: Ints) -> Ints:
        """Per row, the position of the firm's last event up to that time, or -1."""
        latest = np.searchsorted(firm_time_key(self.firm, self.time), firm_time_key(firm, time), side="right") - 1
        return np.where(np.append(self.firm, -1)[latest] == firm, latest, -1)


NO_EVENTS = Events(*np.zeros((4, 0), np.int64))
