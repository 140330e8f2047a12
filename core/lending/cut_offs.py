"""What other cut-offs would have saved and cost, and the borrowers whom only one of two models refuses.

As in `own_book`, a model refuses exactly the same share of each period's rows, and a tie at the cut-off in part.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..evaluation.sample import Pair, Sample
from .own_book import loan_amounts, refused_parts, tie_codes
from .settings import LendingSettings, LoanSize

REFUSAL_SHARES = np.arange(1, 31) / 100
REFUSED_BY = ("both", "a", "b", "neither")


@dataclass(frozen=True, eq=False)
class RefusalCurve:
    """What one model refuses at each of `REFUSAL_SHARES`, over all periods."""

    model: str
    defaults: Floats
    survivors: Floats
    defaulted_amount: Floats
    """The refused loans that default, as a share of the amount of all loans."""
    surviving_amount: Floats
    """The refused loans that do not default, as a share of the amount of all loans."""

    def table(self, terms: LendingSettings, margin: float) -> pd.DataFrame:
        """A row for each refusal share. Money is in millions, for an average period."""
        losses_avoided = terms.market_size * terms.loss_given_default * self.defaulted_amount
        margin_lost = terms.market_size * margin * self.surviving_amount
        return pd.DataFrame(
            {
                "model": self.model,
                "refusal_share": REFUSAL_SHARES,
                "defaults_refused": self.defaults,
                "survivors_refused": self.survivors,
                "losses_avoided": losses_avoided,
                "margin_lost": margin_lost,
                "net_gain": losses_avoided - margin_lost,
            }
        )


def refusal_curve(sample: Sample, model: str, loan_size: LoanSize) -> RefusalCurve:
    """Count what the model refuses at every share in one pass.

    Picture the rows in one queue, period after period and the riskiest first. The running total of any quantity along
    that queue is linear within a tie, so its value at a cut-off is an interpolation.
    """
    tie = tie_codes(sample, model)
    rows_by_code = np.bincount(tie)
    used = np.flatnonzero(rows_by_code)
    position = np.append(0, np.cumsum(rows_by_code[used]))
    sizes = np.bincount(sample.period - sample.period.min())
    starts = np.cumsum(sizes) - sizes
    cut_offs = starts[:, None] + sizes[:, None] * REFUSAL_SHARES

    def refused(codes: Ints, weights: Floats | None) -> Floats:
        running = np.append(0, np.cumsum(np.bincount(codes, weights, len(rows_by_code))[used]))
        by_period = np.interp(cut_offs, position, running) - np.interp(starts, position, running)[:, None]
        return np.asarray(by_period.sum(axis=0))

    default_rows = sample.classes.event_rows
    defaults = refused(tie[default_rows], None)
    survivors = np.maximum(sample.size * REFUSAL_SHARES - defaults, 0)
    if loan_size == "equal":
        return RefusalCurve(model, defaults, survivors, defaults / sample.size, survivors / sample.size)
    amount = loan_amounts(sample, loan_size)
    defaulted = refused(tie[default_rows], amount[default_rows])
    surviving = refused(tie, np.where(sample.outcome, 0.0, amount))
    return RefusalCurve(model, defaults, survivors, defaulted / amount.sum(), surviving / amount.sum())


def swap_sets(sample: Sample, share: float) -> pd.DataFrame:
    """For each pair of models, the rows and the defaults that both, only one or neither of them refuse."""
    refused_rows, parts = {}, {}
    for model in sample.names:
        part = refused_parts(sample, model, share)
        refused_rows[model] = np.flatnonzero(part)
        parts[model] = part[refused_rows[model]]

    def counts(rows: Ints, part: Floats) -> Floats:
        return np.array([part.sum(), part[sample.outcome[rows]].sum()])

    table = []
    for a, b in sample.pairs():
        part_of_a = np.zeros(sample.size)
        part_of_a[refused_rows[a]] = parts[a]
        both = counts(refused_rows[b], part_of_a[refused_rows[b]] * parts[b])
        only_a = counts(refused_rows[a], parts[a]) - both
        only_b = counts(refused_rows[b], parts[b]) - both
        neither = np.array([sample.size, sample.defaults]) - both - only_a - only_b
        sets = np.maximum([both, only_a, only_b, neither], 0).round(9)
        table += [(a, b, refused_by, *cells) for refused_by, cells in zip(REFUSED_BY, sets, strict=True)]
    return pd.DataFrame(table, columns=["model_a", "model_b", "refused_by", "rows", "defaults"])


def swapped_borrowers(sample: Sample, pair: Pair, share: float) -> pd.DataFrame:
    """The rows that one model of the pair refuses more than the other: defaults first, and then the latest periods.

    `part` is the difference between the parts that the two refuse. It is under 1 only in a tie at a cut-off.
    """
    panel = sample.panel
    first, second = (refused_parts(sample, model, share) for model in pair)
    difference = (first - second).round(9)
    swapped = np.flatnonzero(difference)
    swapped = swapped[np.lexsort((-sample.period[swapped], ~sample.outcome[swapped]))]
    rows = sample.rows[swapped]
    table = pd.DataFrame({"firm": panel.firm_names[panel.firm[rows]]})
    if panel.has_periods:
        periods, period_of_row = np.unique(panel.period[rows], return_inverse=True)
        table["period"] = np.array([panel.calendar.label(period) for period in periods], dtype=object)[period_of_row]
    if panel.has("segment"):
        segments = panel.labels("segment")
        table["segment"] = pd.Categorical.from_codes(segments.codes[rows], segments.names)
    if panel.has("exposure"):
        table["exposure"] = panel.values("exposure")[rows]
    table["refused_by"] = np.where(difference[swapped] > 0, *pair)
    table["part"] = np.abs(difference[swapped])
    table["outcome"] = sample.outcome[swapped].astype(int)
    for model in pair:
        table[f"{model}.percentile"] = 1 - sample.ranks_in_period(model).percentile()[swapped]
    return table
