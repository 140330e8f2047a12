"""The money figures that the verdict quotes for the challenger and the incumbent."""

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
    """The losses that `model` avoids on the lender's own book by refusing its riskiest borrowers.

    If `over` names another model, `avoided` is the amount beyond what that model avoids.
    """

    model: str
    over: str | None
    defaults: int
    defaulting_firms: int
    refused: float
    """The number of defaults among the borrowers that `model` refuses."""
    refused_over: float
    """The number of defaults among the borrowers that `over` refuses, or 0 if there is no such model."""
    avoided: Gap
    candidates: int
    """The number of models from which `model` was picked. The test is corrected for it."""
    terms: LendingSettings
    months: int
    since: str | None = None
    """The first period that the mix scores, or None if `model` is not the mix."""

    @property
    def proven(self) -> bool:
        return self.avoided.real_among(self.candidates)

    def ahead_first(self) -> "Saving":
        """The same saving, with the two models swapped if need be so that `model` avoids more losses."""
        if self.over is None or self.avoided.estimate >= 0:
            return self
        return replace(
            self,
            model=self.over,
            over=self.model,
            refused=self.refused_over,
            refused_over=self.refused,
            avoided=-self.avoided,
        )


@dataclass(frozen=True)
class EconomicValue:
    """The verdict's money figures: the losses avoided, and the gap between two banks' profits.

    Money is in millions, for one horizon. `edge` is the profit gap with prices set out of time, or the reason why there
    is none.
    """

    saving: Saving
    edge: ProfitGap | NotApplicable
    candidates: int
    """The number of models from which the challenger was picked."""
    losses_avoided: Mapping[str, float]
    """The losses that each compared model avoids on the matched sample."""

    @property
    def has_cut_off(self) -> bool:
        """Whether the study's terms refuse any borrower. If they do not, the saving is not quoted."""
        return self.saving.terms.cut_off > 0

    def proven_for(self, challenger: str) -> list[tuple[str, Gap]]:
        """The significant gaps in money for or against the challenger, each with the name of its measure."""
        gaps = []
        if self.has_cut_off and self.saving.model == challenger:
            gaps.append(("losses avoided", self.saving.avoided))
        if isinstance(self.edge, ProfitGap):
            gaps.append(("profit", self.edge.gap))
        return [(measure, gap) for measure, gap in gaps if gap.real_among(self.candidates)]


def economic_value(pipeline: Pipeline) -> EconomicValue:
    """Compute the losses avoided on the lender's own book, and the profit gap in the two-bank market."""
    edge = attempt(_profit_gap, pipeline)
    avoided = own_book_table(pipeline).set_index("model")["losses_avoided"].to_dict()
    return EconomicValue(saving(pipeline), edge, decision(pipeline).candidates, avoided)


def _profit_gap(pipeline: Pipeline) -> ProfitGap:
    if decision(pipeline).pair is None:
        raise NotApplicable("A two-bank market needs two models that rank the firms differently.", keys=("models",))
    return steps.gap(pipeline, steps.of_verdict(pipeline))


def saving(pipeline: Pipeline) -> Saving:
    """The extra losses that the challenger avoids over the incumbent. If the verdict is to combine, the mix is the
    challenger.
    """
    decided = decision(pipeline)
    model, over = decided.pair or (decided.ranking[0], None)
    sample = pipeline.sample()
    candidates = decided.candidates
    since = None
    if decided.recommendation == "combine":
        mixed = mix(pipeline)
        model = mixed.name
        sample = mixed.sample
        candidates = 1
        since = mixed.first_period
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
    """The losses that each model and the mix avoid, on the rows that the mix scores."""
    return own_book_table(pipeline, mix(pipeline).sample)


def switch(pipeline: Pipeline, pricing: Pricing = "out_of_time") -> Switch:
    """The gain in profit from replacing the incumbent with the challenger, against rivals that use the other models."""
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
