"""How far the models agree on who is risky (Abinzano et al. 2018, Tables 3 and 4)."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ..errors import NotApplicable
from ..stats.ranks import Ranks, spearman
from ..stats.two_groups import compare_means
from .sample import Names, Sample

_QUARTILES = list(product(range(1, 5), repeat=2))
_PAIR = ["sample", "model_a", "model_b"]


@dataclass(frozen=True, eq=False)
class Agreement:
    """`table` has a row for each pair of models, and `quartiles` sixteen."""

    table: pd.DataFrame
    quartiles: pd.DataFrame

    def crossing(self, a: str, b: str) -> pd.DataFrame:
        """The quartiles of one pair, with `a` as model A."""
        cells = self.quartiles[self.quartiles["model_a"].isin([a, b]) & self.quartiles["model_b"].isin([a, b])]
        turned = {"model_a": "model_b", "model_b": "model_a", "quartile_a": "quartile_b", "quartile_b": "quartile_a"}
        return cells if cells["model_a"].iloc[0] == a else cells.rename(columns=turned)[cells.columns]


def agreement(sample: Sample, pairwise: bool = False) -> Agreement:
    """Correlations and quartile tables, on the matched sample or, `pairwise`, on all rows that two models score."""
    if len(sample.names) < 2:
        raise NotApplicable("Agreement takes two models, and only one has scores. Add another.", keys=("models",))
    rows, cells = {}, {}
    for part, pairs in sample.widened(sample.pairs()) if pairwise else [(sample, list[Names](sample.pairs()))]:
        quartile = {name: part.ranks(name).groups(4).astype(np.int8) for name in set().union(*pairs)}
        for a, b in pairs:
            pair = ("pairwise" if pairwise else "matched", a, b)
            counts = np.bincount(4 * quartile[a] + quartile[b] - 5, minlength=16)
            rows[a, b] = (*pair, *_measures(part.ranks(a), part.ranks(b)), counts[::5].sum() / part.size)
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


def _measures(first: Ranks, second: Ranks) -> tuple[Any, ...]:
    rho = spearman(first, second)
    degrees = first.size - 2
    t = math.inf if abs(rho) >= 1 else abs(rho) * math.sqrt(degrees / (1 - rho**2))
    return first.size, rho, float(2 * stdtr(degrees, -t)) if degrees else math.nan


def mean_scores(sample: Sample) -> pd.DataFrame:
    """Each score as published, and its probability where it has one besides (Agarwal and Taffler 2006, Table 2)."""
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
