"""How often each claim of the verdict, and each test, cries wolf on simulated panels, and how often it is right.

    python -m benchmarks.false_alarms [--runs 1000] [--jobs 2] [--only claims | periods | lights | weak_spots | tests]

Exits with 1 if a claim is false in over 7% of studies at one year or 10% at five, or the lights are wrong too often.
It also does so if a challenger that only knows which years are bad earns a switch in over 5%, or if a false
weak spot is named in over 7% of studies of twelve years.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

from core.evaluation.cohorts import analyse_cohorts
from core.evaluation.discrimination import discriminate
from core.evaluation.information import regress, summarise, vuong_tests
from core.evaluation.regressors import regressors_of
from core.evaluation.sample import Sample
from core.stats.significance import LEVEL, Z_95
from core.work import parallel_map, workers

from . import false_lights, false_verdicts, false_weak_spots
from .false_verdicts import FIRMS, HORIZONS, PERSISTENCE, YEARS, against, panel_of

RIVALS = {"False alarms": ("equal", "copy"), "Power": ("better", "informed")}
"""What the first model meets in a test for a winner, and in a test for new information."""

_SEED = 2014


def simulate(run: int) -> pd.DataFrame:
    """A lender with a steady number of borrowers, of which about 1% default a year and 4% leave and are replaced."""
    random = np.random.default_rng([_SEED, run])
    firm, state, years = np.arange(FIRMS), random.normal(size=(5, FIRMS)), []
    for year in range(2001, 2001 + YEARS):
        frailty, error_a, error_b, error_c, noise = state
        default = random.random(FIRMS) < expit(-5.9 + 1.8 * frailty + 0.3 * random.normal())
        first = frailty + 0.8 * error_a
        scores = {
            "first": first,
            "equal": frailty + 0.8 * error_b,
            "better": frailty + 0.55 * error_c,
            "copy": first + 0.5 * noise,
            "informed": first + 0.5 * (noise + 0.25 * frailty),
        }
        years.append(pd.DataFrame({"firm": firm, "period": year, "default": default.astype(int), **scores}))
        leaves = default | (random.random(FIRMS) < 0.04)
        firm = np.where(leaves, firm + FIRMS, firm)
        fresh = random.normal(size=state.shape)
        state = np.where(leaves, fresh, PERSISTENCE * state + np.sqrt(1 - PERSISTENCE**2) * fresh)
    return pd.concat(years, ignore_index=True)


def finds_a_winner(sample: Sample) -> dict[str, bool]:
    """Whether each test rejects that the two models are equally good."""
    areas = discriminate(sample).tests.iloc[0]
    regressors = regressors_of(sample, "normal_scores", 0, baseline=True)
    fits = vuong_tests(regressors, regress(regressors, tuple((name,) for name in sample.names))).tests.iloc[0]
    z = {
        "AUC, Hanley-McNeil": areas["z_hanley_mcneil"],
        "AUC, DeLong": areas["z_delong"],
        "AUC, clustered by firm": areas["z_cluster"],
        "Clarke": fits["z_clarke"],
        "Vuong": fits["z_vuong"],
        "Vuong, clustered by firm": fits["z_vuong_cluster"],
    }
    return {test: abs(value) > Z_95 for test, value in z.items()}


def finds_news(sample: Sample) -> dict[str, bool]:
    """Whether each test rejects that the second model adds nothing to the first."""
    first, second = sample.names
    cohorts = analyse_cohorts(sample)
    test = cohorts.test(first, second)
    regressors = regressors_of(sample, "normal_scores", 0, baseline=True)
    ratio = summarise(regressors, regress(regressors, ((first,), (first, second)))).ratios.iloc[0]
    return {
        "Likelihood ratio": ratio["p"] < LEVEL,
        "Likelihood ratio, clustered by firm": ratio["p_cluster"] < LEVEL,
        "Cohorts, naive": abs(test["z_naive"]) > Z_95,
        "Cohorts, net": abs(test["z_net"]) > Z_95,
        "Cohorts, net and clustered by firm": abs(test["z_cluster"]) > Z_95,
    }


def one_run(run: int) -> pd.DataFrame:
    """Tests down, and whether each rejected in each setting across."""
    panel = cache(partial(panel_of, simulate(run)))
    rejected = {}
    for question, horizon in product(RIVALS, HORIZONS):
        rival, addition = (against(panel(HORIZONS[horizon]), name) for name in RIVALS[question])
        rejected[f"{question}, {horizon}"] = finds_a_winner(rival) | finds_news(addition)
    return pd.DataFrame(rejected, dtype=float)


def markdown(rates: pd.DataFrame, heading: str) -> str:
    lines = [[heading, *rates.columns], ["---", *["--:"] * rates.shape[1]]]
    lines += [[name, *("–" if np.isnan(rate) else f"{rate:.1%}" for rate in row)] for name, row in rates.iterrows()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def claims(runs: int) -> Iterator[str]:
    """Print a table for each horizon, and yield the claims that are false too often."""
    rates = pd.concat({name: false_verdicts.rates(runs, world) for name, world in false_verdicts.WORLDS.items()})
    for horizon, most in false_verdicts.ALLOWED.items():
        table = rates.xs(horizon, level=1)
        print(markdown(table, f"At {horizon}"), end="\n\n")
        null = [not world.better for world in false_verdicts.WORLDS.values()]
        for claim, worst in table[null].drop(columns=false_verdicts.WEAKER_RULES).max().items():
            if worst > most:
                yield f"{claim} is false in up to {worst:.1%} of these runs at {horizon}."


def periods(runs: int) -> Iterator[str]:
    """Print the claims with and without the rule on leads within periods, and yield the switches that are too many."""
    worlds = false_verdicts.WORLDS_FOR_PERIODS
    rates = pd.concat({name: false_verdicts.rates(runs, world, ranking_only=True) for name, world in worlds.items()})
    for horizon in HORIZONS:
        table = rates.xs(horizon, level=1).drop(columns=false_verdicts.BY_FIRM)
        print(markdown(table, f"At {horizon}"), end="\n\n")
        for name, switches in table["Switch"].items():
            if worlds[name].year_signal and switches > false_verdicts.ALLOWED_SWITCHES:
                yield f"{name} earns a switch in {switches:.1%} of these runs at {horizon}."


def lights(runs: int) -> list[str]:
    table = false_lights.rates(runs)
    print(false_lights.markdown(table), end="\n\n")
    return false_lights.faults(table)


def weak_spots(runs: int) -> list[str]:
    table = false_weak_spots.rates(runs)
    print(markdown(table, "Weak spots"), end="\n\n")
    return false_weak_spots.faults(table)


def tests(runs: int) -> list[str]:
    """No claim rests on one of these alone, so none is a fault."""
    print(markdown(sum(parallel_map(one_run, range(runs), "Simulating")) / runs, "Test"))
    return []


def main() -> int:
    parts = {"claims": claims, "periods": periods, "lights": lights, "weak_spots": weak_spots, "tests": tests}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=1_000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with workers(options.jobs):
        faults = [fault for name in ([options.only] if options.only else parts) for fault in parts[name](options.runs)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
