"""The sample described: how defaulters differ from survivors, how the inputs correlate, and how firms leave."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.scores import Scores
from ..panel.checks.defaults import ENOUGH_DEFAULTS
from ..panel.panel import Panel
from ..stats.auc import Classes, placements
from ..stats.correlation import correlation_matrix
from ..stats.ranks import Ranks
from ..stats.significance import LEVEL, holm, two_sided
from ..stats.two_groups import Summary, compare_means
from ..work import stage
from .discrimination import z_score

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


def describe(panel: Panel, inputs: tuple[str, ...], scores: tuple[Scores, ...]) -> Description | NotApplicable:
    """Each variable on all the rows that have it and a known outcome. Where no outcome is known, on all rows."""
    scored = {model.name: model.published for model in scores if model.failure is None}
    variables = [*(("input", name) for name in inputs), *(("score", name) for name in scored)]
    described, by_outcome = _described_rows(panel), bool((panel.outcome >= 0).any())
    everyone = Classes(panel.outcome[described] == 1, panel.firm[described].astype(np.intp))
    complete = np.logical_and.reduce([described, *(np.isfinite(panel.values(name)) for name in inputs)])
    summaries, differences, complete_ranks = [], [], []
    with stage("Describing the sample") as advance:
        for done, key in enumerate(variables, 1):
            column = panel.values(key[1]) if key[0] == "input" else scored[key[1]]
            present = described & ~np.isnan(column)
            values, classes = column[present], _among(everyone, present[described])
            ranks = Ranks.of(values)
            if key[0] == "input" and complete.any():
                complete_ranks.append(_ranks_among(ranks, complete[present]))
            groups = _summaries(values, ranks, classes, by_outcome)
            summaries += [(*key, group, *vars(summary).values()) for group, summary in groups.items()]
            if classes.events and classes.others:
                differences.append(dict(zip(_KEY, key, strict=True)) | _difference(values, ranks, classes, groups))
            advance(done / len(variables))
    if not summaries:
        return NotApplicable("There is nothing to describe yet. Map some fields, or choose a model.")
    summary, tests = pd.DataFrame(summaries, columns=_SUMMARY_COLUMNS), _with_significance(differences)
    return Description(summary, tests, _correlate(panel, inputs, complete, complete_ranks))


def _described_rows(panel: Panel) -> Bools:
    known = panel.outcome >= 0
    return known if known.any() else ~known


def _among(classes: Classes, keep: Bools) -> Classes:
    return classes if keep.all() else Classes(classes.event[keep], classes.cluster[keep])


def _ranks_among(ranks: Ranks, keep: Bools) -> Ints:
    """Twice the mid-ranks, less 1, of the kept rows among themselves. Counting is several times as quick as a sort."""
    through = np.cumsum(keep[ranks.order], dtype=np.int32)[ranks.ends - 1]
    return ranks.by_row(2 * through - np.diff(through, prepend=np.int32(0)))[keep]


def _summaries(values: Floats, ranks: Ranks, classes: Classes, by_outcome: bool) -> dict[str, Summary]:
    order = ranks.order[::-1]
    rising, defaulted = values[order], classes.event[order]
    groups = {"all": rising} | (
        {"defaulters": rising[defaulted], "survivors": rising[~defaulted]} if by_outcome else {}
    )
    return {name: Summary.of_sorted(group) for name, group in groups.items() if len(group)}


def _difference(values: Floats, ranks: Ranks, classes: Classes, groups: dict[str, Summary]) -> dict[str, Any]:
    """Mann and Whitney's test is that of the AUC, and so takes its clustered error."""
    placed = placements(ranks, classes)
    z_rank = z_score(placed.area - 0.5, placed.se_cluster())
    return vars(compare_means(values, classes)) | {
        "rows": len(values),
        "defaults": classes.events,
        "median_defaulters": groups["defaulters"].median,
        "median_survivors": groups["survivors"].median,
        "share_higher": placed.area,
        "z_rank": z_rank,
        "p_rank": two_sided(z_rank),
        "enough": len(np.unique(classes.cluster[classes.event_rows])) >= ENOUGH_DEFAULTS,
    }


def _with_significance(rows: list[dict[str, Any]]) -> pd.DataFrame:
    p_holm = holm(np.array([row["p_rank"] for row in rows], dtype=float))
    significant = (p_holm < LEVEL) & np.array([row["enough"] for row in rows], dtype=bool)
    return pd.DataFrame(rows, columns=_TEST_COLUMNS).assign(p_holm=p_holm, significant=significant)


def _correlate(
    panel: Panel, inputs: tuple[str, ...], complete: Bools, ranks: list[Ints]
) -> pd.DataFrame | NotApplicable:
    if len(inputs) < 2:
        return NotApplicable("Correlations take two inputs. Map more fields, or choose a model that has several.")
    rows = np.flatnonzero(complete)
    if len(rows) < _FEWEST_ROWS:
        return NotApplicable("Hardly any row has all the inputs. Leave out the models whose inputs are mostly missing.")
    spearman = correlation_matrix(ranks, np.arange(len(rows)))
    ranks.clear()  # so that the ranks and the values of every input are never in memory together
    pearson = correlation_matrix([panel.values(name) for name in inputs], rows)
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
