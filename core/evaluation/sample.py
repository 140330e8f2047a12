"""The rows on which models are compared."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable, Remedy
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.auc import ClusteredOutcome
from ..stats.gaps import Years
from ..stats.ranks import MidRanks, Ranks, narrowed
from ..stats.significance import ENOUGH_DEFAULTS
from ..words import count, listing
from ..work import cached_property, compute_once, side_by_side

Names = tuple[str, ...]
Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of a panel that have a known outcome and a score from each of `models`.

    `rows` holds their positions in the panel, in rising order, and `outcome` is True for a default. Each model is
    sorted only once, and all comparisons share its ranks.
    """

    panel: Panel
    rows: Ints
    outcome: Bools
    models: dict[str, Scores]
    _ranks: dict[str, Ranks] = field(default_factory=dict, repr=False)
    _ranks_in_period: dict[str, MidRanks] = field(default_factory=dict, init=False, repr=False)
    curve_probabilities: dict[str, Floats] = field(default_factory=dict, init=False, repr=False)
    """The fitted values of each model's cohort spline, which `core.evaluation.cohorts` keeps here once it has them."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.models)

    @property
    def size(self) -> int:
        return len(self.rows)

    @cached_property
    def defaults(self) -> int:
        return int(np.count_nonzero(self.outcome))

    @cached_property
    def firm(self) -> Ints:
        return self.panel.firm[self.rows]

    @cached_property
    def period(self) -> Ints:
        return self.panel.period[self.rows]

    @cached_property
    def years(self) -> Years:
        return Years.of(self.period // self.panel.calendar.periods_per_year, self.outcome)

    @cached_property
    def classes(self) -> ClusteredOutcome:
        """The rows' outcomes with their firms as clusters, in the form that the AUC routines take."""
        return ClusteredOutcome(self.outcome, np.cumsum(np.diff(self.firm, prepend=self.firm[:1]) != 0))

    @cached_property
    def defaulting_firms(self) -> int:
        return len(np.unique(self.firm[self.outcome]))

    @property
    def too_few_defaults(self) -> bool:
        return self.defaulting_firms < ENOUGH_DEFAULTS

    def pairs(self) -> list[Pair]:
        """Return each pair of models once, in the study's order."""
        return list(combinations(self.models, 2))

    def risk(self, name: str) -> Floats:
        """Return the named model's scores for the sample's rows, signed so that higher is riskier."""
        return self.models[name].risk_of(self.rows)

    def ranks(self, name: str) -> Ranks:
        """Return the named model's ranks among the sample's rows. Rank 1 is the riskiest."""
        return compute_once(self._ranks, name, lambda: self.models[name].ranks_of(self.rows))

    @cached_property
    def period_size(self) -> Ints:
        """For each row, the number of rows in its period."""
        period = self.period - self.period.min()
        sizes: Ints = np.bincount(period).astype(np.int32).take(period)
        return sizes

    def ranks_in_period(self, name: str) -> MidRanks:
        """Each row's rank among the rows of its own period, where rank 1 is the riskiest."""

        def rank() -> MidRanks:
            return MidRanks(self.ranks(name).within(self.period).doubled, self.period_size)

        return compute_once(self._ranks_in_period, name, rank)

    def within(self, keep: Bools) -> "Sample":
        """Return the sample of the rows where `keep` is True. It may hold no default, or no survivor."""
        if keep.all():
            return self
        ranks = {name: ranks.subset(keep) for name, ranks in self._ranks.copy().items()}
        return Sample(self.panel, self.rows[keep], self.outcome[keep], self.models, ranks)

    def joined_by(self, scores: Scores) -> "Sample":
        """Return this sample with one more model, which must score all of its rows."""
        return Sample(self.panel, self.rows, self.outcome, self.models | {scores.name: scores}, dict(self._ranks))

    def against(self, outcome: Ints) -> "Sample":
        """Return the matched sample of the same models for another `outcome`, such as that of a longer horizon.

        `outcome` has a value for each row of the panel. If it only drops rows, the ranks are reused.
        """
        other = matched_sample(self.panel, tuple(self.models.values()), outcome)
        kept = outcome[self.rows] >= 0
        if np.count_nonzero(kept) < other.size:
            return other
        return Sample(self.panel, other.rows, other.outcome, self.models, self.within(kept)._ranks)

    def widened(self, groups: Iterable[Names], outcome: Ints | None = None) -> Iterator[tuple["Sample", list[Names]]]:
        """Yield the sample of all rows that each group of models scores, with the groups that share those same rows.

        Pass the `outcome` that this sample was matched on, if that is not the panel's own.
        """
        if outcome is None:
            outcome = self.panel.outcome
        scored = {name: np.packbits(~np.isnan(model.raw_score)) for name, model in self.models.items()}
        known = np.packbits(outcome >= 0)
        sharing = defaultdict(list)
        for names in groups:
            sharing[np.bitwise_and.reduce([known, *(scored[name] for name in names)]).tobytes()].append(names)
        for packed, sharers in sharing.items():
            rows = np.flatnonzero(np.unpackbits(np.frombuffer(packed, np.uint8)))
            wider = Sample(self.panel, rows, outcome[rows] == 1, self.models)
            yield self if wider.size == self.size else wider, sharers

    def split(self, codes: Ints) -> dict[int, "Sample"]:
        """Split the rows by `codes`, such as their periods, and return a sample for each code."""
        order = np.argsort(narrowed(codes), kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
        return {int(codes[at[0]]): Sample(self.panel, self.rows[at], self.outcome[at], self.models) for at in parts}

    def ranked_within_periods(self) -> "Sample":
        """Return this sample with each row ranked by its percentile among the rows of its own period."""
        return self._ranked_within_periods

    @cached_property
    def _ranked_within_periods(self) -> "Sample":
        ranks = side_by_side(lambda name: Ranks.of(-self.ranks_in_period(name).percentile()), self.models)
        return Sample(self.panel, self.rows, self.outcome, self.models, dict(zip(self.models, ranks, strict=True)))


def matched_sample(panel: Panel, scores: tuple[Scores, ...], outcome: Ints | None = None) -> Sample:
    """Return the rows with a known outcome that every model scores. A model that could not run is left out.

    `outcome` replaces the panel's own, as for another horizon. Raise `NotApplicable` unless the rows hold both defaults
    and survivors.
    """
    if not panel.has_outcome:
        raise NotApplicable(
            "The panel has no outcome, so the models can score but not be tested.",
            keys=("columns.default", "columns.default_date"),
            advice="Say which column holds the default flag or the default date.",
        )
    scored = {model.name: ~np.isnan(model.raw_score) for model in scores if model.failure is None}
    models = {model.name: model for model in scores if model.name in scored and scored[model.name].any()}
    if not models:
        raise nothing_scored(scores)
    known = panel.outcome if outcome is None else outcome
    rows = np.flatnonzero(np.logical_and.reduce([known >= 0, *(scored[name] for name in models)]))
    sample = Sample(panel, rows, known[rows] == 1, models)
    if 0 < sample.defaults < sample.size:
        return sample
    _check_walk_forward_left_defaults(sample, known, scored)
    raise _why_not_comparable(sample, known, scored)


def nothing_scored(scores: tuple[Scores, ...]) -> NotApplicable:
    """Return the error for when no model has a score, with each model's reason and the study keys that cure it."""
    names_by_reason = defaultdict(list)
    for model in scores:
        if model.failure:
            names_by_reason[model.failure].append(model.name)
    reasons = [f"{listing(names)}: {reason}" for reason, names in names_by_reason.items()]
    keys = [key for model in scores for key in model.failure_keys]
    advice = " ".join(dict.fromkeys(model.failure_advice for model in scores if model.failure_advice))
    return NotApplicable(
        " ".join(["No model has scored any row.", *reasons]),
        keys=tuple(dict.fromkeys(["models", *keys])),
        advice=advice or "Choose a model that can run on this panel.",
    )


def _check_walk_forward_left_defaults(sample: Sample, known: Ints, scored: dict[str, Bools]) -> None:
    """Raise `NotApplicable` if every default comes before the first period that a walk-forward scores."""
    panel = sample.panel
    starts = {name: int(panel.period[scored[name]].min()) for name, model in sample.models.items() if model.rescore}
    default_periods = panel.period[known == 1]
    if not len(default_periods):
        return
    late = [name for name, start in starts.items() if start > default_periods.max()]
    if not late:
        return
    first_scored = panel.calendar.label(min(starts[name] for name in late))
    raise NotApplicable(
        f"No default is left to test {listing(late)} on. A walk-forward learns from the earlier periods and scores "
        f"only from {first_scored}, and every default comes before that.",
        [Remedy("Use cross-validation", {"validation": {"scheme": "cross_validation"}})],
        keys=("validation.scheme", "validation.first_period"),
        advice="Choose cross-validation, or set an earlier first period to score.",
    )


def _why_not_comparable(sample: Sample, known: Ints, scored: dict[str, Bools]) -> NotApplicable:
    keys = ("models",) if (known == 1).any() else ("outcome",)
    if not (known >= 0).any():
        return NotApplicable(
            "No row's horizon ends inside the file, so no outcome is known.",
            keys=keys,
            advice="Choose a shorter horizon.",
        )
    if not (known == 1).any():
        return NotApplicable(
            "No row with a known outcome defaults.",
            keys=keys,
            advice="Check the default flag, how it is read, and the horizon.",
        )
    if sample.defaults:
        return NotApplicable(
            f"All {count(sample.size, 'row')} that the models score default.",
            keys=keys,
            advice="Check how the default flag is read.",
        )
    fewest = min(sample.models, key=lambda name: np.count_nonzero(scored[name] & (known == 1)))
    models = f"all of {listing(sample.models)}" if len(sample.models) > 1 else fewest
    return NotApplicable(
        f"No default has a score from {models}, so there is nothing to compare.",
        keys=keys,
        advice=f"Leave out {fewest}, which scores the fewest defaults, or map the fields that it needs.",
    )
