"""The map from any score to a PD, which is a logit on the score's normal score among the training rows.

`PdMap` is one such map, which can be stored and can score another file. `ScoreMap` walks forward through a panel, and
fits the same map once a year on what was known at the time.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.fitted import InputTable, InputTypes, Outcome, StorableModel
from ..models.known import first_defaults, known_from
from ..models.rank_map import RankMap, StoredRankMap
from ..models.scores import Direction, Scores
from ..models.storage import Number
from ..panel.panel import Panel
from ..stats.places import Places
from ..stats.ranks import Ranks, narrowed
from ..stats.scaling import event_probability, fit_rank_logit
from ..stats.significance import ENOUGH_DEFAULTS
from ..work import cached_property


@dataclass(frozen=True, eq=False)
class PdMap(StorableModel):
    """A fitted map from one raw score to a PD."""

    score: str
    """The name of the input that holds the raw score."""
    higher_is: Direction
    ranks: StoredRankMap
    """The ranks of the training rows' scores, with the sign changed if need be so that higher is riskier."""
    intercept: Number
    slope: Number

    @classmethod
    def fit(cls, inputs: InputTable, outcome: Outcome, score: str, higher_is: Direction = "riskier") -> Self:
        """Fit on the rows that have the input `score` and a known outcome. They must hold defaults and survivors."""
        known = inputs.has_value(score) & (outcome.event >= 0)
        risk = _as_risk(inputs.numbers(score)[known], higher_is)
        defaulted = outcome.event[known] == 1
        if defaulted.all() or not defaulted.any():
            raise NotApplicable(
                f"{score} cannot be mapped to a PD, as that takes scores of both defaults and survivors."
            )
        ranks = Ranks.of(risk)
        from_safest = defaulted[ranks.order[::-1]]
        fit = fit_rank_logit(Places.of(from_safest), Places.of(~from_safest), _runs_of_ties(ranks))
        return cls(score, higher_is, RankMap.of(risk), fit.intercept, fit.slope)

    @property
    def inputs(self) -> InputTypes:
        return {self.score: "number"}

    @np.errstate(over="ignore")
    def predict(self, inputs: InputTable) -> Floats:
        normal_scores = self.ranks.normal_scores(_as_risk(inputs.numbers(self.score), self.higher_is))
        pds: Floats = expit(self.intercept + self.slope * normal_scores)
        return pds

    def validate(self) -> None:
        self.ranks.validate()


@dataclass(frozen=True, eq=False)
class ScoreMap:
    """The walk-forward maps of one model's scores. With a `period`, only that period's rows receive a PD.

    Every window works on places in the model's one ranking, so no window sorts its rows again.
    """

    panel: Panel
    scores: Scores
    period: int | None = None

    @cached_property
    def rows(self) -> Ints:
        """The positions of the rows that receive a PD, sorted by period."""
        return self._from_safest.take(self._places)

    def by_row(self, values: Floats) -> Floats:
        """Spread one value for each of `rows` over all rows of the panel, with NaN for the others."""
        spread = np.full(self.panel.rows, np.nan)
        spread[self.rows] = values
        return spread

    def of_default(self, months: int) -> Floats:
        """Return each row's PD within so many months, which is NaN until enough firms have defaulted."""
        outcome = self.panel.outcome_at(months)
        return self.by_row(self.learn(months, outcome == 1, outcome == 0)[0])

    def learn(
        self, months: int, defaults: Bools, survivors: Bools, exits: Bools | None = None
    ) -> tuple[Floats, Floats]:
        """Return for each of `rows` the probability of default, and that of another exit given survival.

        The arguments have a value for each row of the panel, and `exits` are among `survivors`. The map is fitted again
        once a year, on the rows whose horizon of `months` has passed.
        """
        year = self.panel.calendar.periods_per_year
        known = known_from(self.panel, months)
        of_default, of_exit = np.full((2, len(self.rows)), np.nan)
        firsts = first_defaults(self.panel, known, defaults & ~np.isnan(self.scores.raw_score))
        if len(firsts) < ENOUGH_DEFAULTS or not len(self.rows):
            return of_default, of_exit
        classes = [defaults, survivors] if exits is None else [defaults, survivors, exits, survivors & ~exits]
        # Reordering is the slow part, so the classes are reordered together, as the bits of one byte.
        bits = sum(each.view(np.uint8) << bit for bit, each in enumerate(classes))
        ordered = np.take(bits, self._from_safest)
        members = [Places.of(ordered & (1 << bit) > 0) for bit in range(len(classes))]
        earliest = int(known.min())
        wait = narrowed(known).take(self._from_safest)
        for start in range(firsts[ENOUGH_DEFAULTS - 1], self._periods[-1] + 1, year):
            due = slice(*np.searchsorted(self._periods, [start, start + year]))
            wanted = self._places[due]
            if not len(wanted):
                continue
            by_then = Places.of(wait <= start - earliest)
            past = [each & by_then for each in members]
            of_default[due] = event_probability(wanted, past[0], past[1], self._runs)
            if exits is not None:
                of_exit[due] = self._exit_probability(wanted, past[2], past[3])
        return of_default, of_exit

    def _exit_probability(self, wanted: Ints, exits: Places, others: Places) -> Floats | float:
        """Return the probability of an exit, which may rise or fall with risk. Few exits give only their rate."""
        if min(len(exits), len(others)) < ENOUGH_DEFAULTS:
            return len(exits) / max(len(exits) + len(others), 1)
        return event_probability(wanted, exits, others, self._runs, may_fall=True)

    @cached_property
    def _from_safest(self) -> Ints:
        """The position in the panel of the row at each place of the ranking, from the safest."""
        return np.flatnonzero(~np.isnan(self.scores.raw_score)).take(self.scores.ranks.order[::-1])

    @cached_property
    def _runs(self) -> Ints:
        return _runs_of_ties(self.scores.ranks)

    @cached_property
    def _places(self) -> Ints:
        """The place in the ranking of each of `rows`."""
        if self.period is None:
            return np.argsort(narrowed(self.panel.period).take(self._from_safest), kind="stable")
        return np.flatnonzero((self.panel.period == self.period).take(self._from_safest))

    @cached_property
    def _periods(self) -> Ints:
        return self.panel.period[self.rows]


def _as_risk(raw_score: Floats, higher_is: Direction) -> Floats:
    return raw_score if higher_is == "riskier" else -raw_score


def _runs_of_ties(ranks: Ranks) -> Ints:
    """Return two rows that say, for each place from the safest, where its run of ties starts and where it ends."""
    sizes = np.diff(ranks.ends, prepend=np.int32(0))[::-1]
    ends = np.cumsum(sizes, dtype=np.int32)
    return np.repeat([ends - sizes, ends], sizes, axis=1)
