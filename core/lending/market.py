"""Two banks bid for the same borrowers, and each borrower takes the lower quote (Agarwal and Taffler 2006)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..evaluation.sample import Pair
from ..work import cached_property
from .capital import risk_weight
from .cells import MarketCells
from .pricing import default_rates, opening, quote
from .settings import LendingSettings


@dataclass(frozen=True)
class Account:
    """One bank's results against one rival, as in Table 6 of Agarwal and Taffler, with its risk-weighted assets."""

    pricing: str
    bank: str
    rival: str
    market_share: float
    defaulter_share: float
    average_spread: float
    revenue: float
    loss: float
    profit: float
    return_on_capital: float
    risk_weighted_assets: float
    return_on_rwa: float
    profit_gap: float


@dataclass(frozen=True, eq=False)
class Market:
    """What two banks lend, earn and lose. Money is in the unit of the market's size, and for one horizon.

    Arrays by cell have shape (2 banks, cells), and totals have shape (2,). If the tally holds several samples, these
    arrays gain a first axis for the samples, and `gap` and `accounts` cannot be used.
    """

    cells: MarketCells
    terms: LendingSettings
    opens: int
    """The position of the first period in which the banks lend."""

    @property
    def banks(self) -> Pair:
        return self.cells.banks

    @property
    def periods(self) -> tuple[str, ...]:
        """The periods in which the banks lend."""
        return self.cells.timeline.labels[self.opens :]

    @cached_property
    def rates(self) -> Floats:
        """The default rate that each bank expects, by period and grade."""
        return default_rates(self.cells.timeline, *self._counts, self.terms.pricing)

    @cached_property
    def quotes(self) -> Floats:
        """The spread that each bank asks, by period and grade."""
        if self.terms.regime != "cut_off":
            return quote(self.rates, self.terms)
        if self.terms.sets_its_flat_spread:
            return np.full(self.rates.shape, self.terms.flat_spread)
        rows, defaults = (counts.sum(axis=-1, keepdims=True) for counts in self._counts)
        flat = quote(default_rates(self.cells.timeline, rows, defaults, self.terms.pricing), self.terms)
        return np.broadcast_to(flat, self.rates.shape)

    @cached_property
    def offers(self) -> Floats:
        """The spread offered to each cell, and infinity for no offer."""
        asked = self.cells.by_cell(self.quotes)
        return np.where((self.cells.refused == 1) | np.isnan(asked), np.inf, asked)

    @cached_property
    def offered(self) -> Floats:
        """The share of each cell's loans that each bank bids for."""
        return np.where(self.offers < np.inf, 1 - self.cells.refused, 0.0)

    @cached_property
    def preferred(self) -> Floats:
        """Each bank's share of the loans that both bid for: 1 for the lower quote, and ½ where the quotes are equal."""
        rival = _of_rival(self.offers)
        preferred: Floats = (self.offers < rival) + 0.5 * (self.offers == rival)
        return preferred

    @cached_property
    def won(self) -> Floats:
        """Each bank's share of each cell's loans. Where both refuse a part, they do so independently."""
        return self.offered * (1 - _of_rival(self.offered) * (1 - self.preferred))

    @cached_property
    def spreads(self) -> Floats:
        """Each bank's spread times its share of the cell."""
        return np.where(self.won > 0, self.offers, 0.0) * self.won

    @cached_property
    def expected_rates(self) -> Floats:
        """The default rate that each bank expects of each cell, and 0 where it has no view."""
        return self.cells.by_cell(np.nan_to_num(self.rates))

    @cached_property
    def demand(self) -> Floats:
        """The amount that each cell asks to borrow. The amounts add up to the market's size."""
        return self.cells.tally.amount * self._scale

    @cached_property
    def defaulted(self) -> Floats:
        """The part of `demand` that goes on to default."""
        return self.cells.tally.defaulted_amount * self._scale

    @cached_property
    def lent(self) -> Floats:
        return total(self.won * self.demand)

    @cached_property
    def revenue(self) -> Floats:
        return total(self.spreads * self.demand)

    @cached_property
    def loss(self) -> Floats:
        return self.terms.loss_given_default * total(self.won * self.defaulted)

    @property
    def profit(self) -> Floats:
        return self.revenue - self.loss

    @property
    def gap(self) -> float:
        """The first bank's profit less the second's."""
        return float(self.profit[0] - self.profit[1])

    @cached_property
    def accounts(self) -> list[Account]:
        weights = risk_weight(self.rates, self.cells.timeline.horizon_months, self.terms)
        assets = total(self.won * self.demand * self.cells.by_cell(np.nan_to_num(weights)))
        defaulter_share = share(total(self.won * self.defaulted), self.defaulted.sum())
        return [
            Account(
                pricing=self.terms.pricing,
                bank=self.banks[bank],
                rival=self.banks[1 - bank],
                market_share=self.lent[bank] / self.terms.market_size,
                defaulter_share=defaulter_share[bank],
                average_spread=share(self.revenue, self.lent)[bank],
                revenue=self.revenue[bank],
                loss=self.loss[bank],
                profit=self.profit[bank],
                return_on_capital=share(self.profit, self.lent)[bank],
                risk_weighted_assets=assets[bank],
                return_on_rwa=share(self.profit, assets)[bank],
                profit_gap=self.profit[bank] - self.profit[1 - bank],
            )
            for bank in range(2)
        ]

    @cached_property
    def _counts(self) -> tuple[Floats, Floats]:
        """The rows and the defaults, each with shape (banks, periods, grades)."""
        return self.cells.by_grade(self.cells.tally.rows), self.cells.by_grade(self.cells.tally.defaults)

    @cached_property
    def _scale(self) -> Floats:
        """The factor that scales a cell's amount to the market's size. It is 0 before the market opens."""
        is_open = self.cells.period >= self.opens
        asked = self.cells.tally.amount.sum(axis=-1, keepdims=True, where=is_open)
        return np.where(is_open, self.terms.market_size / np.where(asked, asked, np.inf), 0.0)


def compete(cells: MarketCells, terms: LendingSettings) -> Market:
    """Open the market between two banks. Raise `NotApplicable` if they cannot price as the settings ask."""
    return Market(cells, terms, opening(cells, terms.pricing))


def _of_rival(by_cell: Floats) -> Floats:
    return by_cell[..., ::-1, :]


def total(by_cell: Floats) -> Floats:
    """Each bank's sum over the cells."""
    sums: Floats = by_cell.sum(axis=-1)
    return sums


def share(part: Floats, whole: Floats | float) -> Floats:
    """Divide `part` by `whole`, giving NaN where `whole` is 0."""
    shares: Floats = part / np.where(whole, whole, np.nan)
    return shares
