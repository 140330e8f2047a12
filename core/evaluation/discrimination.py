"""How well each model ranks defaults ahead of survivors, and whether two models differ in that."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..stats import auc
from ..stats.gaps import GAP_COLUMNS, Gap, Years, z_score
from ..stats.ranks import Ranks
from ..stats.significance import ENOUGH_DEFAULTS, Z_95, with_holm
from ..work import cached_property, side_by_side
from .sample import Sample

AUC_COLUMNS = ["rows", "defaults", "auc", "auc_low", "auc_high", "accuracy_ratio", "se_cluster"]
_MODEL_COLUMNS = ["model", *AUC_COLUMNS, "se_delong", "se_hanley_mcneil", "z_chance", "in_sample"]
_TEST_COLUMNS = ["model_a", "model_b", "difference", "difference_low", "difference_high"]
_TEST_COLUMNS += ["z_hanley_mcneil", "z_delong", "z_cluster", "p_cluster", "same_ranking"]


@dataclass(frozen=True, eq=False)
class Discrimination:
    """The models' AUCs and the tests between them. `table` has a row for each model, and `tests` for each pair."""

    table: pd.DataFrame
    tests: pd.DataFrame
    too_few_defaults: bool
    gaps: Mapping[tuple[str, str], Gap]

    @cached_property
    def ranking(self) -> list[str]:
        """The models from the highest AUC down."""
        return list(self.table.sort_values("auc", ascending=False, kind="stable")["model"])

    @cached_property
    def in_sample(self) -> frozenset[str]:
        return frozenset(self.table.loc[self.table["in_sample"], "model"])

    def auc(self, model: str) -> float:
        return float(self.table.loc[self.table["model"] == model, "auc"].iloc[0])

    def gap(self, a: str, b: str) -> Gap:
        """Return the AUC of `a` minus that of `b`, with its uncertainty."""
        return self.gaps[a, b] if (a, b) in self.gaps else -self.gaps[b, a]

    def twins(self, model: str) -> list[str]:
        """The other models that rank every row as this one does."""
        return [other for other in self.ranking if frozenset((model, other)) in self._identical_pairs]

    def distinct(self, *preferred: str | None) -> list[str]:
        """Return the ranking with only one model from each set that ranks the rows identically.

        A `preferred` model is kept if the set has one, and otherwise the first in the study.
        """
        kept: list[str] = []
        for name in dict.fromkeys([*preferred, *self.ranking]):
            if name in self.ranking and not set(self.twins(name)) & set(kept):
                kept.append(name)
        return [name for name in self.ranking if name in kept]

    def tied_with(self, leader: str, others: Iterable[str]) -> tuple[str, ...]:
        """Return the models among `others` whose AUC does not differ significantly from the leader's.

        A winner must pass every one of these tests, so they need no correction for multiple testing.
        """
        return tuple(other for other in others if not self.gap(leader, other).real)

    @cached_property
    def _identical_pairs(self) -> set[frozenset[str]]:
        same = self.tests[self.tests["same_ranking"].astype(bool)]
        return set(map(frozenset, zip(same["model_a"], same["model_b"], strict=True)))


@dataclass(frozen=True, eq=False)
class AucEstimate:
    """One score's AUC, or the difference between two, with the parts that its standard errors need."""

    placements: auc.Placements
    years: Years
    without_year: Floats
    """The estimate with each year left out in turn. It is empty if there are too few years for a test."""

    @classmethod
    def of(cls, ranks: Ranks, classes: auc.ClusteredOutcome, years: Years) -> "AucEstimate":
        placements = auc.placements(ranks, classes)
        without_year = auc.without_each_year(ranks, placements, years) if years.testable else np.empty(0)
        return cls(placements, years, without_year)

    @property
    def auc(self) -> float:
        return self.placements.auc

    def __sub__(self, other: "AucEstimate") -> "AucEstimate":
        return AucEstimate(self.placements - other.placements, self.years, self.without_year - other.without_year)

    def gap(self) -> Gap:
        """Return the estimate with its errors by firm and by year. Call it on the difference of two estimates."""
        by_year = self.years.jackknife(self.auc, self.without_year)
        enough = self.placements.classes.clusters_with_event >= ENOUGH_DEFAULTS
        return Gap(self.auc, self.placements.se_cluster(), by_year, enough)


@dataclass(frozen=True, eq=False)
class _Measured:
    """What the tests between models need of one model, and its row of the table."""

    estimate: AucEstimate
    class_ranks: auc.ClassRanks
    row: dict[str, Any]


def discriminate(sample: Sample) -> Discrimination:
    """Compute each model's AUC on the sample with its standard errors, and test the gap between each two."""
    in_sample = [name for name, model in sample.models.items() if model.in_sample]
    ranks = dict(zip(sample.names, side_by_side(sample.ranks, sample.names), strict=True))
    return compare(ranks, sample.classes, sample.years, in_sample)


def compare(
    ranks: Mapping[str, Ranks], classes: auc.ClusteredOutcome, years: Years, in_sample: Collection[str] = ()
) -> Discrimination:
    """Compute the AUCs and the tests between them from ranks alone, with no panel. The rows may be in any order."""

    def measure(name: str) -> _Measured:
        estimate = AucEstimate.of(ranks[name], classes, years)
        row = _model_row(name, estimate.placements) | {"in_sample": name in in_sample}
        return _Measured(estimate, auc.ClassRanks.of(ranks[name], estimate.placements), row)

    def test(pair: tuple[str, str]) -> tuple[Gap, dict[str, Any]]:
        a, b = (models[name] for name in pair)
        difference = a.estimate - b.estimate
        gap = difference.gap()
        correlation = a.class_ranks.correlation(b.class_ranks)
        same = not gap.estimate and np.array_equal(ranks[pair[0]].doubled, ranks[pair[1]].doubled)
        row = _test_row(a.row, b.row, gap, difference.placements.se_delong(), correlation)
        return gap, row | {"same_ranking": same}

    models = dict(zip(ranks, side_by_side(measure, ranks), strict=True))
    pairs = list(combinations(ranks, 2))
    tested = side_by_side(test, pairs)
    gaps = {pair: gap for pair, (gap, _) in zip(pairs, tested, strict=True)}
    tests = [row for _, row in tested]
    too_few = classes.clusters_with_event < ENOUGH_DEFAULTS
    by_firm = with_holm(pd.DataFrame(tests, columns=_TEST_COLUMNS), "p_cluster", not too_few)
    by_year = pd.DataFrame([gap.cells() for gap in gaps.values()], columns=GAP_COLUMNS)
    table = pd.DataFrame([model.row for model in models.values()], columns=_MODEL_COLUMNS)
    return Discrimination(table, by_firm.join(by_year), too_few, gaps)


def auc_cells(placements: auc.Placements) -> dict[str, Any]:
    """Return one AUC with its 95% interval and its counts, as a table row with the keys `AUC_COLUMNS`."""
    se = placements.se_cluster()
    low, high = np.clip([placements.auc - Z_95 * se, placements.auc + Z_95 * se], 0, 1)
    classes = placements.classes
    cells = (len(classes.event), classes.events, placements.auc, low, high, 2 * placements.auc - 1, se)
    return dict(zip(AUC_COLUMNS, cells, strict=True))


def _model_row(name: str, placements: auc.Placements) -> dict[str, Any]:
    se = auc.se_hanley_mcneil(placements.auc, placements.classes)
    return auc_cells(placements) | {
        "model": name,
        "se_delong": placements.se_delong(),
        "se_hanley_mcneil": se,
        "z_chance": z_score(placements.auc - 0.5, se),
    }


def _test_row(a: dict[str, Any], b: dict[str, Any], gap: Gap, se_delong: float, correlation: float) -> dict[str, Any]:
    r = auc.auc_correlation(correlation, (a["auc"] + b["auc"]) / 2)
    se_a, se_b = a["se_hanley_mcneil"], b["se_hanley_mcneil"]
    se_hanley_mcneil = float(np.sqrt(np.maximum(se_a**2 + se_b**2 - 2 * r * se_a * se_b, 0)))
    return {
        "model_a": a["model"],
        "model_b": b["model"],
        "difference": gap.estimate,
        "difference_low": gap.estimate - Z_95 * gap.se_cluster,
        "difference_high": gap.estimate + Z_95 * gap.se_cluster,
        "z_hanley_mcneil": z_score(gap.estimate, se_hanley_mcneil),
        "z_delong": z_score(gap.estimate, se_delong),
        "z_cluster": z_score(gap.estimate, gap.se_cluster),
        "p_cluster": gap.p_cluster,
    }
