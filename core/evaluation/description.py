"""Descriptive statistics: how defaulters differ from survivors, how the inputs correlate, and how firms leave."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable, attempt
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.auc import ClusteredOutcome, placements
from ..stats.descriptive import Summary, compare_means, correlation_matrix
from ..stats.gaps import z_score
from ..stats.ranks import Ranks
from ..stats.significance import ENOUGH_DEFAULTS, two_sided, with_holm
from ..work import side_by_side

_KEY = ["role", "variable"]
_SUMMARY_COLUMNS = [*_KEY, "group", "rows", "infinite", "mean", "sd", "minimum", "q1", "median", "q3", "maximum"]
_TEST_COLUMNS = [*_KEY, "rows", "defaults", "mean_all", "mean_defaulters", "mean_survivors", "t_welch", "z_mean"]
_TEST_COLUMNS += ["median_defaulters", "median_survivors", "share_higher", "z_rank", "p_rank"]
_MIN_ROWS = 3


@dataclass(frozen=True, eq=False)
class Description:
    """The descriptive statistics of the models' inputs and scores.

    `summary` has a row for each variable and group (all rows, defaulters, survivors). `differences` tests defaulters
    against survivors, for each variable that has values in both groups.
    """

    summary: pd.DataFrame
    differences: pd.DataFrame
    correlations: pd.DataFrame | NotApplicable
    """The correlations of each pair of inputs, on the described rows that have all the inputs."""

    @property
    def input_differences(self) -> pd.DataFrame:
        """The rows of `differences` that are about inputs, or all its rows if none is."""
        inputs = self.differences[self.differences["role"] == "input"]
        return inputs if len(inputs) else self.differences


@dataclass(frozen=True, eq=False)
class _VariableSummary:
    groups: dict[str, Summary]
    difference: dict[str, Any] | None
    """The tests of defaulters against survivors, or None unless both groups have values."""
    ranks: Ints | None = None
    """An input's doubled ranks among the rows that enter the correlations."""


def describe(panel: Panel, inputs: tuple[str, ...], scores: tuple[Scores, ...]) -> Description:
    """Summarise and test the inputs and scores, on the rows with a known outcome, or on all rows if none has one."""
    scored = {model.name: model for model in scores if model.failure is None}
    keys = [*(("input", name) for name in inputs), *(("score", name) for name in scored)]
    described = panel.outcome >= 0 if (panel.outcome >= 0).any() else np.ones(panel.rows, dtype=bool)
    complete = np.logical_and.reduce([described, *(np.isfinite(panel.values(name)) for name in inputs)])

    def describe_variable(key: tuple[str, str]) -> _VariableSummary:
        role, name = key
        if role == "input":
            return _describe_input(panel, name, described, complete)
        return _describe_score(panel, scored[name], described)

    summaries, differences, ranks = [], [], []
    for (role, name), variable in zip(
        keys, side_by_side(describe_variable, keys, "Describing the sample"), strict=True
    ):
        summaries += [(role, name, group, *vars(summary).values()) for group, summary in variable.groups.items()]
        if variable.difference:
            differences.append({"role": role, "variable": name} | variable.difference)
        if variable.ranks is not None:
            ranks.append(variable.ranks)
    if not summaries:
        raise NotApplicable(
            "There is nothing to describe yet.", keys=("models",), advice="Map some fields, or choose a model."
        )
    enough = np.array([row["enough"] for row in differences], dtype=bool)
    tests = with_holm(pd.DataFrame(differences, columns=_TEST_COLUMNS), "p_rank", enough)
    return Description(
        pd.DataFrame(summaries, columns=_SUMMARY_COLUMNS), tests, attempt(_correlate, panel, inputs, complete, ranks)
    )


def _describe_input(panel: Panel, name: str, described: Bools, complete: Bools) -> _VariableSummary:
    column = panel.values(name)
    present = described & ~np.isnan(column)
    values = column[present]
    ranks = Ranks.of(values)
    return replace(_describe_values(panel, present, values, ranks), ranks=ranks.subset(complete[present]).doubled)


def _describe_score(panel: Panel, model: Scores, described: Bools) -> _VariableSummary:
    present = described & ~np.isnan(model.raw_score)
    by_risk = model.ranks_of(np.flatnonzero(present))
    ranks = by_risk if model.higher_is == "riskier" else by_risk.reversed()
    return _describe_values(panel, present, model.raw_score[present], ranks)


def _describe_values(panel: Panel, present: Bools, values: Floats, ranks: Ranks) -> _VariableSummary:
    outcome = panel.outcome[present]
    classes = ClusteredOutcome(outcome == 1, panel.firm[present].astype(np.intp))
    groups = _summaries(values, ranks, classes, by_outcome=bool((outcome >= 0).any()))
    if not classes.events or not classes.non_events:
        return _VariableSummary(groups, None)
    return _VariableSummary(groups, _difference(values, ranks, classes, groups))


def _summaries(values: Floats, ranks: Ranks, classes: ClusteredOutcome, by_outcome: bool) -> dict[str, Summary]:
    order = ranks.order[::-1].astype(np.intp)
    ascending, defaulted = values.take(order), classes.event.take(order)
    groups = {"all": ascending}
    if by_outcome:
        groups |= {"defaulters": ascending[defaulted], "survivors": ascending[~defaulted]}
    return {name: Summary.of_sorted(group) for name, group in groups.items() if len(group)}


def _difference(values: Floats, ranks: Ranks, classes: ClusteredOutcome, groups: dict[str, Summary]) -> dict[str, Any]:
    """Test whether one variable differs between defaulters and survivors, in its mean and in its ranks.

    The Mann-Whitney test is the test that the AUC is one half, so it uses the AUC's firm-clustered error.
    """
    placed = placements(ranks, classes)
    z_rank = z_score(placed.auc - 0.5, placed.se_cluster())
    return vars(compare_means(values, classes)) | {
        "rows": len(values),
        "defaults": classes.events,
        "median_defaulters": groups["defaulters"].median,
        "median_survivors": groups["survivors"].median,
        "share_higher": placed.auc,
        "z_rank": z_rank,
        "p_rank": two_sided(z_rank),
        "enough": classes.clusters_with_event >= ENOUGH_DEFAULTS,
    }


def _correlate(panel: Panel, inputs: tuple[str, ...], complete: Bools, ranks: list[Ints]) -> pd.DataFrame:
    if len(inputs) < 2:
        raise NotApplicable(
            "Correlations take two inputs.", advice="Map more fields, or choose a model that has several."
        )
    rows = np.flatnonzero(complete)
    if len(rows) < _MIN_ROWS:
        raise NotApplicable(
            "Hardly any row has all the inputs.", advice="Leave out the models whose inputs are mostly missing."
        )
    spearman = correlation_matrix(ranks, np.arange(len(rows)))
    # The ranks are freed first, so that they are never in memory together with the values of every input.
    ranks.clear()
    pearson = correlation_matrix([panel.values(name) for name in inputs], rows)
    a, b = np.triu_indices(len(inputs), 1)
    names = np.array(inputs, dtype=object)
    pairs = {"variable_a": names[a], "variable_b": names[b], "rows": len(rows)}
    return pd.DataFrame(pairs | {"spearman": spearman[a, b], "pearson": pearson[a, b]})


def exits_by_period(panel: Panel) -> pd.DataFrame:
    """Count the firms of each period that leave within the horizon, by kind of exit. Only known outcomes count."""
    exits = panel.exits()
    known = exits.codes >= 0
    if not known.any():
        raise NotApplicable(
            "No outcome is known, so no exit can be counted.", advice="Map a default flag, date or exit type."
        )
    first = int(panel.period.min())
    kinds = len(exits.names)
    cells = (panel.period[known].astype(np.int64) - first) * kinds + exits.codes[known]
    counts = np.bincount(cells, minlength=math.ceil((cells.max() + 1) / kinds) * kinds).reshape(-1, kinds)
    reported = [kind for kind in range(1, kinds) if counts[:, kind].any() or exits.names[kind] == "default"]
    rows = []
    for period, firms in enumerate(counts.sum(axis=1)):
        if not firms:
            continue
        label = panel.calendar.label(first + period) if panel.has_periods else "all"
        for kind in reported:
            rows.append((label, str(exits.names[kind]), firms, counts[period, kind], counts[period, kind] / firms))
    return pd.DataFrame(rows, columns=["period", "exit", "firms", "exits", "exit_rate"])
