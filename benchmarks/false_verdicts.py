"""How often each claim of the verdict is made where it is false, and where it is true. `false_alarms` prints it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import expit

from core.errors import NotApplicable
from core.evaluation.cohorts import analyse_cohorts
from core.evaluation.decision import Decision, decide
from core.evaluation.discrimination import discriminate
from core.evaluation.mix import fit_mix
from core.evaluation.sample import Sample, matched_sample
from core.lending import interval, switching
from core.lending.cells import sort_into_cells
from core.lending.grades import grade_applicants
from core.lending.market import compete
from core.lending.own_book import refuse
from core.lending.settings import LendingSettings
from core.models.scores import Scores
from core.panel.panel import Panel
from core.panel.settings import PanelSettings
from core.preparation.build import build_panel
from core.reading.read import read_table
from core.stats.gaps import Gap
from core.stats.significance import LEVEL
from core.work import parallel_map

FIRMS, YEARS, SECTORS = 1_000, 15, 5
HORIZONS = {"1 year": 12, "5 years": 60}
PERSISTENCE = 0.9
"""The correlation, from one year to the next, of a firm's frailty and of each model's own error about it."""
ALLOWED = {"1 year": 0.07, "5 years": 0.10}
ALLOWED_SWITCHES = 0.05
"""The largest share of studies in which a challenger may earn a switch by knowing which years are bad."""
BY_FIRM = "Winner, pooled and by firm alone"
POOLED_ONLY = {claim: f"{claim}, pooled alone" for claim in ("Winner", "Switch", "Combine")}
WEAKER_RULES = [BY_FIRM, *POOLED_ONLY.values()]
"""These are no claims of the verdict. They show what it would say without the tests by year or within periods."""

_SEED = 2015
_SIGNAL = 0.9
"""About the weight of the year's shift that gives the highest pooled AUC."""


@dataclass(frozen=True)
class World:
    """The first model is the incumbent."""

    models: int = 2
    by_year: float = 0.0
    """The share of each model's error variance that all firms of a year have in common."""
    by_sector: float = 0.0
    """The share that the firms of a sector have in common, drawn anew each year."""
    trend: float = 0.0
    """The change in the log-odds of default from the first year to the last."""
    better: bool = False
    """Whether the last model is truly better, and truly knows more."""
    cycle: float = 0.3
    """The standard deviation of a year's own shift in the log-odds of default."""
    year_signal: Literal["first", "rival"] | None = None
    """The model that a challenger is made of, by adding the year's shift. It ranks no better within any year."""


WORLDS = {
    "2 models": World(),
    "2, errors by year": World(by_year=1 / 7),
    "2, half of the error by year": World(by_year=1 / 2),
    "2, errors by sector": World(by_sector=1 / 3),
    "2, by year, rising rates": World(by_year=1 / 7, trend=1.5),
    "2, by year, falling rates": World(by_year=1 / 7, trend=-1.5),
    "5, by year and sector": World(5, 1 / 7, 1 / 7),
    "12, by year and sector": World(12, 1 / 7, 1 / 7),
    "Power: 2 models": World(better=True),
    "Power: 5, by year and sector": World(5, 1 / 7, 1 / 7, better=True),
}
WORLDS_FOR_PERIODS = {
    "The incumbent plus a signal of the year": World(cycle=1.0, year_signal="first"),
    "An equal model plus a signal of the year": World(cycle=1.0, year_signal="rival"),
    **{name: world for name, world in WORLDS.items() if world.better},
}
"""These show what the rule on leads within periods prevents, and the power that it costs."""


def simulate(run: int, world: World) -> pd.DataFrame:
    """`rival 1` and so on are as good as `first`, and `copy 1` and so on are `first` with noise."""
    random = np.random.default_rng([_SEED, run])
    firm, sector = np.arange(FIRMS), np.arange(FIRMS) % SECTORS
    state, years = random.normal(size=(1 + world.models, FIRMS)), []
    shares = np.sqrt([1 - world.by_year - world.by_sector, world.by_year, world.by_sector])
    for year in range(YEARS):
        frailty = state[0]
        errors = shares[0] * state[1:] + shares[1] * random.normal(size=(world.models, 1))
        errors += shares[2] * random.normal(size=(world.models, SECTORS))[:, sector]
        shift = world.cycle * random.normal()
        level = -5.9 + world.trend * (year / (YEARS - 1) - 0.5) + shift
        default = random.random(FIRMS) < expit(level + 1.8 * frailty)
        scores = {"first": frailty + 0.8 * errors[0]}
        for model in range(1, world.models):
            better = world.better and model == world.models - 1
            scores[f"rival {model}"] = frailty + (0.55 if better else 0.8) * errors[model]
            scores[f"copy {model}"] = scores[f"rival {model}"] if better else scores["first"] + 0.5 * errors[model]
        if world.year_signal:
            base = scores["first"] if world.year_signal == "first" else scores["rival 1"]
            scores["rival 1"] = base + _SIGNAL * shift
            scores["copy 1"] = scores["copy 1"] + _SIGNAL * shift
        years.append(pd.DataFrame({"firm": firm, "period": 2001 + year, "default": default.astype(int), **scores}))
        leaves = default | (random.random(FIRMS) < 0.04)
        firm = np.where(leaves, firm + FIRMS, firm)
        fresh = random.normal(size=state.shape)
        state = np.where(leaves, fresh, PERSISTENCE * state + np.sqrt(1 - PERSISTENCE**2) * fresh)
    return pd.concat(years, ignore_index=True)


def panel_of(frame: pd.DataFrame, months: int) -> Panel:
    columns = {name: name for name in ("firm", "period", "default")}
    settings = PanelSettings.parse({"columns": columns, "outcome": {"flag": "ahead", "horizon_months": months}})
    return build_panel(read_table(frame, settings.data), {}, settings)


def against(panel: Panel, *rivals: str) -> Sample:
    return matched_sample(panel, tuple(Scores(name, panel.values(name)) for name in ("first", *rivals)))


def ranking_claims(sample: Sample) -> tuple[Decision, dict[str, float]]:
    """The decision, and whether it claims a winner or a switch under the verdict's rules and under weaker ones."""
    pooled = discriminate(sample)
    decision = decide(pooled, discriminate(sample.ranked_within_periods()), "first")
    pooled_only = decide(pooled, pooled, "first")
    leader, *others = pooled.ranking
    return decision, {
        BY_FIRM: all(pooled.gap(leader, other).p_cluster < LEVEL for other in others),
        "Winner": decision.winner is not None,
        POOLED_ONLY["Winner"]: pooled_only.winner is not None,
        "Switch": decision.recommendation == "switch",
        POOLED_ONLY["Switch"]: pooled_only.recommendation == "switch",
    }


def _money(sample: Sample, decision: Decision) -> dict[str, float]:
    """Whether each gap is called real, either way, and whether any of them is called a gain for the challenger."""
    real = {name: gap for name, gap in _money_gaps(sample, decision) if gap.real_among(decision.candidates)}
    claims = {name: float(name in real) for name in ("Losses avoided", "Edge", "Gain from switching")}
    if not decision.other_models:
        claims["Gain from switching"] = np.nan
    return claims | {"Any money gain": any(gap.estimate > 0 for gap in real.values())}


def _money_gaps(sample: Sample, decision: Decision) -> Iterator[tuple[str, Gap]]:
    """Resampling is slow, so the market's gaps are left out where they already fail by year."""
    assert decision.pair
    (challenger, incumbent), terms = decision.pair, LendingSettings()
    yield "Losses avoided", refuse(sample, terms.refusal_share, terms.loan_size).avoided(terms, challenger, incumbent)
    applicants = grade_applicants(sample, terms.grades, terms.loan_size)

    def fails_by_year(stakes: list[interval.WeightedMarket]) -> bool:
        return interval.by_year(applicants, stakes).p_two_sided * decision.candidates >= LEVEL

    with suppress(NotApplicable):
        market = compete(sort_into_cells(applicants, decision.pair, terms.cut_off), terms)
        if not fails_by_year([interval.WeightedMarket(market, (1, -1))]):
            yield "Edge", interval.profit_gap(applicants, market).gap
        change = (applicants, terms, incumbent, challenger, decision.other_models)
        if decision.other_models and not fails_by_year(switching.stakes(*change)):
            yield "Gain from switching", switching.switch(*change).gain


def mix_claims(sample: Sample) -> dict[str, float]:
    """Whether the mix beats the incumbent. It is counted even where a switch would come before it."""
    try:
        mix = fit_mix(sample, against=("first",))
    except NotApplicable:
        return {"Combine": False, POOLED_ONLY["Combine"]: False}
    return {"Combine": mix.beats("first"), POOLED_ONLY["Combine"]: mix.beats_pooled("first")}


def one_run(run: int, world: World, ranking_only: bool = False) -> pd.DataFrame:
    """Whether each claim was made, with a row for each horizon. `ranking_only` omits money and added information."""
    frame, claims = simulate(run, world), {}
    for horizon, months in HORIZONS.items():
        panel = panel_of(frame, months)
        rivals, copies = (against(panel, *frame.filter(like=kind)) for kind in ("rival", "copy"))
        decision, made = ranking_claims(rivals)
        made |= mix_claims(copies)
        if not ranking_only:
            made |= _money(rivals, decision)
            made["Adds information"] = bool(analyse_cohorts(copies, firsts=("first",)).adding_to("first"))
        claims[horizon] = made
    return pd.DataFrame(claims, dtype=float).T


def rates(runs: int, world: World, ranking_only: bool = False) -> pd.DataFrame:
    made = parallel_map(partial(one_run, world=world, ranking_only=ranking_only), range(runs), "Simulating")
    return pd.concat(made).groupby(level=0).mean()
