"""Confidence intervals for a gap between profits, by firm and by year.

The firms are split at random into two halves, many times. In each half, both banks estimate their prices again and
compete. Half the difference between the two halves' gaps has the same variance as the gap on all firms (McCarthy's
half-samples). The ordinary bootstrap is too wide here, because it counts twice the noise from loans that change hands
on a tiny move in price.

Several splits are counted in one pass over the rows. Each firm gets a bit pattern, with one bit for its half in each
split, and the rows are tallied by pattern.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import NotApplicable
from ..stats.gaps import Gap, Years, effective_count
from ..stats.jackknife import Jackknife
from ..stats.significance import ENOUGH_DEFAULTS
from ..words import count
from ..work import parallel_map
from .cells import Tally, cell_of_rows, sort_into_cells
from .grades import Applicants
from .market import Market
from .settings import LendingSettings

SPLITS = 100
_SPLITS_PER_BATCH = 10
_SPLITS_PER_PASS = 5
_PATTERNS = 2**_SPLITS_PER_PASS
_HALVES = np.array(
    [np.arange(_PATTERNS) >> split & 1 == side for split in range(_SPLITS_PER_PASS) for side in (1, 0)], float
)
"""An array of shape (2 × splits, patterns), which is 1 where the firms with a pattern are in that half of that split.
"""
_SEED = 2006


@dataclass(frozen=True)
class ProfitGap:
    """The profit of `bank` less that of `rival`."""

    terms: LendingSettings
    bank: str
    rival: str
    gap: Gap

    def row(self) -> dict[str, object]:
        """The gap as a table row. Its `low` and `high` allow for firms only, and `wide_low` and `wide_high` for years
        too.
        """
        gap, margin = self.gap.estimate, self.gap.margin_cluster
        ends = {"low": gap - margin, "high": gap + margin}
        points = {f"{name}_bp": self.terms.basis_points(money) for name, money in ({"gap": gap} | ends).items()}
        keys = {"pricing": self.terms.pricing, "bank": self.bank, "rival": self.rival}
        return {**keys, "profit_gap": gap, "se": self.gap.se_cluster, **ends, **points, **self.gap.cells()}


@dataclass(frozen=True, eq=False)
class WeightedMarket:
    """One market in a weighted sum of profits."""

    market: Market
    weights: tuple[float, float]
    """The weight of each bank's profit in the sum."""

    def on(self, samples: Tally) -> Floats:
        """The weighted profit on each of several samples of the applicants, with prices estimated from that sample."""
        return replace(self.market, cells=replace(self.market.cells, tally=samples)).profit @ self.weights


@dataclass(frozen=True, eq=False)
class _Borrowers:
    """The data on rows that the resampling needs. The rows are sorted by firm."""

    cells: Sequence[Ints]
    """For each market in the sum, the cell of each row."""
    default_rows: Ints
    exposure: Floats | None
    rows_per_firm: Ints
    draw_of_firm: Ints
    """The position of each firm's random draw, which does not depend on the order of the file."""


def profit_gap(applicants: Applicants, market: Market) -> ProfitGap:
    """The gap between the two banks' profits, with its errors. Raise `NotApplicable` if too few firms default."""
    # The banks are put in a fixed order, so that they get the same interval when they change places.
    banks = (min(market.banks), max(market.banks))
    whole = replace(market, cells=sort_into_cells(applicants, banks, market.terms.cut_off))
    gap = gap_test(applicants, [WeightedMarket(whole, (1, -1))])
    return ProfitGap(market.terms, *market.banks, gap if banks == market.banks else -gap)


def gap_test(applicants: Applicants, weighted_markets: Sequence[WeightedMarket], splits: int = SPLITS) -> Gap:
    """Estimate and test a weighted sum of profits. All of its markets must open in the same period."""
    sample = applicants.sample
    markets = [weighted.market for weighted in weighted_markets]
    defaulting_firms = len(np.unique(sample.firm[sample.outcome & (applicants.period >= markets[0].opens)]))
    if defaulting_firms < ENOUGH_DEFAULTS:
        raise NotApplicable(
            f"The market sees defaults of only {count(defaulting_firms, 'firm')}. "
            f"It takes {ENOUGH_DEFAULTS} to tell a real gap in profit from luck."
        )
    borrowers = _borrowers(applicants, [cell_of_rows(applicants, one.banks, one.terms.cut_off) for one in markets])
    batches = range(splits // _SPLITS_PER_BATCH)
    differences = parallel_map(partial(_half_differences, weighted_markets, borrowers), batches, "Resampling firms")
    degrees = 1 / (1 / splits + 1 / (_deciding_firms(weighted_markets, borrowers, sample.firm) or defaulting_firms))
    total = sum(float(weighted.market.profit @ weighted.weights) for weighted in weighted_markets)
    se = float(np.sqrt(np.mean(np.square(differences))))
    return Gap(total, se, replace(by_year(applicants, weighted_markets), estimate=total), True, degrees)


def by_year(applicants: Applicants, weighted_markets: Sequence[WeightedMarket]) -> Jackknife:
    """The jackknife by year of a weighted sum of profits, with prices and refusals held fixed."""
    sample = applicants.sample
    first = weighted_markets[0].market
    year = np.empty(len(applicants.timeline.labels), dtype=np.int64)
    year[applicants.period] = sample.years.labels[sample.years.code]

    def by_period(market: Market, by_cell: Floats) -> Floats:
        return market.cells.by_period(by_cell)[market.opens :]

    def profit(weighted: WeightedMarket) -> Floats:
        market = weighted.market
        by_bank = market.spreads * market.demand - market.terms.loss_given_default * market.won * market.defaulted
        return by_period(market, np.array(weighted.weights) @ by_bank)

    years = Years.of(year[first.opens :], by_period(first, first.cells.tally.defaults))
    shares = years.sums(by_period(first, first.demand)) / first.terms.market_size
    return years.ratio(years.sums(np.sum([profit(weighted) for weighted in weighted_markets], axis=0)), shares)


def _deciding_firms(weighted_markets: Sequence[WeightedMarket], borrowers: _Borrowers, firm: Ints) -> float:
    """The effective number of defaulters that cost one side more than the other, on which the error rests."""
    rows, lead = borrowers.default_rows, np.zeros(len(borrowers.default_rows))
    for weighted, cell in zip(weighted_markets, borrowers.cells, strict=True):
        lead += (np.array(weighted.weights) @ weighted.market.won * (weighted.market.demand > 0))[cell[rows]]
    return effective_count(
        np.bincount(firm[rows], lead if borrowers.exposure is None else lead * borrowers.exposure[rows])
    )


def _borrowers(applicants: Applicants, cells: Sequence[Ints]) -> _Borrowers:
    sample, exposure = applicants.sample, applicants.exposure
    starts = np.flatnonzero(np.diff(sample.firm, prepend=-1))
    # A file without firm ids numbers its firms by row. To keep row order from mattering, firms are ordered by contents.
    contents = chain([] if exposure is None else [exposure], (2 * cell + sample.outcome for cell in cells))
    draw_of_firm = np.empty_like(starts)
    draw_of_firm[np.lexsort([np.add.reduceat(one, starts) for one in contents])] = np.arange(len(starts))
    rows_per_firm = np.diff(starts, append=sample.size)
    return _Borrowers(cells, np.flatnonzero(sample.outcome), exposure, rows_per_firm, draw_of_firm)


def _half_differences(weighted_markets: Sequence[WeightedMarket], borrowers: _Borrowers, batch: int) -> Floats:
    """For each split in a batch, half the difference between the weighted profits of its two halves."""
    random = np.random.default_rng([_SEED, batch])
    sums = np.zeros((_SPLITS_PER_BATCH // _SPLITS_PER_PASS, len(_HALVES)))
    for by_half in sums:
        draws = [random.integers(2, size=len(borrowers.rows_per_firm), dtype=bool) for _ in range(_SPLITS_PER_PASS)]
        pattern = np.packbits(draws, axis=0, bitorder="little")[0][borrowers.draw_of_firm]
        for weighted, cell in zip(weighted_markets, borrowers.cells, strict=True):
            by_pattern = _tally_by_pattern(borrowers, pattern, cell, len(weighted.market.cells.period))
            by_half += weighted.on(by_pattern.map(lambda counts: (_HALVES @ counts)[:, None]))
    return (sums[:, ::2] - sums[:, 1::2]).ravel() / 2


def _tally_by_pattern(borrowers: _Borrowers, pattern_of_firm: NDArray[np.uint8], cell: Ints, cells: int) -> Tally:
    """Count the rows into arrays of shape (patterns, cells)."""
    code = np.repeat(pattern_of_firm.astype(np.intp) * cells, borrowers.rows_per_firm)
    code += cell
    tally = Tally.of(code, borrowers.default_rows, borrowers.exposure, _PATTERNS * cells)
    return tally.map(lambda counts: counts.reshape(_PATTERNS, cells))
