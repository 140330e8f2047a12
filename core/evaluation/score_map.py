"""The chance of an event from any score, learnt only from what was known at the time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..models.known import first_defaults, known_from
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.places import Places
from ..stats.ranks import narrowed
from ..stats.scaling import chance_of_event
from ..stats.significance import ENOUGH_DEFAULTS


@dataclass(frozen=True, eq=False)
class ScoreMap:
    """One model's maps, from the one sort of its scores. With a `period`, only that period's rows get a chance."""

    panel: Panel
    scores: Scores
    period: int | None = None

    @cached_property
    def rows(self) -> Ints:
        """Those that get a chance, by period."""
        return self._from_safest.take(self._places)

    def by_row(self, values: Floats) -> Floats:
        """From a value for each of `rows` to one for each row of the panel."""
        spread = np.full(self.panel.rows, np.nan)
        spread[self.rows] = values
        return spread

    def of_default(self, months: int) -> Floats:
        """Per row of the panel, the chance of default within so many months. NaN until enough firms have defaulted."""
        outcome = self.panel.outcome_at(months)
        return self.by_row(self.learn(months, outcome == 1, outcome == 0)[0])

    def learn(
        self, months: int, defaults: Bools, survivors: Bools, exits: Bools | None = None
    ) -> tuple[Floats, Floats]:
        """For `rows`, the chance of default, and that of another exit if it survives. `exits` are among `survivors`.

        It walks forward, and learns anew once a year from the rows whose `months` have passed.
        """
        year, known = self.panel.calendar.periods_per_year, known_from(self.panel, months)
        of_default, of_exit = np.full((2, len(self.rows)), np.nan)
        firsts = first_defaults(self.panel, known, defaults & ~np.isnan(self.scores.raw_score))
        if len(firsts) < ENOUGH_DEFAULTS or not len(self.rows):
            return of_default, of_exit
        classes = [defaults, survivors] if exits is None else [defaults, survivors, exits, survivors & ~exits]
        members = [Places.of(each.take(self._from_safest)) for each in classes]
        earliest, wait = int(known.min()), narrowed(known).take(self._from_safest)
        for start in range(firsts[ENOUGH_DEFAULTS - 1], self._periods[-1] + 1, year):
            due = slice(*np.searchsorted(self._periods, [start, start + year]))
            if len(wanted := self._places[due]):
                by_then = Places.of(wait <= start - earliest)
                past = [each & by_then for each in members]
                of_default[due] = chance_of_event(wanted, past[0], past[1], self._runs)
                if exits is not None:
                    of_exit[due] = self._chance_of_exit(wanted, past[2], past[3])
        return of_default, of_exit

    def _chance_of_exit(self, wanted: Ints, exits: Places, others: Places) -> Floats | float:
        """Safe firms may leave more often than risky ones, or less. A few exits give only a rate."""
        if min(len(exits), len(others)) < ENOUGH_DEFAULTS:
            return len(exits) / max(len(exits) + len(others), 1)
        return chance_of_event(wanted, exits, others, self._runs, may_fall=True)

    @cached_property
    def _from_safest(self) -> Ints:
        """The scored row at each place of the ranking."""
        return np.flatnonzero(~np.isnan(self.scores.raw_score)).take(self.scores.ranks.order[::-1])

    @cached_property
    def _runs(self) -> Ints:
        sizes = np.diff(self.scores.ranks.ends, prepend=np.int32(0))[::-1]
        ends = np.cumsum(sizes, dtype=np.int32)
        return np.repeat([ends - sizes, ends], sizes, axis=1)

    @cached_property
    def _places(self) -> Ints:
        """Those of `rows` in the ranking."""
        if self.period is None:
            return np.argsort(narrowed(self.panel.period).take(self._from_safest), kind="stable")
        return np.flatnonzero((self.panel.period == self.period).take(self._from_safest))

    @cached_property
    def _periods(self) -> Ints:
        return self.panel.period[self.rows]
