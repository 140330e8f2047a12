"""How far the models agree on who is risky (Abinzano et al. 2018, Tables 3 and 4)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ..errors import NotApplicable
from ..stats.descriptive import compare_means
from ..stats.ranks import Ranks, spearman
from .sample import Names, Sample

_QUARTILES = list(product(range(1, 5), repeat=2))
_PAIR = ["sample", "model_a", "model_b"]


@dataclass(frozen=True, eq=False)
class Agreement:
    """How alike the models' rankings are.

    `table` has a row for each pair of models. `quartiles` has 16 rows for each pair, one for each combination of their
    risk quartiles.
    """

    table: pd.DataFrame
    quartiles: pd.DataFrame

    def crossing(self, a: str, b: str) -> pd.DataFrame:
        """Return the 16 rows of `quartiles` for one pair of models, arranged so that `a` is model A."""
        cells = self.quartiles[self.quartiles["model_a"].isin([a, b]) & self.quartiles["model_b"].isin([a, b])]
        if cells["model_a"].iloc[0] == a:
            return cells
        swapped = {"model_a": "model_b", "model_b": "model_a", "quartile_a": "quartile_b", "quartile_b": "quartile_a"}
        return cells.rename(columns=swapped)[cells.columns]


def agreement(sample: Sample, pairwise: bool = False) -> Agreement:
    """Compute the rank correlation and the cross-table of risk quartiles for each pair of models.

    They use the matched sample or, if `pairwise`, all the rows that both models of a pair score.
    """
    if len(sample.names) < 2:
        raise NotApplicable(
            "Agreement takes two models, and only one has scores.", keys=("models",), advice="Add another."
        )
    samples: Iterable[tuple[Sample, list[Names]]] = [(sample, list[Names](sample.pairs()))]
    if pairwise:
        samples = sample.widened(sample.pairs())
    rows, cells = {}, {}
    for part, pairs in samples:
        quartile = {name: part.ranks(name).groups(4).astype(np.int8) for name in set().union(*pairs)}
        for a, b in pairs:
            pair = ("pairwise" if pairwise else "matched", a, b)
            counts = np.bincount(4 * quartile[a] + quartile[b] - 5, minlength=16)
            same_quartile = counts.reshape(4, 4).trace() / part.size
            rows[a, b] = (*pair, *_spearman_test(part.ranks(a), part.ranks(b)), same_quartile)
            cells[a, b] = [(*pair, *cell, n, n / part.size) for cell, n in zip(_QUARTILES, counts, strict=True)]
    return Agreement(
        pd.DataFrame(
            [rows[pair] for pair in sample.pairs()], columns=[*_PAIR, "rows", "spearman", "p_spearman", "same_quartile"]
        ),
        pd.DataFrame(
            [cell for pair in sample.pairs() for cell in cells[pair]],
            columns=[*_PAIR, "quartile_a", "quartile_b", "rows", "share"],
        ),
    )


def _spearman_test(first: Ranks, second: Ranks) -> tuple[Any, ...]:
    """Return the number of rows, Spearman's correlation and its two-sided p-value."""
    rho = spearman(first, second)
    degrees = first.size - 2
    t = math.inf if abs(rho) >= 1 else abs(rho) * math.sqrt(degrees / (1 - rho**2))
    return first.size, rho, float(2 * stdtr(degrees, -t)) if degrees else math.nan


def mean_scores(sample: Sample) -> pd.DataFrame:
    """Compare the mean score of defaulters with that of survivors (Agarwal and Taffler 2006, Table 2).

    Each model has a row for its raw score, and another for its probability if it has one besides.
    """
    outcome = Ranks.of(sample.outcome.astype(np.float64))
    rows = []
    for name, model in sample.models.items():
        correlation = spearman(sample.ranks(name), outcome)
        measures = {"probability" if model.is_probability else "score": model.raw_score}
        if model.probability is not None:
            measures["probability"] = model.probability
        for measure, values in measures.items():
            means = compare_means(values[sample.rows], sample.classes)
            rows.append({"model": name, "measure": measure, **vars(means), "spearman_outcome": correlation})
    return pd.DataFrame(rows)
