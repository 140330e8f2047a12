"""Intra-cohort analysis: does a second model still sort out defaults among rows that the first ranks alike?

Counting defaults by cell (Castagnolo and Ferro 2014) cannot tell: risk varies inside a cohort, so even a noisy copy of
the first model bunches them. Each cell is therefore set against the defaults that the first model alone expects there.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from ..arrays import Floats, Ints
from ..errors import NotApplicable
from ..settings import Settings
from ..stats.binary import fit_binary
from ..stats.design import natural_spline
from ..stats.score_test import FittedLogit, ScoreTest
from ..stats.significance import holm, is_significant, two_sided, with_holm
from ..work import compute_once, stage
from .sample import Names, Sample

_KNOTS = (0.05, 0.35, 0.65, 0.95)
_SEPARATES = (
    "alone separates the defaults from the survivors, so no curve can be fitted to it and nothing can be tested "
    "against it. That may be a leak."
)
_COUNTS = ["rows", "defaults", "expected"]


class CohortSettings(Settings):
    """The study's `[cohorts]` table."""

    groups: int = Field(default=10, ge=2, le=20)
    """The number of cohorts, which is also the number of groups within each cohort."""


@dataclass(frozen=True, eq=False)
class Cohorts:
    """The intra-cohort analysis of each ordered pair of models.

    The first model sorts the rows into cohorts, and the second sorts each cohort into groups. `cells` has a row for
    each pair, cohort and group, and `tests` a row for each pair.
    """

    cells: pd.DataFrame
    tests: pd.DataFrame
    groups: int
    too_few_defaults: bool
    sample: Sample = field(repr=False)
    _adding_within: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    def grid(self, first: str, second: str) -> pd.DataFrame:
        return _of_pair(self.cells, first, second)

    def test(self, first: str, second: str) -> Any:
        """Return the row of `tests` that says whether `second` adds information to `first`."""
        return _of_pair(self.tests, first, second).iloc[0]

    def adding_to(self, first: str) -> list[str]:
        """Return the models that add information to `first`, with the strongest evidence first.

        A model must pass the test twice: with all periods pooled, and with firms ranked within each period. Otherwise
        it may only know which periods are bad, which is no help in choosing among the firms of one period.
        """
        return [name for name in self._adding_pooled(first) if name in self._adding_within_periods(first)]

    def adding_only_pooled(self, first: str) -> list[str]:
        """Return the models that add information to `first` with all periods pooled, but not within periods."""
        return [name for name in self._adding_pooled(first) if name not in self._adding_within_periods(first)]

    def _adding_within_periods(self, first: str) -> list[str]:
        def retest() -> list[str]:
            if self.sample.period.min() == self.sample.period.max():
                return self._adding_pooled(first)
            return analyse_cohorts(self.sample.ranked_within_periods(), self.groups, (first,))._adding_pooled(first)

        return compute_once(self._adding_within, first, retest)

    def _adding_pooled(self, first: str) -> list[str]:
        adding = self.tests[(self.tests["first"] == first) & self.tests["real"]]
        return list(adding.sort_values("z_cluster", ascending=False, kind="stable")["second"])

    def halves(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Sum the cells over the riskier and the safer half of the cohorts, as Castagnolo and Ferro print them."""
        half = np.where(cells["cohort"] <= self.groups // 2, "riskier", "safer")
        grouped = cells.assign(half=half).groupby(["first", "second", "half", "decile"], sort=False)
        return grouped[_COUNTS].sum(min_count=1).reset_index()


@dataclass(frozen=True, eq=False)
class _FirstSort:
    """The first model's cohort for each row, numbered from 0, and the default risk that this model alone implies."""

    cohort: Ints
    curve: FittedLogit | None
    """The logit of default on the model's score, or None if the score separates defaults from survivors."""
    rates: Floats
    """The default rate of each cohort."""


def analyse_cohorts(sample: Sample, groups: int = 10, firsts: Names = ()) -> Cohorts:
    """Count the defaults by cohort and group for each ordered pair of models, and test what the second adds.

    If `firsts` is given, only those models are used to form the cohorts.
    """
    if len(sample.names) < 2:
        raise NotApplicable(
            "Cohorts set one model against another, and only one has scores.", keys=("models",), advice="Add another."
        )
    firsts = firsts or sample.names
    pairs: list[tuple[Floats, dict[str, Any]]] = []
    with stage("Sorting into cohorts") as advance:
        for done, first in enumerate(firsts, 1):
            pairs += _within_cohorts(sample, first, groups)
            advance(done / len(firsts))
    counts, rows = zip(*pairs, strict=True)
    tests = _with_significance(pd.DataFrame(rows), sample)
    return Cohorts(_cell_table(tests, np.hstack(counts), groups), tests, groups, sample.too_few_defaults, sample)


def _within_cohorts(sample: Sample, first: str, groups: int) -> Iterator[tuple[Floats, dict[str, Any]]]:
    """Yield the cell counts and the test of each other model, within the cohorts of the model `first`."""
    cohort = sample.ranks(first).groups(groups) - 1
    rates = np.bincount(cohort, sample.outcome) / np.maximum(np.bincount(cohort), 1)
    sort = _FirstSort(cohort, _risk_curve(sample, first), rates)
    for second in (name for name in sample.names if name != first):
        ranks = sample.ranks(second).within(cohort)
        counts = _cell_counts(sample, sort, cohort * groups + ranks.groups(groups) - 1, groups)
        yield counts, _test(sample, sort, first, second, 0.5 - ranks.percentile())


def _risk_curve(sample: Sample, name: str) -> FittedLogit | None:
    """Fit a logit of default on a spline of the model's normal scores, or return None if no fit is possible.

    If there are too few grades or defaults for the spline, a straight line is tried.
    """
    ranks = sample.ranks(name)
    scores = ranks.normal_scores()
    knots = np.unique(np.quantile(scores[sample.outcome], _KNOTS))
    is_constant = len(ranks.ends) <= 1
    bases = [[]] if is_constant else [natural_spline(scores, knots), [scores]]
    for basis in bases:
        covariates = {f"piece {place}": piece for place, piece in enumerate(basis)}
        with suppress(NotApplicable):
            fit = fit_binary(sample.outcome, covariates)
            curve = FittedLogit(fit, covariates, sample.outcome, sample.classes.cluster, sample.years)
            sample.curve_probabilities[name] = curve.probability
            return curve
    return None


def probability_from_rank(sample: Sample, name: str) -> Floats:
    """Each row's probability of default, given only its rank under one model and fitted on the sample itself.

    It reuses the spline of the intra-cohort test. Raise `NotApplicable` if no curve can be fitted.
    """
    if name not in sample.curve_probabilities and _risk_curve(sample, name) is None:
        raise NotApplicable(f"{name} {_SEPARATES}")
    return sample.curve_probabilities[name]


def _cell_counts(sample: Sample, sort: _FirstSort, cell: Ints, groups: int) -> Floats:
    """Return the rows, defaults and expected defaults of each cell, with the shape (3, groups²)."""
    size = groups * groups
    expected = np.full(size, np.nan)
    if sort.curve is not None:
        expected[:] = np.bincount(cell, sort.curve.probability, size)
    defaults = np.bincount(cell[sample.classes.event_rows], minlength=size)
    return np.array([np.bincount(cell, minlength=size), defaults, expected])


def _test(sample: Sample, sort: _FirstSort, first: str, second: str, riskiness: Floats) -> dict[str, Any]:
    """Test whether `second` adds to `first`, and return the row for `Cohorts.tests`.

    `riskiness` is the second model's percentile within the cohort, from −0.5 for the safest to 0.5 for the riskiest.
    """
    same = np.array_equal(sample.ranks(first).doubled, sample.ranks(second).doubled)
    riskier = riskiness > 0
    if sort.curve is None:
        net = ScoreTest(math.nan, math.nan, math.nan)
        expected = math.nan
        reason = f"{first} {_SEPARATES}"
    else:
        # If both models rank alike, the test would only measure how well the spline fits.
        net = sort.curve.nothing_new if same else sort.curve.test(riskiness)
        expected = float(sort.curve.probability @ riskier)
        reason = None
    return {
        "first": first,
        "second": second,
        "riskier_half_defaults": np.count_nonzero(riskier & sample.outcome),
        "riskier_half_expected": expected,
        "z_naive": _naive_trend_test(sample, sort, riskiness),
        "z_net": net.z,
        "z_cluster": net.z_cluster,
        "p_cluster": two_sided(net.z_cluster),
        "p_year": net.p_year,
        "same_ranking": same,
        "reason": reason,
    }


def _naive_trend_test(sample: Sample, sort: _FirstSort, riskiness: Floats) -> float:
    """Return the z of Cochran and Armitage's trend test, which takes all rows of a cohort to be equally risky."""
    variance = float(sort.rates * (1 - sort.rates) @ np.bincount(sort.cohort, riskiness**2))
    return float(riskiness[sample.classes.event_rows].sum()) / math.sqrt(variance) if variance else 0.0


def _cell_table(tests: pd.DataFrame, counts: Floats, groups: int) -> pd.DataFrame:
    first, second = np.repeat(tests[["first", "second"]].to_numpy(dtype=object), groups * groups, axis=0).T
    cohort, decile = np.divmod(np.arange(len(first)) % (groups * groups), groups)
    keys = {"first": first, "second": second, "cohort": cohort + 1, "decile": decile + 1}
    return pd.DataFrame(
        keys | {"rows": counts[0].astype(int), "defaults": counts[1].astype(int), "expected": counts[2]}
    )


def _with_significance(tests: pd.DataFrame, sample: Sample) -> pd.DataFrame:
    """Add the columns that say whether the second model of each test adds information.

    `adds` rests on the firm-clustered test alone. `real` takes the larger of the p-values by firm and by year, with
    Holm's correction over the models that are added to the same first model.
    """
    enough = not sample.too_few_defaults
    in_favour = tests["z_cluster"] > 0
    tests = with_holm(tests, "p_cluster", enough)
    larger = tests["p_cluster"].clip(lower=tests["p_year"]).mask(tests["same_ranking"])
    corrected = larger.groupby(tests["first"]).transform(lambda family: holm(family.to_numpy()))
    corrected[tests["same_ranking"]] = 1.0
    beyond_chance = is_significant(corrected.to_numpy(), enough)
    found = {"p_corrected": corrected, "real": beyond_chance & in_favour, "wrong_way": beyond_chance & ~in_favour}
    return tests.assign(
        adds=tests["significant"] & in_favour, reason=tests.pop("reason"), p_year=tests.pop("p_year"), **found
    )


def _of_pair(table: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    return table[(table["first"] == first) & (table["second"] == second)]
