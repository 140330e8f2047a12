"""How sure a decision is: the gap in AUC that it turns on, and how that gap is spread over the years."""

from dataclasses import dataclass, replace

import numpy as np

from ..stats.auc import placements
from .decision import Decision, DisputedLead, disputed_lead
from .discrimination import AucEstimate, Discrimination
from .sample import Sample

MIN_DEFAULTS = 3
"""A year in which fewer firms default is won by luck, and counts for neither model."""


@dataclass(frozen=True)
class YearlyConsistency:
    """How the lead of one model over another is spread over the calendar years."""

    counted: int
    """The number of years with a survivor and at least `MIN_DEFAULTS` defaulting firms."""
    ahead: int
    """The number of counted years in which the leader has the higher AUC."""
    carried_by: tuple[int, ...] = ()
    """For a lead that fails by year, the fewest years (at most half of them) whose removal halves it."""
    lead_without: float = np.nan
    """The lead in AUC without the years in `carried_by`."""
    setback: int | None = None
    """The year that counts most against such a lead, unless a few years carry it and count for more."""


@dataclass(frozen=True, eq=False)
class AucGapEvidence:
    """The evidence on the gap that a decision turns on. `leader` has the higher pooled AUC of the two models."""

    sample: Sample
    pooled: Discrimination
    within_periods: Discrimination
    decision: Decision
    leader: str
    rival: str | None = None
    yearly_consistency: YearlyConsistency | None = None

    @property
    def real_in_both_views(self) -> bool:
        if self.rival is None:
            return False
        return all(view.gap(self.leader, self.rival).real_lead for view in (self.pooled, self.within_periods))

    @property
    def fails_correction(self) -> bool:
        """Whether the challenger's lead is real on its own, and fails only as the best of several challengers."""
        return self.real_in_both_views and self.leader == self.decision.challenger and not self.decision.switch_to

    @property
    def disputed_leads(self) -> list[DisputedLead]:
        """The leads between single models that bear on the decision, and on which the two views disagree."""
        leads = [self.decision.disputed_change, self.decision.disputed_win]
        if self.rival:
            leads.append(disputed_lead(self.pooled, self.within_periods, self.leader, self.rival))
        by_pair = {frozenset((lead.model, lead.rival)): lead for lead in reversed(leads) if lead}
        return [lead for lead in by_pair.values() if lead.model in self.pooled.ranking]


def gap_evidence(sample: Sample, pooled: Discrimination, within: Discrimination, decision: Decision) -> AucGapEvidence:
    """Examine the gap between the challenger and the incumbent, or else between the leader and its closest rival."""
    pair = decision.pair
    if pair is None:
        return AucGapEvidence(sample, pooled, within, decision, decision.ranking[0])
    if decision.tied_with_leader and not decision.incumbent:
        pair = (decision.ranking[0], decision.tied_with_leader[0])
    leader, rival = sorted(pair, key=decision.ranking.index)
    return AucGapEvidence(sample, pooled, within, decision, leader, rival, yearly_consistency(sample, leader, rival))


def yearly_consistency(sample: Sample, leader: str, rival: str) -> YearlyConsistency:
    years = sample.split(sample.years.code).values()
    counted = [year for year in years if year.defaulting_firms >= MIN_DEFAULTS and year.defaults < year.size]
    ahead = sum(_lead(year, leader, rival) > 0 for year in counted)
    return _with_decisive_years(YearlyConsistency(len(counted), ahead), sample, leader, rival)


def _lead(sample: Sample, leader: str, rival: str) -> float:
    first, second = (placements(sample.ranks(name), sample.classes).auc for name in (leader, rival))
    return first - second


def _with_decisive_years(consistency: YearlyConsistency, sample: Sample, leader: str, rival: str) -> YearlyConsistency:
    """Add the years that explain a lead which fails by year. The years that help it most are removed first."""
    years = sample.years
    first, second = (AucEstimate.of(sample.ranks(name), sample.classes, years) for name in (leader, rival))
    lead = first - second
    if not lead.gap().fails_by_year:
        return consistency
    order = np.argsort(lead.without_year, kind="stable")
    for removed in range(1, np.count_nonzero(years.events) // 2 + 1):
        rest = sample.within(~np.isin(years.code, order[:removed]))
        if rest.defaults == rest.size:
            continue
        lead_without = _lead(rest, leader, rival)
        if lead_without < lead.auc / 2:
            carried_by = tuple(sorted(years.labels[order[:removed]].tolist()))
            consistency = replace(consistency, carried_by=carried_by, lead_without=lead_without)
            break
    largest_fall = lead.auc - lead.without_year.min()
    largest_rise = lead.without_year.max() - lead.auc
    if consistency.carried_by and largest_fall > largest_rise:
        return consistency
    return replace(consistency, setback=int(years.labels[order[-1]]))
