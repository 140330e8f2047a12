"""The money figures that the verdict quotes, for the two models that it weighs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from ...errors import NotApplicable, applicable, attempt
from ...evaluation.sample import Sample
from ...lending import own_book, switching
from ...lending.interval import ProfitGap
from ...lending.settings import LendingSettings, Pricing
from ...lending.switching import Switch
from ...stats.gaps import Gap
from ..pipeline import Pipeline
from . import lending as steps
from .comparison import decision, mix


@dataclass(frozen=True)
class Saving:
    """The losses that `model` avoids on the lender's own book: beyond those that `over` does, if there is one."""

    model: str
    over: str | None
    defaults: int
    defaulting_firms: int
    refused: float
    refused_over: float
    """The defaults that each of the two refuses."""
    avoided: Gap
    candidates: int
    """How many models the first was picked from."""
    terms: LendingSettings
    months: int
    since: str | None = None
    """For the mix, the first period that it scores."""

    @property
    def proven(self) -> bool:
        return self.avoided.real_among(self.candidates)

    def ahead_first(self) -> "Saving":
        """The same saving, turned if need be so that `model` is the one that avoids more."""
        if self.over is None or self.avoided.estimate >= 0:
            return self
        turned = replace(self, model=self.over, refused=self.refused_over, avoided=-self.avoided)
        return replace(turned, over=self.model, refused_over=self.refused)


@dataclass(frozen=True)
class EconomicValue:
    """What the verdict says of money: the losses avoided, and the gap between two banks' profits.

    Money is in millions, for one horizon. `edge` is priced out of time, or holds the reason why it cannot be.
    """

    saving: Saving
    edge: ProfitGap | NotApplicable
    candidates: int
    """How many models the challenger was picked from."""
    losses_avoided: Mapping[str, float]
    """The losses that each compared model avoids on the matched sample."""

    @property
    def has_cut_off(self) -> bool:
        """Whether the study's terms refuse any borrower. If they do not, the saving is not quoted."""
        return self.saving.terms.cut_off > 0

    def proven_for(self, challenger: str) -> list[tuple[str, Gap]]:
        """The challenger's figures that are beyond chance, in its favour or not, each with what it measures."""
        gaps = [("profit", self.edge.gap)] if isinstance(self.edge, ProfitGap) else []
        if self.has_cut_off and self.saving.model == challenger:
            gaps.insert(0, ("losses avoided", self.saving.avoided))
        return [(measure, gap) for measure, gap in gaps if gap.real_among(self.candidates)]


def economic_value(pipeline: Pipeline) -> EconomicValue:
    """The saving on the lender's own book, and the edge in the two-bank market."""
    edge = attempt(_edge, pipeline)
    avoided = own_book_table(pipeline).set_index("model")["losses_avoided"].to_dict()
    return EconomicValue(saving(pipeline), edge, decision(pipeline).candidates, avoided)


def _edge(pipeline: Pipeline) -> ProfitGap:
    if decision(pipeline).pair is None:
        raise NotApplicable("An edge takes two models that rank the firms differently.", keys=("models",))
    return steps.gap(pipeline, steps.of_verdict(pipeline))


def saving(pipeline: Pipeline) -> Saving:
    """The losses that the challenger avoids beyond the incumbent's, or the mix does if the advice is to combine."""
    decided = decision(pipeline)
    model, over = decided.pair or (decided.ranking[0], None)
    sample, candidates, since = pipeline.sample(), decided.candidates, None
    if decided.recommendation == "combine":
        mixed = mix(pipeline)
        model, sample, candidates, since = mixed.name, mixed.sample, 1, mixed.first_period
    terms = steps.terms(pipeline)
    refusals = _refusals(pipeline, sample)
    return Saving(
        model=model,
        over=over,
        defaults=sample.defaults,
        defaulting_firms=sample.defaulting_firms,
        refused=refusals.defaults_refused(model),
        refused_over=refusals.defaults_refused(over) if over else 0.0,
        avoided=refusals.avoided(terms, model, over),
        candidates=candidates,
        terms=terms,
        months=sample.panel.horizon_months,
        since=since,
    )


def own_book_table(pipeline: Pipeline, sample: Sample | None = None) -> pd.DataFrame:
    """The losses that each model avoids on `sample`, which is the matched sample by default."""
    _, incumbent = decision(pipeline).pair or (None, None)
    refusals = _refusals(pipeline, sample or pipeline.sample())
    return pipeline.cached(own_book.own_book_table, refusals, steps.terms(pipeline), incumbent)


def mix_own_book_table(pipeline: Pipeline) -> pd.DataFrame:
    return own_book_table(pipeline, mix(pipeline).sample)


def switch(pipeline: Pipeline, pricing: Pricing = "out_of_time") -> Switch:
    applicants = steps.applicants(pipeline)
    challenger, incumbent = steps.banks(pipeline, None)
    terms = steps.terms(pipeline).but(pricing=pricing)
    return pipeline.cached(switching.switch, applicants, terms, incumbent, challenger, decision(pipeline).other_models)


def switch_table(pipeline: Pipeline) -> pd.DataFrame:
    """The gain from switching under each pricing. It is blank if there is no third model for the rival."""
    challenger, incumbent = steps.market(pipeline, "in_sample", None).banks
    pricings: tuple[Pricing, ...] = ("in_sample", "out_of_time")
    if decision(pipeline).other_models:
        return pd.DataFrame(applicable(lambda pricing: switch(pipeline, pricing).row(), pricings))
    blanks = dict.fromkeys(("gain_from_switching", "gain_low", "gain_high"), float("nan"))
    return pd.DataFrame({"pricing": pricings, "incumbent": incumbent, "challenger": challenger, **blanks})


def _refusals(pipeline: Pipeline, sample: Sample) -> own_book.Refusals:
    terms = steps.terms(pipeline)
    return pipeline.cached(own_book.refuse, sample, terms.refusal_share, terms.loan_size)
