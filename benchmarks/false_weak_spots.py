"""How often a weak spot is named where there is none, and how often a true one is found, on simulated panels."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from core.evaluation import weak_spots
from core.work import parallel_map

from .false_verdicts import FIRMS, PERSISTENCE, against, panel_of

SECTORS = 6
ALLOWED = 0.07
_SEED = 2008


@dataclass(frozen=True)
class Economy:
    """How the sectors differ in ways that the model cannot see."""

    sector_sd: float = 0.0
    """The standard deviation, in log-odds, of each sector's own good and bad years."""
    sector_persistence: float = 0.0
    """The correlation of a sector's shock with that of the year before."""
    weak_odds: float = 1.0
    """The factor on the odds of default in the first sector. Above 1, that sector is a true weak spot."""
    years: int = 12
    """The number of years whose outcomes are known."""

    @property
    def is_held_to_limit(self) -> bool:
        return self.weak_odds == 1 and not self.sector_persistence and self.years >= 12


ECONOMIES = {
    "No sector has years of its own": Economy(),
    "Sectors have bad years of their own": Economy(0.5),
    "The same, lasting": Economy(0.5, sector_persistence=0.7),
    "The same, in three years": Economy(0.5, years=3),
    "Power: one sector has doubled odds": Economy(0.5, weak_odds=2),
}
LAYOUTS = {"Yearly rows": (1, 12), "Monthly rows": (12, 12), "Five-year horizon": (1, 60)}
"""The periods in a year, and the horizon in months."""


def simulate(run: int, economy: Economy, periods_per_year: int, horizon_months: int) -> pd.DataFrame:
    """A steady number of borrowers, of which about 2% default a year and are replaced by new firms in their sector."""
    random = np.random.default_rng([_SEED, run])
    years = economy.years + horizon_months // 12 - 1
    carried = PERSISTENCE ** (1 / periods_per_year)
    firm = np.arange(FIRMS)
    sector = firm % SECTORS
    state = random.normal(size=(3, FIRMS))
    shock = random.normal(size=SECTORS)
    periods = []
    for _ in range(years):
        news = np.sqrt(1 - economy.sector_persistence**2) * random.normal(size=SECTORS)
        shock = economy.sector_persistence * shock + news
        level = -4.9 + 0.3 * random.normal() + economy.sector_sd * shock
        level[0] += np.log(economy.weak_odds)
        for _ in range(periods_per_year):
            frailty, error, size = state
            default = random.random(FIRMS) < expit(level[sector] + 1.5 * frailty - np.log(periods_per_year))
            periods.append((firm, default, frailty + 0.8 * error, size))
            firm = np.where(default, firm + FIRMS, firm)
            fresh = random.normal(size=state.shape)
            state = np.where(default, fresh, carried * state + np.sqrt(1 - carried**2) * fresh)
    firms, defaults, scores, sizes = map(np.concatenate, zip(*periods, strict=True))
    period = np.repeat(np.arange(len(periods)), FIRMS)
    dates = np.datetime64("2001-01") + (period + 1) * (12 // periods_per_year)
    columns = {
        "firm": firms,
        "period": (dates.astype("datetime64[D]") - 1).astype("datetime64[s]"),
        "default": defaults.astype(int),
        "first": scores,
        "sector": pd.Categorical.from_codes(np.tile(sector, len(periods)), [f"S{code}" for code in range(SECTORS)]),
        "size": sizes,
    }
    return pd.DataFrame(columns)


def names_a_weak_spot(economy: Economy, layout: str, run: int) -> bool:
    """Whether one study names the true weak spot or, in an economy that has none, any group at all."""
    periods_per_year, horizon_months = LAYOUTS[layout]
    sample = against(panel_of(simulate(run, economy, periods_per_year, horizon_months), horizon_months))
    groupings = tuple(weak_spots.split(sample, column) for column in ("sector", "size"))
    named = [spot.group for spot in weak_spots.proven(weak_spots.observed_over_expected(sample, "first", groupings))]
    return "S0" in named if economy.weak_odds > 1 else bool(named)


def rates(runs: int) -> pd.DataFrame:
    """The share of studies that name a weak spot, with a row for each economy and a column for each layout."""

    def rate(economy: Economy, layout: str) -> float:
        return float(np.mean(parallel_map(partial(names_a_weak_spot, economy, layout), range(runs), "Simulating")))

    return pd.DataFrame({layout: {name: rate(one, layout) for name, one in ECONOMIES.items()} for layout in LAYOUTS})


def faults(table: pd.DataFrame) -> list[str]:
    return [
        f"A false weak spot is named in {table.loc[name, layout]:.1%} of these runs. {name}. {layout}."
        for name, economy in ECONOMIES.items()
        for layout in LAYOUTS
        if economy.is_held_to_limit and table.loc[name, layout] > ALLOWED
    ]
