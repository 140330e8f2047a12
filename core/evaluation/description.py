"""The sample described: how defaulters differ from survivors, how the inputs correlate, and how firms leave."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.correlation import correlation_matrix
from ..stats.ranks import Ranks
from ..stats.significance import LEVEL, holm, two_sided
from ..stats.two_groups import Summary, compare_groups
from ..work import stage
from .sample import ENOUGH_DEFAULTS, Sample

_KEY = ["role", "variable"]
_SUMMARY_COLUMNS = [*_KEY, "group", "rows", "infinite", "mean", "sd", "minimum", "q1", "median", "q3", "maximum"]
_TEST_COLUMNS = [*_KEY, "rows", "defaults", "mean_all", "mean_defaulters", "mean_survivors", "t_welch", "z_mean"]
_TEST_COLUMNS += ["median_defaulters", "median_survivors", "share_higher", "spearman_outcome", "z_rank", "p_rank"]
_FEWEST_ROWS = 3


@dataclass(frozen=True, eq=False)
class Description:
    """`summary` has a row for each variable and group. `differences` has one for each variable seen in both groups."""

    summary: pd.DataFrame
    differences: pd.DataFrame


@dataclass(frozen=True, eq=False)
class _Variable:
    role: str
    name: str
    values: Floats


def describe(panel: Panel, inputs: tuple[str, ...], scores: tuple[Scores, ...]) -> Description | NotApplicable:
    """Each variable on all the rows that have it and a known outcome. Where no outcome is known, on all rows."""
    variables = [_Variable("input", name, panel.values(name)) for name in inputs]
    variables += [_Variable("score", model.name, model.published) for model in scores if model.failure is None]
    described = _describe(panel, _described_rows(panel), variables)
    if described.summary.empty:
        return NotApplicable("There is nothing to describe yet. Map some fields, or choose a model.")
    return described


def describe_scores(sample: Sample) -> pd.DataFrame:
    """The `differences` of each score on the matched sample, and of its probability where it has one besides."""
    variables = [_Variable("score", name, model.published) for name, model in sample.models.items()]
    variables += [
        _Variable("probability", name, model.probability)
        for name, model in sample.models.items()
        if model.probability is not None and not model.is_probability
    ]
    matched = np.zeros(sample.panel.rows, dtype=bool)
    matched[sample.rows] = True
    return _describe(sample.panel, matched, variables).differences


def _described_rows(panel: Panel) -> Bools:
    known = panel.outcome >= 0
    return known if known.any() else ~known


def _describe(panel: Panel, described: Bools, variables: list[_Variable]) -> Description:
    summaries: list[tuple[Any, ...]] = []
    differences = []
    with stage("Describing the sample") as advance:
        for done, variable in enumerate(variables, 1):
            rows = np.flatnonzero(described & ~np.isnan(variable.values))
            values, defaulted = variable.values[rows], panel.outcome[rows] == 1
            ranks = Ranks.of(values)
            groups = dict(_groups(values[ranks.order[::-1]], panel.outcome[rows][ranks.order[::-1]]))
            summaries += [(variable.role, variable.name, name, *vars(of).values()) for name, of in groups.items()]
            if len(groups) == 3:
                differences.append(_difference(variable, groups, values, ranks, defaulted, panel.firm[rows]))
            advance(done / len(variables))
    return Description(pd.DataFrame(summaries, columns=_SUMMARY_COLUMNS), _with_significance(differences))


def _groups(rising: Floats, outcome: Ints) -> Iterator[tuple[str, Summary]]:
    for name, values in (("all", rising), ("defaulters", rising[outcome == 1]), ("survivors", rising[outcome == 0])):
        if len(values):
            yield name, Summary.of_sorted(values)


def _difference(
    variable: _Variable, groups: dict[str, Summary], values: Floats, ranks: Ranks, defaulted: Bools, firm: Ints
) -> dict[str, Any]:
    test = compare_groups(values, ranks, defaulted, firm)
    return {
        "role": variable.role,
        "variable": variable.name,
        "rows": groups["all"].rows,
        "defaults": groups["defaulters"].rows,
        **{f"mean_{name}": group.mean for name, group in groups.items()},
        **{f"median_{name}": group.median for name, group in groups.items()},
        **vars(test),
        "p_rank": two_sided(test.z_rank),
        "enough": len(np.unique(firm[defaulted])) >= ENOUGH_DEFAULTS,
    }


def _with_significance(rows: list[dict[str, Any]]) -> pd.DataFrame:
    p_holm = holm(np.array([row["p_rank"] for row in rows], dtype=float))
    significant = (p_holm < LEVEL) & np.array([row["enough"] for row in rows], dtype=bool)
    return pd.DataFrame(rows, columns=_TEST_COLUMNS).assign(p_holm=p_holm, significant=significant)


def correlate(panel: Panel, inputs: tuple[str, ...]) -> pd.DataFrame | NotApplicable:
    """Pearson's and Spearman's correlation of each pair of inputs, on the described rows that have all of them."""
    if len(inputs) < 2:
        return NotApplicable("Correlations take two inputs. Map more fields, or choose a model that has several.")
    complete = _described_rows(panel)
    for name in inputs:
        complete &= np.isfinite(panel.values(name))
    rows = np.flatnonzero(complete)
    if len(rows) < _FEWEST_ROWS:
        return NotApplicable("Hardly any row has all the inputs. Leave out the models whose inputs are mostly missing.")
    pearson = correlation_matrix([panel.values(name) for name in inputs], rows)
    ranks = [Ranks.of(panel.values(name)[rows]).doubled for name in inputs]
    spearman = correlation_matrix(ranks, np.arange(len(rows)))
    a, b = np.triu_indices(len(inputs), 1)
    names = np.array(inputs, dtype=object)
    pairs = {"variable_a": names[a], "variable_b": names[b], "rows": len(rows)}
    return pd.DataFrame(pairs | {"spearman": spearman[a, b], "pearson": pearson[a, b]})


def exits_by_period(panel: Panel) -> pd.DataFrame | NotApplicable:
    """Of each period's firms with a known outcome, how many leave within the horizon, and how."""
    exits = panel.exits()
    known = exits.codes >= 0
    if not known.any():
        return NotApplicable("No outcome is known, so no exit can be counted. Map a default flag, date or exit type.")
    first, kinds = int(panel.period.min()), len(exits.names)
    cells = (panel.period[known].astype(np.int64) - first) * kinds + exits.codes[known]
    counts = np.bincount(cells, minlength=math.ceil((cells.max() + 1) / kinds) * kinds).reshape(-1, kinds)
    label = panel.calendar.label if panel.has_periods else lambda _period: "all"
    rows = [
        (label(first + int(period)), str(exits.names[kind]), firms, counts[period, kind], counts[period, kind] / firms)
        for period, firms in enumerate(counts.sum(axis=1))
        if firms
        for kind in range(1, kinds)
        if counts[:, kind].any() or exits.names[kind] == "default"
    ]
    return pd.DataFrame(rows, columns=["period", "exit", "firms", "exits", "exit_rate"])
