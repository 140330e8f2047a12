"""How much of a gap between profits could be luck, by firm and by year.

The firms are split at random into two halves, many times. In each half both banks learn their prices anew and compete.
Half the difference between the two halves' gaps varies as much as the gap of the whole does (McCarthy's half-samples).
The ordinary bootstrap is too wide here: it counts twice the noise of loans that change hands on a tiny move in price.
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
_SPLITS_A_BATCH = 10
_SPLITS_A_PASS = 5
_LOTS = 2**_SPLITS_A_PASS
_HALVES = np.array([np.arange(_LOTS) >> split & 1 == side for split in range(_SPLITS_A_PASS) for side in (1, 0)], float)
"""Shape (2 × splits, lots): 1 where the lot's firms are in that half of that split."""
_SEED = 2006


@dataclass(frozen=True)
class ProfitGap:
    """The profit of `bank` less that of `rival`."""

    terms: LendingSettings
    bank: str
    rival: str
    gap: Gap

    def row(self) -> dict[str, object]:
        """`low` and `high` are by firm alone."""
        gap, margin = self.gap.estimate, self.gap.margin_cluster
        ends = {"low": gap - margin, "high": gap + margin}
        points = {f"{name}_bp": self.terms.basis_points(money) for name, money in ({"gap": gap} | ends).items()}
        keys = {"pricing": self.terms.pricing, "bank": self.bank, "rival": self.rival}
        return {**keys, "profit_gap": gap, "se": self.gap.se_cluster, **ends, **points, **self.gap.cells()}


@dataclass(frozen=True, eq=False)
class Stake:
    """One market's part in a sum of profits."""

    market: Market
    weights: tuple[float, float]
    """Of each bank's profit."""

    def on(self, samples: Tally) -> Floats:
        """For each of these samples of the applicants, with the prices learnt anew from it."""
        return replace(self.market, cells=replace(self.market.cells, tally=samples)).profit @ self.weights


@dataclass(frozen=True, eq=False)
class _Borrowers:
    """All that a worker needs of the rows, which are sorted by firm."""

    cells: Sequence[Ints]
    """Each row's cell in the market of each stake."""
    default_rows: Ints
    exposure: Floats | None
    rows_per_firm: Ints
    draw_of_firm: Ints


def profit_gap(applicants: Applicants, market: Market) -> ProfitGap:
    """The gap between the two banks' profits, with its errors. It gives up where too few firms default."""
    # One order of the banks, so that they get the same interval when they change places.
    banks = (min(market.banks), max(market.banks))
    whole = replace(market, cells=sort_into_cells(applicants, banks, market.terms.cut_off))
    gap = gap_test(applicants, [Stake(whole, (1, -1))])
    return ProfitGap(market.terms, *market.banks, gap if banks == market.banks else -gap)


def gap_test(applicants: Applicants, stakes: Sequence[Stake], splits: int = SPLITS) -> Gap:
    """The sum of the stakes, whose markets open in the same period."""
    sample = applicants.sample
    markets = [stake.market for stake in stakes]
    defaulting_firms = len(np.unique(sample.firm[sample.outcome & (applicants.period >= markets[0].opens)]))
    if defaulting_firms < ENOUGH_DEFAULTS:
        raise NotApplicable(
            f"The market sees defaults of only {count(defaulting_firms, 'firm')}. "
            f"It takes {ENOUGH_DEFAULTS} to tell a real gap in profit from luck."
        )
    borrowers = _borrowers(applicants, [cell_of_rows(applicants, one.banks, one.terms.cut_off) for one in markets])
    batches = range(splits // _SPLITS_A_BATCH)
    differences = parallel_map(partial(_half_differences, stakes, borrowers), batches, "Resampling firms")
    degrees = 1 / (1 / splits + 1 / (_deciding_firms(stakes, borrowers, sample.firm) or defaulting_firms))
    total = sum(float(stake.market.profit @ stake.weights) for stake in stakes)
    se = float(np.sqrt(np.mean(np.square(differences))))
    return Gap(total, se, replace(by_year(applicants, stakes), estimate=total), True, degrees)


def by_year(applicants: Applicants, stakes: Sequence[Stake]) -> Jackknife:
    """The sum of the stakes without each year in turn, with prices and refusals held fixed."""
    sample = applicants.sample
    first = stakes[0].market
    year = np.empty(len(applicants.timeline.labels), dtype=np.int64)
    year[applicants.period] = sample.years.labels[sample.years.code]

    def by_period(market: Market, by_cell: Floats) -> Floats:
        return market.cells.by_period(by_cell)[market.opens :]

    def profit(stake: Stake) -> Floats:
        market = stake.market
        by_bank = market.spreads * market.demand - market.terms.loss_given_default * market.won * market.defaulted
        return by_period(market, np.array(stake.weights) @ by_bank)

    years = Years.of(year[first.opens :], by_period(first, first.cells.tally.defaults))
    shares = years.sums(by_period(first, first.demand)) / first.terms.market_size
    return years.ratio(years.sums(np.sum([profit(stake) for stake in stakes], axis=0)), shares)


def _deciding_firms(stakes: Sequence[Stake], borrowers: _Borrowers, firm: Ints) -> float:
    """How many defaulters the error rests on: those that cost one side more than the other."""
    rows, lead = borrowers.default_rows, np.zeros(len(borrowers.default_rows))
    for stake, cell in zip(stakes, borrowers.cells, strict=True):
        lead += (np.array(stake.weights) @ stake.market.won * (stake.market.demand > 0))[cell[rows]]
    return effective_count(
        np.bincount(firm[rows], lead if borrowers.exposure is None else lead * borrowers.exposure[rows])
    )


def _borrowers(applicants: Applicants, cells: Sequence[Ints]) -> _Borrowers:
    sample, exposure = applicants.sample, applicants.exposure
    starts = np.flatnonzero(np.diff(sample.firm, prepend=-1))
    # A file without firm ids numbers its firms by row, so draws go to firms by what they hold and not by number.
    held = chain([] if exposure is None else [exposure], (2 * cell + sample.outcome for cell in cells))
    draw_of_firm = np.empty_like(starts)
    draw_of_firm[np.lexsort([np.add.reduceat(one, starts) for one in held])] = np.arange(len(starts))
    rows_per_firm = np.diff(starts, append=sample.size)
    return _Borrowers(cells, np.flatnonzero(sample.outcome), exposure, rows_per_firm, draw_of_firm)


def _half_differences(stakes: Sequence[Stake], borrowers: _Borrowers, batch: int) -> Floats:
    random = np.random.default_rng([_SEED, batch])
    sums = np.zeros((_SPLITS_A_BATCH // _SPLITS_A_PASS, len(_HALVES)))
    for by_half in sums:
        draws = [random.integers(2, size=len(borrowers.rows_per_firm), dtype=bool) for _ in range(_SPLITS_A_PASS)]
        lot = np.packbits(draws, axis=0, bitorder="little")[0][borrowers.draw_of_firm]
        for stake, cell in zip(stakes, borrowers.cells, strict=True):
            lots = _tally_by_lot(borrowers, lot, cell, len(stake.market.cells.period))
            by_half += stake.on(lots.map(lambda counts: (_HALVES @ counts)[:, None]))
    return (sums[:, ::2] - sums[:, 1::2]).ravel() / 2


def _tally_by_lot(borrowers: _Borrowers, lot_of_firm: NDArray[np.uint8], cell: Ints, cells: int) -> Tally:
    """Shape (lots, cells): each lot's counts. A firm's lot has a bit for its side in each of several splits."""
    code = np.repeat(lot_of_firm.astype(np.intp) * cells, borrowers.rows_per_firm)
    code += cell
    tally = Tally.of(code, borrowers.default_rows, borrowers.exposure, _LOTS * cells)
    return tally.map(lambda counts: counts.reshape(_LOTS, cells))
