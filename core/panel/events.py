"""Defaults and other exits, as sorted arrays that can be searched by firm and time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Bools, Ints
from .calendar import firm_time_key
from .exit_kinds import EXIT_KINDS

UNSPECIFIED = EXIT_KINDS.index("active")
"""The kind of an event whose row gives no exit type."""

_NEVER = np.iinfo(np.int64).max


def is_kind_among(kinds: Ints, names: tuple[str, ...]) -> Bools:
    """A mask of the `kinds`, which are indices into `EXIT_KINDS`, that are among the named kinds."""
    return np.array([kind in names for kind in EXIT_KINDS])[kinds]


@dataclass(frozen=True, eq=False)
class Events:
    """Defaults or other exits, as parallel arrays sorted by firm and then time."""

    firm: Ints
    time: Ints
    """A day or a period, as `DefaultHistory` describes."""
    kind: Ints
    """An index into `EXIT_KINDS`."""
    reading_index: Ints
    """An index into `DefaultHistory.readings`, which says which value in which file reported the event."""

    @classmethod
    def of(cls, firm: Ints, time: Ints, kind: Ints | int = UNSPECIFIED, reading_index: Ints | int = 0) -> Self:
        """Sort the events, and keep one for each firm and time: the one whose kind comes first in `EXIT_KINDS`."""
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
        """Give each event without a kind one: bankruptcy if its firm has a bankruptcy in `exits`, or else distress."""
        bankrupt = np.isin(self.firm, exits.firm[exits.of_kinds(("bankruptcy",))])
        assumed = np.where(bankrupt, EXIT_KINDS.index("bankruptcy"), EXIT_KINDS.index("distress"))
        return replace(self, kind=np.where(self.kind == UNSPECIFIED, assumed, self.kind))

    def first_per_firm(self) -> "Events":
        """The earliest event of each firm."""
        return self.where(np.diff(self.firm, prepend=-1) != 0)

    def first_time_by_firm(self, firms: int) -> Ints:
        """The time of each firm's first event, indexed by firm code. A firm without one gets the largest integer."""
        times, firsts = np.full(firms, _NEVER), self.first_per_firm()
        times[firsts.firm] = firsts.time
        return times

    def first_within(self, firm: Ints, start: Ints, end: Ints) -> Ints:
        """For each given firm and interval (start, end], the index of the firm's first event in it, or -1."""
        if not len(self):
            return np.full(len(firm), -1)
        keys = np.append(firm_time_key(self.firm, self.time), _NEVER)
        following = np.searchsorted(keys, firm_time_key(firm, start), side="right")
        return np.where(keys[following] <= firm_time_key(firm, end), following, -1)

    def latest(self, firm: Ints, time: Ints) -> Ints:
        """For each given firm and time, the index of the firm's last event at or before that time, or -1."""
        latest = np.searchsorted(firm_time_key(self.firm, self.time), firm_time_key(firm, time), side="right") - 1
        return np.where(np.append(self.firm, -1)[latest] == firm, latest, -1)


NO_EVENTS = Events(*np.zeros((4, 0), np.int64))
