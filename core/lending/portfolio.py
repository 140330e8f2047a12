"""The expected loss of today's loans: as they are rated, and with their PDs moved to the level of another year.

Money is in millions, and for one horizon.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import ndtr, ndtri

from ..arrays import Floats, Ints
from ..errors import NotApplicable
from ..evaluation.probabilities import Probabilities
from ..panel.panel import Panel
from ..reading.cells import Labels
from ..settings import Settings
from ..stats.ranks import Ranks

Scenario = Literal["as_rated", "average_year", "worst_year", "chosen", "one_in_100"]

ALL_SEGMENTS = "all"
MIN_ROWS_IN_YEAR = 100
"""A year has a default rate only if this many of its rows have a known outcome."""
LARGEST_LOANS = 10

_MILLION = 1e6
_MAX_NEWTON_STEPS = 500


class PortfolioSettings(Settings):
    """The `[portfolio]` table of a study."""

    default_rate: float | None = Field(default=None, ge=0, lt=1)
    """The mean PD of the scenario `chosen`, as a fraction."""
    split_by: tuple[str, ...] = ()
    """The columns in which weak spots are sought, besides the segment, the size and the exposure."""


@dataclass(frozen=True, eq=False)
class Book:
    """The loans of one period that have a PD under one model, and a positive exposure."""

    panel: Panel
    forecast: Probabilities
    period: int
    rows: Ints
    """The loans' positions in the panel."""
    exposure: Floats
    left_out: int
    """The number of the period's rows that have no PD or no positive exposure."""

    @property
    def model(self) -> str:
        return self.forecast.name

    @property
    def pds(self) -> Floats:
        return self.forecast.values[self.rows]

    @property
    def share_of_largest(self) -> float:
        """The share of the book's exposure that is in its ten largest loans."""
        return float(np.sort(self.exposure)[-LARGEST_LOANS:].sum() / self.exposure.sum())

    def segments(self) -> Labels | None:
        """Each loan's segment, or None if no segment is mapped."""
        if not self.panel.has("segment"):
            return None
        segments = self.panel.labels("segment").on(self.rows)
        # A segment that is itself called "all" must not pass for the whole book.
        names = [f"{name} (segment)" if name == ALL_SEGMENTS else name for name in segments.names]
        codes = np.where(segments.codes < 0, len(names), segments.codes)
        return Labels(codes, np.array([*names, "(blank)"], dtype=object))

    def grades(self, quantiles: int) -> Labels:
        """Each loan's grade, listed from the safest. A model with none of its own is cut into `quantiles` by its PD."""
        own = self.forecast.grades
        if own is None:
            names = np.arange(1, quantiles + 1).astype(str).astype(object)
            return Labels(quantiles - Ranks.of(self.pds).groups(quantiles), names)
        names = np.array(own.labels_from_riskiest()[::-1], dtype=object)
        return Labels(len(own) - own.from_riskiest(self.rows), names)


def book_of(panel: Panel, forecast: Probabilities, period: int, market_size: float) -> Book:
    """The loans of one period. With no exposure mapped, they are of equal size and add up to `market_size`."""
    in_period = np.flatnonzero(panel.period == period)
    rows = in_period[~np.isnan(forecast.values[in_period])]
    if not len(rows):
        raise NotApplicable(f"{forecast.name} gives no firm a PD in the latest period.", keys=("models",))
    if not panel.has("exposure"):
        exposure = np.full(len(rows), market_size / len(rows))
        return Book(panel, forecast, period, rows, exposure, len(in_period) - len(rows))
    exposure = panel.values("exposure")[rows] * panel.settings.data.money_unit / _MILLION
    is_lent = np.isfinite(exposure) & (exposure > 0)
    if not is_lent.any():
        raise NotApplicable(
            f"No firm with a PD from {forecast.name} has an exposure above zero in the latest period.",
            keys=("columns.exposure",),
            advice="Check the exposure column, or leave it unmapped to use loans of equal size.",
        )
    return Book(panel, forecast, period, rows[is_lent], exposure[is_lent], len(in_period) - int(is_lent.sum()))


def yearly_default_rates(panel: Panel) -> dict[int, float]:
    """The default rate of each calendar year that has enough rows with a known outcome, in the order of the years."""
    counts = panel.by_period
    year = (int(panel.period.min()) + np.arange(len(counts.known))) // panel.calendar.periods_per_year
    known = np.bincount(year - year[0], counts.known)
    defaults = np.bincount(year - year[0], counts.defaults)
    usable = np.flatnonzero(known >= MIN_ROWS_IN_YEAR)
    return {int(year[0] + place): float(defaults[place] / known[place]) for place in usable}


def shifted_to_mean(pds: Floats, mean: float) -> Floats:
    """The PDs with one constant added to all their log-odds, so that their plain mean is `mean`.

    PDs of exactly 0 or 1 cannot move. If they put `mean` out of reach, the others go as far towards it as they can.
    """
    is_movable = (pds > 0) & (pds < 1)
    odds = pds[is_movable] / (1 - pds[is_movable])
    wanted = mean * len(pds) - np.count_nonzero(pds >= 1)
    shifted = pds.copy()
    if not 0 < wanted < len(odds):
        shifted[is_movable] = float(wanted > 0)
        return shifted
    # The sum of the PDs is concave in the factor on the odds, so Newton's method rises from 0 and never overshoots.
    factor = 0.0
    for _ in range(_MAX_NEWTON_STEPS):
        survival = 1 / (1 + factor * odds)
        shortfall = wanted - factor * float(odds @ survival)
        if shortfall <= 1e-12 * wanted:
            break
        factor += shortfall / float(odds @ survival**2)
    shifted[is_movable] = factor * odds / (1 + factor * odds)
    return shifted


def one_year_in_100(pds: Floats, asset_correlation: float) -> Floats:
    """The PDs given an economy that is worse than that of 99 years in 100, in Vasicek's one-factor model."""
    stressed: Floats = ndtr((ndtri(pds) + np.sqrt(asset_correlation) * ndtri(0.99)) / np.sqrt(1 - asset_correlation))
    return stressed


@dataclass(frozen=True, eq=False)
class Scenarios:
    """One book with its loans' PDs under each scenario that the data allow."""

    book: Book
    pds: dict[Scenario, Floats]
    yearly_rates: dict[int, float]
    chosen_rate: float | None
    asset_correlation: float
    loss_given_default: float

    @property
    def worst_year(self) -> int:
        return max(self.yearly_rates, key=self.yearly_rates.__getitem__)

    @property
    def chosen_year(self) -> int | None:
        """The year whose default rate was chosen, or None if the chosen rate is no year's."""
        return next((year for year, rate in self.yearly_rates.items() if rate == self.chosen_rate), None)

    @property
    def stress(self) -> Scenario | None:
        """The scenario that is shown beside the book as rated: the chosen one, or else the worst of several years."""
        if "chosen" in self.pds:
            return "chosen"
        return "worst_year" if len(self.yearly_rates) > 1 else None

    def losses(self, scenario: Scenario) -> Floats:
        """Each loan's expected loss."""
        return self.pds[scenario] * self.loss_given_default * self.book.exposure

    def expected_loss(self, scenario: Scenario) -> float:
        return float(self.losses(scenario).sum())

    def totals(self) -> pd.DataFrame:
        """A row for each scenario, for the whole book."""
        whole = Labels(np.zeros(len(self.book.rows), dtype=np.intp), np.array([ALL_SEGMENTS], dtype=object))
        return self.by_group("segment", whole)

    def by_group(self, key: str, groups: Labels) -> pd.DataFrame:
        """A row for each scenario and each group that has loans. The column `key` names the group."""
        rows = np.bincount(groups.codes)
        used = np.flatnonzero(rows)

        def sums(values: Floats) -> Floats:
            return np.asarray(np.bincount(groups.codes, values)[used], dtype=np.float64)

        parts = [
            {
                "model": self.book.model,
                "scenario": scenario,
                key: groups.names[used],
                "rows": rows[used],
                "exposure": sums(self.book.exposure),
                "mean_pd": sums(pds) / rows[used],
                "expected_loss": sums(self.losses(scenario)),
            }
            for scenario, pds in self.pds.items()
        ]
        return pd.concat(map(pd.DataFrame, parts), ignore_index=True)

    def table(self) -> pd.DataFrame:
        """The whole book under each scenario, and then each segment."""
        segments = self.book.segments()
        if segments is None:
            return self.totals()
        return pd.concat([self.totals(), self.by_group("segment", segments)], ignore_index=True)

    def largest_losses(self) -> pd.DataFrame:
        """The ten loans with the largest expected loss as rated. `stressed_loss` is their loss under `stress`."""
        book, losses = self.book, self.losses("as_rated")
        top = np.argsort(-losses, kind="stable")[:LARGEST_LOANS]
        table = pd.DataFrame({"firm": book.panel.firm_names[book.panel.firm[book.rows[top]]]})
        segments = book.segments()
        if segments is not None:
            table["segment"] = segments.names[segments.codes[top]]
        table = table.assign(exposure=book.exposure[top], pd=book.pds[top], expected_loss=losses[top])
        if self.stress:
            table["stressed_loss"] = self.losses(self.stress)[top]
        return table


def scenarios_of(
    book: Book, chosen_rate: float | None, asset_correlation: float, loss_given_default: float
) -> Scenarios:
    """The book under each scenario. Without yearly default rates, there are only `as_rated` and `chosen`."""
    rates = yearly_default_rates(book.panel)
    pds: dict[Scenario, Floats] = {"as_rated": book.pds}
    if rates:
        pds["average_year"] = shifted_to_mean(book.pds, sum(rates.values()) / len(rates))
        pds["worst_year"] = shifted_to_mean(book.pds, max(rates.values()))
    if chosen_rate is not None:
        pds["chosen"] = shifted_to_mean(book.pds, chosen_rate)
    if rates:
        pds["one_in_100"] = one_year_in_100(pds["average_year"], asset_correlation)
    return Scenarios(book, pds, rates, chosen_rate, asset_correlation, loss_given_default)
