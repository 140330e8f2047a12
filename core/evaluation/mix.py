"""Does a combination of the models beat each of them? The mix is a walk-forward logit on their normal scores.

Refitting alone moves a pooled AUC where default rates trend. So the mix is tested against each model passed alone
through the same logit, and not against the model as it is. Its lead must also hold with firms ranked within each
period, where refitting gains a model nothing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import logit

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.known import first_defaults, known_from
from ..models.scores import Scores
from ..stats.auc import placements
from ..stats.binary import fit_binary
from ..stats.gaps import Gap
from ..stats.ranks import Ranks, narrowed, normal_scale, spearman
from ..stats.scaling import fit_normal_scores
from ..stats.significance import ENOUGH_DEFAULTS
from ..work import parallel_map, side_by_side
from .discrimination import AucEstimate
from .sample import Names, Sample

MIX = "the mix"


@dataclass(frozen=True)
class Trial:
    """The test of the combined model against one single model, on the rows that the combination scores."""

    auc: float
    """The AUC of the single model as it is."""
    auc_alone: float
    """The AUC of the single model after it has passed alone through the same walk-forward logit."""
    gap: Gap
    """The AUC of the mix less `auc_alone`, with all periods pooled."""
    gap_within_periods: Gap
    """The AUC of the mix less that of the model, with firms ranked within each period."""


@dataclass(frozen=True, eq=False)
class Mix:
    """A walk-forward combination of the `members`, with its test against each single model.

    `sample` has the rows that the mix scores, and holds the mix as one more model, called `name`.
    """

    name: str
    sample: Sample
    members: Names
    auc: float
    trials: Mapping[str, Trial]

    @property
    def first_period(self) -> str:
        """The label of the first period that the mix scores."""
        return self.sample.panel.calendar.label(self.sample.period.min())

    def beats_pooled(self, model: str) -> bool:
        """Whether, with all periods pooled, the mix is ahead of the model and significantly ahead of its refit."""
        trial = self.trials[model]
        return self.auc > trial.auc and trial.gap.real_lead

    def beats(self, model: str) -> bool:
        """Whether the mix leads the model by a real gap, both pooled and within periods."""
        return self.beats_pooled(model) and self.trials[model].gap_within_periods.real_lead

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "model": model,
                "rows": self.sample.size,
                "defaults": self.sample.defaults,
                "auc_mix": self.auc,
                "auc": trial.auc,
                "auc_alone": trial.auc_alone,
                "difference": self.auc - trial.auc,
                "p_cluster": trial.gap.p_cluster,
                "p_year": trial.gap.p_year,
                "real": self.beats_pooled(model),
                "difference_within_periods": trial.gap_within_periods.estimate,
                "real_within_periods": trial.gap_within_periods.real_lead,
            }
            for model, trial in self.trials.items()
        )


@dataclass(frozen=True, eq=False)
class _History:
    """The data that a worker process needs to fit the mix, with rows in the order in which outcomes become known."""

    known: Ints
    period: Ints
    outcome: Bools
    levels: Mapping[str, Ints]
    """For each model, the place of each row's score among its distinct scores, from the safest."""
    members: Names
    against: Names


def fit_mix(sample: Sample, against: Names = ()) -> Mix:
    """Combine the sample's models, and test the combination against those in `against`, or by default against all.

    Models that are scored in sample stay out, because they would let the mix see the future.
    """
    models = tuple(name for name, model in sample.models.items() if not model.in_sample)
    members = tuple(_distinct_models(sample, models))
    against = against or models
    if len(members) < 2:
        raise NotApplicable(
            "A mix takes two models that rank the firms differently, and are not scored in sample.", keys=("models",)
        )
    known = known_from(sample.panel, sample.panel.horizon_months)[sample.rows]
    order = np.argsort(narrowed(known), kind="stable")
    periods = _forecast_periods(sample)
    levels = {name: sample.ranks(name).levels()[order] for name in models}
    history = _History(known[order], sample.period[order], sample.outcome[order], levels, members, against)
    log_odds = np.full((1 + len(against), sample.size), np.nan)
    for rows, forecasts in filter(None, parallel_map(partial(_forecast, history), periods, "Fitting the mix")):
        log_odds[:, order[rows]] = forecasts
    scored = ~np.isnan(log_odds[0])
    part = sample.within(scored)
    if not 0 < part.defaults < part.size:
        raise NotApplicable("The mix could not be fitted for any period that has both defaults and survivors.")
    return _test_mix(part, members, dict(zip(against, log_odds[1:, scored], strict=True)), log_odds[0, scored])


def _distinct_models(sample: Sample, models: Names) -> Iterator[str]:
    """Yield the models, except those that are constant or that repeat or reverse an earlier model's ranking."""
    for place, name in enumerate(models):
        ranks = sample.ranks(name)
        alike = (abs(spearman(ranks, sample.ranks(earlier))) >= 1 for earlier in models[:place])
        if len(ranks.ends) > 1 and not any(alike):
            yield name


def _forecast_periods(sample: Sample) -> list[int]:
    """Return the periods by which enough firms are known to have defaulted for the mix to be fitted."""
    panel = sample.panel
    defaults = np.zeros(panel.rows, dtype=bool)
    defaults[sample.rows[sample.outcome]] = True
    starts = first_defaults(panel, known_from(panel, panel.horizon_months), defaults)[ENOUGH_DEFAULTS - 1 :]
    if not len(starts) or starts[0] > sample.period.max():
        raise NotApplicable(
            f"A mix learns from earlier periods, and none here has {ENOUGH_DEFAULTS} defaulting firms before it."
        )
    return [int(period) for period in pd.unique(sample.period) if period >= starts[0]]


def _forecast(history: _History, period: int) -> tuple[Ints, Floats] | None:
    """Fit on the outcomes known by `period`, and return that period's rows with their log-odds, or None on failure.

    The log-odds have one row for the mix, and then one for each model of `history.against`, refitted alone.
    """
    past = int(np.searchsorted(history.known, period, side="right"))
    rows = np.flatnonzero(history.period == period)
    outcome = history.outcome[:past]
    scale = normal_scale(past)
    training, scored = {}, {}
    for name, level in history.levels.items():
        counts = np.bincount(level[:past], minlength=level.max() + 1)
        if counts.max() < past:
            by_level = scale.take(2 * np.cumsum(counts) - counts)
            training[name] = by_level.take(level[:past])
            scored[name] = by_level.take(level[rows])

    try:
        mix = fit_binary(outcome, {name: training[name] for name in history.members if name in training})
    except NotApplicable:
        return None

    def alone(name: str) -> Floats:
        if name not in training:
            return np.full(len(rows), logit(outcome.mean()))
        intercept, slope = fit_normal_scores(training[name], outcome)
        log_odds: Floats = intercept + slope * scored[name]
        return log_odds

    forecasts = np.array([mix.index(scored, len(rows)), *map(alone, history.against)])
    return None if np.isnan(forecasts).any() else (rows, forecasts)


def _test_mix(sample: Sample, members: Names, alone: Mapping[str, Floats], log_odds: Floats) -> Mix:
    """Test the mix's `log_odds` against each model. `alone` holds the log-odds of each model's refit."""
    name = MIX
    while name in sample.models:
        name = name.replace("the", "the new", 1)
    raw_score = np.full(sample.panel.rows, np.nan)
    raw_score[sample.rows] = log_odds
    sample = sample.joined_by(Scores(name, raw_score))

    def estimate(ranks: Ranks) -> AucEstimate:
        return AucEstimate.of(ranks, sample.classes, sample.years)

    mixed = estimate(sample.ranks(name))
    mixed_within = estimate(sample.ranked_within_periods().ranks(name))

    def trial(model: str) -> Trial:
        own_auc = placements(sample.ranks(model), sample.classes).auc
        refitted = estimate(Ranks.of(alone[model]))
        gap_within = (mixed_within - estimate(sample.ranked_within_periods().ranks(model))).gap()
        return Trial(own_auc, refitted.auc, (mixed - refitted).gap(), gap_within)

    return Mix(name, sample, members, mixed.auc, dict(zip(alone, side_by_side(trial, alone), strict=True)))
