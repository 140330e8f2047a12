"""The sample described: how defaulters differ from survivors, how the inputs correlate, and how firms leave."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable, attempt
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.auc import Classes, placements
from ..stats.correlation import correlation_matrix
from ..stats.gaps import z_score
from ..stats.ranks import Ranks
from ..stats.significance import ENOUGH_DEFAULTS, two_sided, with_holm
from ..stats.two_groups import Summary, compare_means
from ..work import stage

_KEY = ["role", "variable"]
_SUMMARY_COLUMNS = [*_KEY, "group", "rows", "infinite", "mean", "sd", "minimum", "q1", "median", "q3", "maximum"]
_TEST_COLUMNS = [*_KEY, "rows", "defaults", "mean_all", "mean_defaulters", "mean_survivors", "t_welch", "z_mean"]
_TEST_COLUMNS += ["median_defaulters", "median_survivors", "share_higher", "z_rank", "p_rank"]
_FEWEST_ROWS = 3


@dataclass(frozen=True, eq=False)
class Description:
    """`summary` has a row for each variable and group. `differences` has one for each variable seen in both groups."""

    summary: pd.DataFrame
    differences: pd.DataFrame
    correlations: pd.DataFrame | NotApplicable
    """Of each pair of inputs, on the described rows that have all the inputs."""

    @property
    def input_differences(self) -> pd.DataFrame:
        """Those of the inputs, or of the scores where there is no input."""
        inputs = self.differences[self.differences["role"] == "input"]
        return inputs if len(inputs) else self.differences


@dataclass(frozen=True, eq=False)
class _Described:
    groups: dict[str, Summary]
    difference: dict[str, Any] | None
    """None unless the variable is seen in both groups."""
    ranks: Ints | None = None
    """Among the rows that enter the correlations."""


def describe(panel: Panel, inputs: tuple[str, ...], scores: tuple[Scores, ...]) -> Description:
    """Summaries, tests and correlations of inputs and scores, on the rows with a known outcome, or else on all."""
    scored = {model.name: model for model in scores if model.failure is None}
    keys = [*(("input", name) for name in inputs), *(("score", name) for name in scored)]
    described = panel.outcome >= 0 if (panel.outcome >= 0).any() else np.ones(panel.rows, dtype=bool)
    complete = np.logical_and.reduce([described, *(np.isfinite(panel.values(name)) for name in inputs)])
    summaries, differences, ranks = [], [], []
    with stage("Describing the sample") as advance:
        for done, (role, name) in enumerate(keys, 1):
            if role == "input":
                variable = _input(panel, name, described, complete)
            else:
                variable = _score(panel, scored[name], described)
            summaries += [(role, name, group, *vars(summary).values()) for group, summary in variable.groups.items()]
            if variable.difference:
                differences.append({"role": role, "variable": name} | variable.difference)
            if variable.ranks is not None:
                ranks.append(variable.ranks)
            advance(done / len(keys))
    if not summaries:
        raise NotApplicable("There is nothing to describe yet. Map some fields, or choose a model.", keys=("models",))
    enough = np.array([row["enough"] for row in differences], dtype=bool)
    tests = with_holm(pd.DataFrame(differences, columns=_TEST_COLUMNS), "p_rank", enough)
    return Description(
        pd.DataFrame(summaries, columns=_SUMMARY_COLUMNS), tests, attempt(_correlate, panel, inputs, complete, ranks)
    )


def _input(panel: Panel, name: str, described: Bools, complete: Bools) -> _Described:
    column = panel.values(name)
    present = described & ~np.isnan(column)
    values = column[present]
    ranks = Ranks.of(values)
    return replace(_variable(panel, present, values, ranks), ranks=ranks.subset(complete[present]).doubled)


def _score(panel: Panel, model: Scores, described: Bools) -> _Described:
    present = described & ~np.isnan(model.raw_score)
    by_risk = model.ranks_of(np.flatnonzero(present))
    ranks = by_risk if model.higher_is == "riskier" else by_risk.reversed()
    return _variable(panel, present, model.raw_score[present], ranks)


def _variable(panel: Panel, present: Bools, values: Floats, ranks: Ranks) -> _Described:
    outcome = panel.outcome[present]
    classes = Classes(outcome == 1, panel.firm[present].astype(np.intp))
    groups = _summaries(values, ranks, classes, by_outcome=bool((outcome >= 0).any()))
    return _Described(
        groups, _difference(values, ranks, classes, groups) if classes.events and classes.others else None
    )


def _summaries(values: Floats, ranks: Ranks, classes: Classes, by_outcome: bool) -> dict[str, Summary]:
    order = ranks.order[::-1].astype(np.intp)
    ascending, defaulted = values.take(order), classes.event.take(order)
    groups = {"all": ascending}
    if by_outcome:
        groups |= {"defaulters": ascending[defaulted], "survivors": ascending[~defaulted]}
    return {name: Summary.of_sorted(group) for name, group in groups.items() if len(group)}


def _difference(values: Floats, ranks: Ranks, classes: Classes, groups: dict[str, Summary]) -> dict[str, Any]:
    """Mann and Whitney's test is that of the AUC, and so takes its clustered error."""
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
        raise NotApplicable("Correlations take two inputs. Map more fields, or choose a model that has several.")
    rows = np.flatnonzero(complete)
    if len(rows) < _FEWEST_ROWS:
        raise NotApplicable("Hardly any row has all the inputs. Leave out the models whose inputs are mostly missing.")
    spearman = correlation_matrix(ranks, np.arange(len(rows)))
    ranks.clear()  # so that the ranks and the values of every input are never in memory together
    pearson = correlation_matrix([panel.values(name) for name in inputs], rows)
    a, b = np.triu_indices(len(inputs), 1)
    names = np.array(inputs, dtype=object)
    pairs = {"variable_a": names[a], "variable_b": names[b], "rows": len(rows)}
    return pd.DataFrame(pairs | {"spearman": spearman[a, b], "pearson": pearson[a, b]})


def exits_by_period(panel: Panel) -> pd.DataFrame:
    """Of each period's firms with a known outcome, how many leave within the horizon, and how."""
    exits = panel.exits()
    known = exits.codes >= 0
    if not known.any():
        raise NotApplicable("No outcome is known, so no exit can be counted. Map a default flag, date or exit type.")
    first = int(panel.period.min())
    kinds = len(exits.names)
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
