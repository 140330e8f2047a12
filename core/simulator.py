"""A seeded, simulated economy of listed firms: the sample data, and panels of any size for tests and benchmarks.

A firm's hidden health has three parts: trading, prospects and management. The accounts reflect its trading, the share
price also reflects its prospects, and the lender's rating reflects its management. Defaults depend on all three and on
chance, so no model is the true one.

Arrays have shape (years, firms), and money is in millions.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit, ndtr

from .arrays import Bools, Floats, Ints

FIRST_YEAR = 2010
# This many years are simulated before the first, so that the first rows have retained earnings and past prices.
RUN_IN = 3

SECTORS = pd.DataFrame(
    [
        ("Manufacturing", 0.28, 0.50, 0.22, 1.05, 0.45, 0.32, 1.1),
        ("Services", 0.22, 0.50, 0.24, 1.15, 0.40, 0.08, 0.9),
        ("Retail", 0.16, 0.55, 0.22, 1.80, 0.50, 0.55, 1.0),
        ("Technology", 0.16, 0.36, 0.36, 0.85, 0.60, 0.12, 1.2),
        ("Energy", 0.11, 0.54, 0.27, 0.65, 0.22, 0.18, 1.3),
        ("Finance", 0.07, 0.72, 0.11, 0.35, 0.45, 0.01, 1.0),
    ],
    columns=["name", "share", "leverage", "volatility", "turnover", "current", "inventory", "beta"],
)
LEGAL_FORMS = np.array(["Corporation", "Limited partnership", "Cooperative"], dtype=object)
RATINGS = np.array(["AAA", "AA", "A", "BBB", "BB", "B", "CCC"], dtype=object)
RATING_LIMITS = [0.0003, 0.0007, 0.002, 0.006, 0.016, 0.05]
EXITS = np.array([None, "bankruptcy", "distress", "liquidation", "merger"], dtype=object)

Fields = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Economy:
    """The business cycle, the risk-free rate and the value of the whole market in each year."""

    cycle: Floats
    rate: Floats
    index: Floats


@dataclass(frozen=True, eq=False)
class Firms:
    """Each firm's lasting traits, and its hidden health by year in standard deviations."""

    sector: Ints
    legal_form: Ints
    size: Floats
    entry: Ints
    age: Ints
    trading: Floats
    prospects: Floats
    management: Floats

    def typical(self, trait: str) -> Floats:
        """For each firm, its sector's value of a column of `SECTORS`."""
        return np.asarray(SECTORS[trait], dtype=float)[self.sector]


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated panel, with a row per firm and year and columns named as the fields."""

    panel: pd.DataFrame
    names: list[str]
    listed: Bools
    year_ends: Floats
    volatility: Floats
    index: Floats
    seed: int

    def market_values(self) -> pd.DataFrame:
        """Month-end values of the whole index and of each firm, from a year before its first row to its last."""
        random = np.random.default_rng([self.seed, 1])
        years = len(self.listed)
        market = _bridge(random, np.full((years, 1), 0.15))
        own = _bridge(random, np.sqrt(np.maximum(self.volatility**2 - 0.15**2, 0.01)))
        values = _monthly(self.year_ends, market + own)
        months, no_month = self.listed.repeat(12, axis=0), np.zeros_like(self.listed[:1])
        # A month's return needs the values at both of its ends.
        values[~(np.vstack([no_month, months]) | np.vstack([months, no_month]))] = np.nan
        table = pd.DataFrame(_significant(values, 4), columns=self.names)
        table.insert(0, "market_value", _monthly(self.index[:, None], market)[:, 0].round())
        table.insert(0, "date", pd.date_range(f"{FIRST_YEAR - 1}-12-31", periods=12 * years + 1, freq="ME"))
        return table


def simulate(firms: int = 1500, years: int = 15, seed: int = 3) -> Simulation:
    """Simulate a panel. Firms enter and leave, so it has about 0.7 x firms x years rows."""
    random = np.random.default_rng(seed)
    economy = _economy(random, RUN_IN + years)
    traits = _firms(random, firms, RUN_IN + years)
    fields = _accounts(random, traits, economy)
    fields |= _prices(random, traits, economy, fields)
    fields |= _credit_assessments(random, traits, economy, fields)
    exits = _exits(random, traits, economy, fields)
    entered = np.arange(RUN_IN + years)[:, None] >= traits.entry
    leaves = entered & (exits > 0)
    listed = entered & (leaves.cumsum(axis=0) == leaves)
    names = [f"SIM{number:0{max(4, len(str(firms)))}d}" for number in range(1, firms + 1)]
    return Simulation(
        _panel(names, traits, fields, exits, listed),
        names,
        listed[RUN_IN:],
        fields["market_equity"][RUN_IN - 1 :],
        fields["equity_volatility"][RUN_IN:],
        economy.index[RUN_IN - 1 :],
        seed,
    )


def _autoregression(random: Generator, shape: tuple[int, ...], persistence: float) -> Floats:
    """A first-order autoregression along the first axis (years), with standard normal values."""
    path = random.standard_normal(shape)
    for year in range(1, shape[0]):
        path[year] = persistence * path[year - 1] + np.sqrt(1 - persistence**2) * path[year]
    return path


def _economy(random: Generator, years: int) -> Economy:
    since_recession = np.arange(years) - (RUN_IN + 2 * (years - RUN_IN) // 3)
    recession = np.interp(since_recession, [-2, -1, 0, 1, 2], [0, 0.4, 1, 0.4, 0])
    cycle = 0.3 + 0.3 * _autoregression(random, (years,), 0.5) - 2.4 * recession
    rate = np.maximum(0.028 + 0.008 * cycle + 0.005 * _autoregression(random, (years,), 0.7), 0.002)
    index = 1.2e7 * np.exp(0.05 * np.arange(years) + 0.14 * cycle + 0.05 * random.standard_normal(years))
    return Economy(cycle, rate, index)


def _firms(random: Generator, firms: int, years: int) -> Firms:
    entrant = random.random(firms) < 0.35
    entry = np.where(entrant, random.integers(RUN_IN, years, firms), RUN_IN)
    age_at_entry = 1 + random.gamma(1.6, np.where(entrant, 2.5, 13)).astype(np.int64)
    prospects = _autoregression(random, (years, firms), 0.6)
    trading = _autoregression(random, (years, firms), 0.75)
    # What the market foresaw reaches the accounts a year later.
    trading[1:] = 0.92 * trading[1:] + 0.39 * prospects[:-1]
    return Firms(
        sector=random.choice(len(SECTORS), firms, p=SECTORS["share"]),
        legal_form=random.choice(len(LEGAL_FORMS), firms, p=[0.8, 0.13, 0.07]),
        size=random.standard_normal(firms),
        entry=entry,
        age=age_at_entry + np.arange(years)[:, None] - entry,
        trading=trading,
        prospects=prospects,
        management=_autoregression(random, (years, firms), 0.85),
    )


def _accounts(random: Generator, firms: Firms, economy: Economy) -> Fields:
    """Simulate each firm's annual accounts. Earnings move the balance sheet, and leverage reverts to a target."""
    shape = firms.trading.shape

    def varied(level: Floats | float, spread: float) -> Floats:
        return np.asarray(level * np.exp(spread * _autoregression(random, shape, 0.9)))

    cycle = economy.cycle[:, None] * firms.typical("beta")
    operating = 0.085 + 0.05 * firms.trading + 0.012 * cycle + 0.008 * firms.size + 0.02 * random.standard_t(5, shape)
    write_offs = random.exponential(0.08, shape) * (random.random(shape) < expit(-2.6 - firms.trading))
    target = np.clip(firms.typical("leverage") + 0.14 * random.standard_normal(shape[1]), 0.1, 0.88)
    pretax = operating - write_offs - 0.6 * target * (economy.rate[:, None] + 0.025)
    net = pretax - 0.25 * np.maximum(pretax, 0)
    paid = np.maximum(net, 0) * np.clip(random.normal(0.3, 0.3, shape[1]), 0, 0.9)
    growth = 0.045 + 0.04 * firms.trading + 0.012 * cycle - write_offs + 0.07 * random.standard_normal(shape)
    assets = np.exp(5.9 + 1.25 * firms.size + growth.cumsum(axis=0))
    leverage = 0.025 - (net - paid) + 0.035 * random.standard_normal(shape)
    leverage[0] += target
    for year in range(1, shape[0]):
        leverage[year] = np.clip(leverage[year] + 0.75 * leverage[year - 1] + 0.25 * target, 0.05, 1.4)
    liabilities = np.maximum(leverage, 0.05) * assets
    deposits = liabilities * np.where(SECTORS["name"].to_numpy()[firms.sector] == "Finance", 0.45, 0)
    current_liabilities = (liabilities - deposits) * np.minimum(varied(0.42, 0.3), 0.9)
    current_assets = assets * np.minimum(varied(firms.typical("current"), 0.25) * np.exp(0.06 * firms.trading), 0.9)
    inventory = current_assets * np.minimum(varied(firms.typical("inventory"), 0.3), 0.75)
    depreciation = assets * varied(0.04, 0.3)
    opening = assets[0] * (1 - target) * random.normal(0.35, 0.35, shape[1])
    money = {
        "total_assets": assets,
        "current_assets": current_assets,
        "cash": (current_assets - inventory) * np.minimum(varied(0.28, 0.5) * np.exp(0.2 * firms.trading), 0.9),
        "inventory": inventory,
        "total_liabilities": liabilities,
        "current_liabilities": current_liabilities,
        "short_term_debt": current_liabilities * np.minimum(varied(0.3, 0.4), 0.9),
        "long_term_debt": (liabilities - deposits - current_liabilities) * np.minimum(varied(0.7, 0.2), 1),
        "deposits": deposits,
        "retained_earnings": opening + ((net - paid) * assets).cumsum(axis=0),
        "sales": assets * varied(firms.typical("turnover"), 0.25) * np.exp(0.06 * firms.trading),
        "ebit": (operating - write_offs) * assets,
        "pretax_income": pretax * assets,
        "net_income": net * assets,
        "depreciation": depreciation,
        "funds_from_operations": (pretax + write_offs) * assets + depreciation,
        "dividends": paid * assets,
        "exposure": liabilities * varied(0.05, 0.5),
    }
    books = {name: values.round(2) for name, values in money.items()}
    # These are differences of rounded figures, so that the printed balance sheet adds up to the cent.
    return books | {
        "working_capital": (books["current_assets"] - books["current_liabilities"]).round(2),
        "book_equity": (books["total_assets"] - books["total_liabilities"]).round(2),
    }


def _prices(random: Generator, firms: Firms, economy: Economy, books: Fields) -> Fields:
    """Simulate the market fields. Equity is a four-year call on the firm's business.

    The business's value also follows market sentiment, which says nothing about default.
    """
    shape = firms.trading.shape
    cycle = economy.cycle[:, None]
    sentiment = 0.07 * cycle * firms.typical("beta") + 0.15 * _autoregression(random, shape, 0.8)
    business = books["total_assets"] * np.exp(0.25 + 0.1 * firms.trading + 0.2 * firms.prospects + sentiment)
    log_volatility_shift = (
        -0.08 * firms.size - 0.1 * firms.prospects - 0.08 * cycle + 0.16 * _autoregression(random, shape, 0.7)
    )
    risk = firms.typical("volatility") * np.exp(log_volatility_shift)
    d1 = np.log(business / books["total_liabilities"]) / (2 * risk) + risk
    equity = business * ndtr(d1) - books["total_liabilities"] * ndtr(d1 - 2 * risk) + 0.01 * business
    shares = (equity[RUN_IN] / random.lognormal(3.0, 0.6, shape[1])).round(2) + 0.01
    price = np.maximum(equity / shares, 0.01).round(2)
    equity = np.maximum(price * shares, 0.01).round(2)
    volatility = risk * business * ndtr(d1) / equity * np.exp(0.1 * random.standard_normal(shape))
    by_year = {
        "market_return": (economy.index / np.roll(economy.index, 1) - 1).round(4),
        "market_value": economy.index.round(),
        "risk_free_rate": economy.rate.round(4),
        "price_index": (620 * 1.022 ** np.arange(shape[0])).round(),
    }
    return {
        "market_equity": equity,
        "share_price": price,
        "shares_outstanding": np.broadcast_to(shares, shape),
        "equity_volatility": np.clip(volatility, 0.1, 2.5).round(3),
        "equity_return": (equity / np.roll(equity, 1, axis=0) - 1).round(3),
    } | {name: np.broadcast_to(values[:, None], shape) for name, values in by_year.items()}


def _credit_assessments(random: Generator, firms: Firms, economy: Economy, fields: Fields) -> Fields:
    """Simulate the lender's internal PD, which changes slowly and ignores the cycle, and the firm's bond spread."""
    shape = firms.trading.shape
    leverage = fields["total_liabilities"] / fields["total_assets"] - firms.typical("leverage")
    view = 2.4 * leverage - 0.45 * firms.trading - 0.5 * firms.management - 0.15 * firms.size
    view[1:] = 0.6 * view[1:] + 0.4 * view[:-1]
    internal = expit(-5.2 + 1.1 * view + 0.55 * _autoregression(random, shape, 0.8))
    market = (
        0.4 * view - 0.3 * firms.prospects - 0.15 * economy.cycle[:, None] + 0.35 * _autoregression(random, shape, 0.5)
    )
    return {"Internal PD": np.maximum(internal, 0.0001).round(4), "Bond spread (bp)": (170 * np.exp(market)).round()}


def _exits(random: Generator, firms: Firms, economy: Economy, fields: Fields) -> Ints:
    """For each year and firm, how the firm would leave in the following year, as an index into `EXITS`."""
    leverage = fields["total_liabilities"] / fields["total_assets"] - 0.7 * firms.typical("leverage")
    health = 0.6 * firms.trading + 0.9 * firms.prospects + 0.6 * firms.management + 0.15 * firms.size
    strain = 3.6 * leverage - 1.2 * fields["working_capital"] / fields["total_assets"]
    youth = 0.6 * np.exp(-np.maximum(firms.age, 0) / 8)
    distress = expit(-6.25 - health + strain + youth - 0.35 * economy.cycle[:, None] + 0.3 * (firms.legal_form == 1))
    liquidation = expit(-5.6 - 0.4 * firms.trading - 0.4 * firms.size - leverage)
    merger = expit(-4.1 + 0.15 * firms.prospects + 0.2 * economy.cycle[:, None])
    draw = random.random(distress.shape)
    bankruptcy = distress * expit(2 * leverage - 0.3)
    ways = [draw < bankruptcy, draw < distress, draw < distress + liquidation, draw > 1 - merger]
    return np.select(ways, [1, 2, 3, 4], 0)


def _panel(names: list[str], firms: Firms, fields: Fields, exits: Ints, listed: Bools) -> pd.DataFrame:
    firm, year = np.nonzero(listed.T)
    facts = {
        "firm": np.array(names, dtype=object)[firm],
        "period": FIRST_YEAR - RUN_IN + year,
        "default": np.isin(exits[year, firm], [1, 2]).astype(np.int64),
        "exit_type": EXITS[exits[year, firm]],
        "segment": SECTORS["name"].to_numpy()[firms.sector[firm]],
        "legal_form": LEGAL_FORMS[firms.legal_form[firm]],
        "age": firms.age[year, firm],
    }
    panel = pd.DataFrame(facts | {name: values[year, firm] for name, values in fields.items()})
    panel["internal_rating"] = RATINGS[np.searchsorted(RATING_LIMITS, panel["Internal PD"])]
    return panel


def _bridge(random: Generator, volatility: Floats) -> Floats:
    """Monthly Brownian bridges of shape (years, 12, firms), which return to zero at the end of each year."""
    steps = random.standard_normal((len(volatility), 12, volatility.shape[1])) * volatility[:, None] / np.sqrt(12)
    return np.asarray((steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=1))


def _monthly(year_ends: Floats, bridge: Floats) -> Floats:
    """Interpolate year-end values geometrically to months, with the noise of `bridge`."""
    elapsed = np.arange(1, 13)[:, None] / 12
    months = year_ends[:-1, None] ** (1 - elapsed) * year_ends[1:, None] ** elapsed * np.exp(bridge)
    # Year-ends are copied exactly, or 370.35 would round up on one processor and down on another.
    months[:, -1] = year_ends[1:]
    return np.vstack([year_ends[:1], months.reshape(-1, year_ends.shape[1])])


def _significant(values: Floats, digits: int) -> Floats:
    return np.char.mod(f"%.{digits}g", values).astype(float)


def applicants(year: int, firms: int = 400) -> pd.DataFrame:
    """Simulate new firms that apply for a loan in `year`, with one row each, no outcome and no rating by the lender.

    `firms` is the number simulated, of which about 70% are still trading in that year.
    """
    panel = simulate(firms, years=year - FIRST_YEAR + 1).panel
    latest = panel[panel["period"] == year].drop(columns=["default", "exit_type", "Internal PD", "internal_rating"])
    # These are not the sample panel's firms, so they must not share its ids.
    return latest.assign(firm=latest["firm"].str.replace("SIM", "NEW"))


def write_sample(folder: Path) -> None:
    """Write the sample panel, its monthly market values, a template of its first rows, and next year's applicants."""
    simulation = simulate()
    plain = {"index": False, "float_format": "%.10g", "lineterminator": "\n"}
    simulation.panel.to_csv(folder / "simulated_panel.csv", **plain)
    simulation.market_values().to_csv(
        folder / "simulated_market_values.csv.gz", compression={"method": "gzip", "mtime": 0}, **plain
    )
    failed = simulation.panel.loc[simulation.panel["default"] == 1, "firm"].iloc[0]
    examples = simulation.panel[simulation.panel["firm"].isin([simulation.names[0], failed])]
    examples.groupby("firm").tail(3).to_csv(folder / "template.csv", **plain)
    next_year = int(simulation.panel["period"].max()) + 1
    applicants(next_year).to_csv(folder / "simulated_next_year.csv", **plain)


if __name__ == "__main__":
    write_sample(Path(__file__).parents[1] / "sample_data")
