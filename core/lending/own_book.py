"""The losses that a model avoids on a lender's own book, by refusing its riskiest borrowers. No rival or price is
involved.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..evaluation.sample import Sample
from ..stats.gaps import Gap, effective_count
from ..work import cached_property
from .grades import exposure_of
from .settings import LendingSettings, LoanSize

_MILLION = 1e6


@dataclass(frozen=True, eq=False)
class Refusals:
    """The defaults that each model refuses, when all models refuse the same share of each period's rows.

    Rows that tie at the cut-off are each refused in part.
    """

    sample: Sample
    amount: Floats
    """Each loan's size."""
    refused: Mapping[str, Floats]
    """For each model, the refused part of each default's row, from 0 to 1."""

    def defaults_refused(self, model: str) -> float:
        return float(self.refused[model].sum())

    def avoided(self, terms: LendingSettings, model: str, over: str | None = None) -> Gap:
        """The losses that a model avoids in an average period, less those that the model `over` avoids, if given."""
        sample, rows = self.sample, self.sample.classes.event_rows
        refused = self.refused[model] - (self.refused[over] if over else 0)
        saved = terms.market_size * terms.loss_given_default * refused * self.amount[rows]
        by_year = sample.years.ratio(sample.years.sums(saved, rows), self._lent_by_year)
        lent, firms = self._lent_by_firm, len(self._lent_by_firm)
        by_firm = np.bincount(sample.classes.cluster[rows], saved, firms).astype(np.float64)
        se = np.linalg.norm(by_firm - by_year.estimate * lent) / lent.sum() * np.sqrt(firms / max(firms - 1, 1))
        return Gap(by_year.estimate, float(se), by_year, not sample.too_few_defaults, effective_count(by_firm) or 1)

    @cached_property
    def _lent_by_year(self) -> Floats:
        return self.sample.years.sums(self.amount)

    @cached_property
    def _lent_by_firm(self) -> Floats:
        return np.asarray(np.bincount(self.sample.classes.cluster, self.amount), dtype=np.float64)


def refuse(sample: Sample, share: float, loan_size: LoanSize) -> Refusals:
    """Which defaults each model keeps out by refusing the riskiest `share` of each period's rows."""
    default_rows = sample.classes.event_rows
    refused = {name: refused_parts(sample, name, share, default_rows) for name in sample.names}
    return Refusals(sample, loan_amounts(sample, loan_size), refused)


def loan_amounts(sample: Sample, loan_size: LoanSize) -> Floats:
    """The size of each row's loan: its exposure, or 1 where all loans are of equal size."""
    return exposure_of(sample) if loan_size == "exposure" else np.ones(sample.size)


def tie_codes(sample: Sample, name: str) -> Ints:
    """A code for each row that rises with its period and then with its rank. Only rows that tie share a code."""
    period = sample.period - sample.period.min()
    sizes = np.bincount(period)
    codes: Ints = 2 * (np.cumsum(sizes) - sizes).take(period) + sample.ranks_in_period(name).doubled
    return codes


def refused_parts(sample: Sample, name: str, share: float, rows: Ints | slice = slice(None)) -> Floats:
    """The part of each of these rows, from 0 to 1, that a model refuses with the riskiest `share` of its period."""
    tie = tie_codes(sample, name)
    tied = np.bincount(tie)[tie[rows]]
    riskier = (sample.ranks_in_period(name).doubled[rows] - tied - 1) / 2
    # Rounding keeps a product such as 0.07 × 100 from refusing a sliver of the eighth row.
    wanted = (share * sample.period_size[rows]).round(9)
    refused: Floats = np.clip((wanted - riskier) / tied, 0, 1)
    return refused


def own_book_table(refusals: Refusals, terms: LendingSettings, incumbent: str | None) -> pd.DataFrame:
    """A row for each model with its losses avoided, alone and over the incumbent's.

    The intervals are blank where too few firms default.
    """

    def cells(gap: Gap | None, name: str) -> dict[str, float]:
        estimate = low = high = np.nan
        if gap is not None:
            estimate = gap.estimate
            if gap.enough:
                low, high = gap.low, gap.high
        return {name: estimate, f"{name}_low": low, f"{name}_high": high}

    table = pd.DataFrame(
        {"model": model, "defaults": refusals.sample.defaults, "defaults_refused": refusals.defaults_refused(model)}
        | cells(refusals.avoided(terms, model), "losses_avoided")
        | {"over": incumbent}
        | cells(refusals.avoided(terms, model, incumbent) if incumbent else None, "extra")
        for model in refusals.refused
    )
    return table.assign(losses_avoided_low=table["losses_avoided_low"].clip(lower=0))


def book_size(sample: Sample) -> float:
    """The exposure of the compared rows in an average period, in millions."""
    periods = np.count_nonzero(np.bincount(sample.period - sample.period.min()))
    return float(exposure_of(sample).sum() / periods * sample.panel.settings.data.money_unit / _MILLION)
