"""The rules of the verdict: whether a model wins, and whether to change the one in use.

A pooled AUC also rewards a model for knowing which years are bad, whereas a lender chooses among the applicants of one
period. A lead therefore counts only if it is real in two views: with all periods pooled, and within periods.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..stats.gaps import Gap
from ..stats.significance import holm, is_significant
from .discrimination import Discrimination
from .mix import Mix

Standing = Literal["winner", "tie", "alone", "too_few_defaults", "leak", "no_better_than_chance", "untested"]
Recommendation = Literal["switch", "combine", "keep"]
AucView = Literal["pooled", "within_period"]


@dataclass(frozen=True)
class DisputedLead:
    """A lead of `model` over `rival` that is proven in one view and not in the other, with its gap in each."""

    model: str
    rival: str
    proven_in: AucView
    pooled: Gap
    within_periods: Gap


@dataclass(frozen=True)
class Decision:
    """Which model wins, and what to do about the one in use.

    Models that rank every row alike count as one, under the incumbent's name or else the first in the study.
    """

    standing: Standing
    ranking: tuple[str, ...] = ()
    """The models from the highest pooled AUC down. The first is called the leader."""
    tied_with_leader: tuple[str, ...] = ()
    """The models over which the leader's lead is not real in both views."""
    incumbent: str | None = None
    challengers: tuple[str, ...] = ()
    """The models that could take the incumbent's place, from the highest AUC down."""
    recommendation: Recommendation | None = None
    challenger: str | None = None
    """The best model that justifies a switch, or else the best of the challengers."""
    lead_fails_by_year: bool = False
    """Whether the leader's pooled lead over each tied model passes the test by firm, and fails the test by year."""
    disputed_win: DisputedLead | None = None
    """The lead of a model that would be the winner in one of the views alone."""
    disputed_change: DisputedLead | None = None
    """The lead of a challenger or the mix that would justify a change in one of the views alone."""

    @property
    def conclusive(self) -> bool:
        return self.standing in ("winner", "tie", "alone")

    @property
    def winner(self) -> str | None:
        return self.ranking[0] if self.standing == "winner" else None

    @property
    def switch_to(self) -> str | None:
        return self.challenger if self.recommendation == "switch" else None

    @property
    def pair(self) -> tuple[str, str] | None:
        """The challenger and the incumbent, whose money is compared. The highest AUCs stand in for a missing one."""
        if len(self.ranking) < 2:
            return None
        incumbent = self.incumbent or self.ranking[1]
        best_other = next(name for name in self.ranking if name != incumbent)
        return self.challenger or best_other, incumbent

    @property
    def candidates(self) -> int:
        """The number of models from which the first of the pair was picked."""
        if self.challengers:
            return len(self.challengers)
        return max(len(self.ranking) - 1, 1)

    @property
    def other_models(self) -> tuple[str, ...]:
        """The models outside the pair."""
        return tuple(name for name in self.ranking if name not in (self.pair or self.ranking))

    @property
    def recommended(self) -> str:
        """The single model that the lender should use. Without a recommendation, it is the leader."""
        if self.switch_to:
            return self.switch_to
        if self.recommendation and self.incumbent:
            return self.incumbent
        return self.ranking[0]

    @property
    def models_to_review(self) -> tuple[str, ...]:
        """The incumbent, if there is one, and the recommended model. The verdict judges the PDs of these."""
        return tuple(name for name in dict.fromkeys([self.incumbent, self.recommended]) if name)


def decide(
    pooled: Discrimination,
    within: Discrimination,
    incumbent: str | None = None,
    mix: Mix | None = None,
    leak: bool = False,
) -> Decision:
    """Apply the verdict's rules to the same models and rows, ranked over all periods and within each period.

    An `incumbent` that is not among the compared models counts as none.
    """
    if incumbent not in pooled.ranking:
        incumbent = None
    decision = _rank(pooled, within, incumbent, leak)
    if incumbent is None or not decision.conclusive or incumbent in pooled.in_sample:
        return decision
    challengers = tuple(name for name in decision.ranking if name != incumbent and name not in pooled.in_sample)
    decision = replace(decision, challengers=challengers, challenger=next(iter(challengers), None))
    if better := _justifies_switch([pooled, within], decision, incumbent):
        return replace(decision, recommendation="switch", challenger=better)
    disputed = _disputed_switch(pooled, within, decision, incumbent)
    if mix and mix.beats(incumbent):
        return replace(decision, recommendation="combine", disputed_change=disputed)
    if mix and not disputed:
        disputed = disputed_mix(mix, incumbent)
    return replace(decision, recommendation="keep", disputed_change=disputed)


def disputed_lead(pooled: Discrimination, within: Discrimination, model: str, rival: str) -> DisputedLead | None:
    """The lead of `model` over `rival`, if it is real in exactly one of the views."""
    gap_pooled, gap_within = pooled.gap(model, rival), within.gap(model, rival)
    if gap_pooled.real_lead == gap_within.real_lead:
        return None
    return DisputedLead(model, rival, "pooled" if gap_pooled.real_lead else "within_period", gap_pooled, gap_within)


def disputed_mix(mix: Mix, model: str) -> DisputedLead | None:
    """The lead of the mix over `model`, if it is proven in exactly one of the views."""
    trial = mix.trials[model]
    if mix.beats_pooled(model) == trial.gap_within_periods.real_lead:
        return None
    proven_in: AucView = "pooled" if mix.beats_pooled(model) else "within_period"
    return DisputedLead(mix.name, model, proven_in, trial.gap, trial.gap_within_periods)


def _rank(pooled: Discrimination, within: Discrimination, incumbent: str | None, leak: bool) -> Decision:
    """The standing of the models, without a recommendation."""
    ranking = tuple(pooled.distinct(incumbent))
    leader = ranking[0]
    tied = _unbeaten([pooled, within], leader, ranking)
    decision = Decision(_standing(pooled, ranking, tied, leak), ranking, tied, incumbent)
    if decision.standing != "tie":
        return decision
    fails_by_year = all(pooled.gap(leader, other).fails_by_year for other in tied)
    return replace(decision, lead_fails_by_year=fails_by_year, disputed_win=_disputed_win(pooled, within, ranking))


def _standing(pooled: Discrimination, ranking: tuple[str, ...], tied: tuple[str, ...], leak: bool) -> Standing:
    if leak:
        return "leak"
    if pooled.too_few_defaults:
        return "too_few_defaults"
    if not pooled.table.set_index("model").loc[pooled.ranking[0], "auc_low"] > 0.5:
        return "no_better_than_chance"
    if len(ranking) == 1:
        return "alone"
    return "tie" if tied else "winner"


def _unbeaten(views: Sequence[Discrimination], model: str, ranking: tuple[str, ...]) -> tuple[str, ...]:
    """The other models that `model` does not lead by a real gap in all of the views."""
    others = [name for name in ranking if name != model]
    return tuple(other for other in others if not all(view.gap(model, other).real_lead for view in views))


def _winner(views: Sequence[Discrimination], ranking: tuple[str, ...]) -> str | None:
    """The model that leads every other in all of the views. It must pass every test, so none is corrected."""
    return next((model for model in ranking if not _unbeaten(views, model, ranking)), None)


def _disputed_win(pooled: Discrimination, within: Discrimination, ranking: tuple[str, ...]) -> DisputedLead | None:
    model = _winner([pooled], ranking) or _winner([within], ranking)
    if model is None:
        return None
    rival = _unbeaten([pooled, within], model, ranking)[0]
    return disputed_lead(pooled, within, model, rival)


def _justifies_switch(views: Sequence[Discrimination], decision: Decision, incumbent: str) -> str | None:
    """The best challenger that is the winner, or is ahead of the incumbent, in all of the views.

    Any one challenger would justify a switch, so their largest p-values are corrected for their number.
    """
    winner = _winner(views, decision.ranking)
    if winner in decision.challengers:
        return winner
    gaps = [[view.gap(challenger, incumbent) for view in views] for challenger in decision.challengers]
    largest_p = np.array([np.max([gap.p for gap in by_view]) for by_view in gaps])
    ahead = np.array([all(gap.real_lead for gap in by_view) for by_view in gaps], bool)
    passed = is_significant(holm(largest_p), ahead)
    return next((name for name, passes in zip(decision.challengers, passed, strict=True) if passes), None)


def _disputed_switch(
    pooled: Discrimination, within: Discrimination, decision: Decision, incumbent: str
) -> DisputedLead | None:
    views: dict[AucView, Discrimination] = {"pooled": pooled, "within_period": within}
    for name, view in views.items():
        if model := _justifies_switch([view], decision, incumbent):
            return DisputedLead(model, incumbent, name, pooled.gap(model, incumbent), within.gap(model, incumbent))
    return None
