"""Where each firm stands among the others of its period, under each model and under all of them together.

A percentile here is the share of the period's scored firms that rank safer, ties counting half: 1 is the riskiest.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.ranks import Ranks
from .probabilities import Probabilities

Pds = Mapping[str, Probabilities]
"""The PDs of the models that have any, by the model's name."""


@dataclass(frozen=True, eq=False)
class Watchlist:
    """The firms that any model scores in one period, from the riskiest down. Ties go to the larger exposure."""

    period: str | None
    """The period's label, or None if the panel has no periods."""
    models: tuple[str, ...]
    """The names of the models that score any firm in the period."""
    by: str | None
    """The model behind `rank`, `percentile` and `move`. None stands for the mean of the models' percentiles."""
    table: pd.DataFrame

    def by_model(self, measure: str) -> list[str]:
        """Return the names of the columns of `table` that hold each model's `pd`, `rank` or `percentile`."""
        return [f"{name}.{measure}" for name in self.models]

    @property
    def ranking_model(self) -> str | None:
        """The one model by which the firms are ranked, or None if they are ranked by the mean of several."""
        if len(self.models) == 1:
            return self.models[0]
        return self.by

    @property
    def rated(self) -> list[str]:
        """The models with grades of their own, for which `table` also has a `grade` and a `previous_grade`."""
        return [name for name in self.models if f"{name}.grade" in self.table]

    @property
    def has_pds(self) -> bool:
        return any(self.table[column].notna().any() for column in self.by_model("pd"))

    @property
    def facts(self) -> list[str]:
        """The columns of `table` that describe the firm, as far as this panel has them."""
        facts = [name for name in ("firm", "segment", "exposure") if name in self.table]
        if self.table["default_on_file"].notna().any():
            facts.append("default_on_file")
        return facts

    def moves(self, most: int) -> pd.DataFrame:
        """Return up to `most` firms whose risk percentile rose most since the period before, and as many that fell
        most.
        """
        move = self.table["move"]
        riskier = move[move > 0].nlargest(most).index
        safer = move[move < 0].nsmallest(most).index[::-1]
        return self.table.loc[[*riskier, *safer]]

    def disagreements(self, most: int) -> pd.DataFrame:
        """Return up to `most` firms on whose risk percentile the models differ most."""
        gap = self.table["disagreement"]
        return self.table.loc[gap[gap > 0].nlargest(most).index]


@dataclass(frozen=True, eq=False)
class FirmRecord:
    """One firm's history of scores. `table` has a row for each period and each model that scores the firm in it."""

    firm: str
    rows: Mapping[str, int]
    """The firm's positions in the panel, by period."""
    table: pd.DataFrame

    def latest(self, up_to: str | None) -> pd.DataFrame:
        """Return the rows of `table` for the last scored period up to `up_to`, or for the first if all are later."""
        periods = list(self.table["period"].unique())
        reached = [period for period in periods if up_to is None or (len(period), period) <= (len(up_to), up_to)]
        chosen = reached[-1:] if reached else periods[:1]
        return self.table[self.table["period"].isin(chosen)]


def scored_periods(panel: Panel, models: tuple[Scores, ...]) -> tuple[int, ...]:
    """The periods in which any model scores a firm, the latest first."""
    scored = np.zeros(panel.rows, dtype=bool)
    for scores in models:
        scored |= ~np.isnan(scores.raw_score)
    first = panel.period.min()
    return tuple((first + np.flatnonzero(np.bincount(panel.period[scored] - first))[::-1]).tolist())


def watchlist(panel: Panel, models: tuple[Scores, ...], pds: Pds, period: int, by: str | None) -> Watchlist:
    """Rank the firms of one period by risk. `period` must be one of `scored_periods`.

    They are ranked by the model `by`. If that is None or scores no firm in the period, they are ranked by the mean of
    the models' percentiles.
    """
    rows = np.flatnonzero(panel.period == period)
    models = tuple(scores for scores in models if not np.isnan(scores.raw_score[rows]).all())
    rows = rows[np.any([~np.isnan(scores.raw_score[rows]) for scores in models], axis=0)]
    risks = {scores.name: scores.risk for scores in models}
    by = by if by in risks else None
    now = {name: _Ranking.of(risk[rows]) for name, risk in risks.items()}
    chosen = [by] if by else list(risks)
    current = np.array([now[name].percentile for name in chosen])
    earlier = np.array([_earlier_percentile(panel, risks[name], rows) for name in chosen])
    # Both means run over the models that score the firm now, or a model's arrival would pass for a move.
    percentile = _mean_where_scored(current, current)
    previous = _mean_where_scored(earlier, current)
    columns = {
        "rank": _Ranking.of(percentile).rank,
        **_firm_columns(panel, rows),
        "percentile": percentile,
        "previous_percentile": previous,
        "move": (percentile - previous).round(12),
        **_disagreement(np.array([standing.percentile for standing in now.values()]), list(now)),
    }
    for name, standing in now.items():
        columns[f"{name}.pd"] = pds[name].values[rows] if name in pds else np.full(len(rows), np.nan)
        columns[f"{name}.rank"], columns[f"{name}.percentile"] = standing.rank, standing.percentile
    for scores in models:
        if scores.grades is not None:
            columns[f"{scores.name}.grade"] = _grades(scores, rows)
            columns[f"{scores.name}.previous_grade"] = _previous_grades(panel, scores, rows)
    columns["default_on_file"] = _defaults_on_file(panel, rows)
    table = pd.DataFrame(columns)
    if "exposure" in table:
        table = table.sort_values("exposure", ascending=False, kind="stable")
    table = table.sort_values("rank", kind="stable", ignore_index=True)
    return Watchlist(panel.calendar.label(period) if panel.has_periods else None, tuple(risks), by, table)


def find_firm(panel: Panel, name: str) -> int | None:
    """The code of the firm of this name, ignoring outer spaces, and letter case if no name matches exactly."""
    names = pd.Index(panel.firm_names)
    name = name.strip()
    found = np.flatnonzero(names == name)
    if not len(found):
        found = np.flatnonzero(names.str.casefold() == name.casefold())
    return next((int(firm) for firm in found if firm in panel.firm), None)


def history(panel: Panel, models: tuple[Scores, ...], pds: Pds, firm: int) -> FirmRecord:
    """Return one firm's score, grade, PD and rank under each model in each period. `firm` is from `find_firm`."""
    rows = np.arange(*np.searchsorted(panel.firm, [firm, firm + 1]))
    periods = [panel.calendar.label(period) for period in panel.period[rows].tolist()]
    parts = [
        pd.DataFrame(
            {
                "period": periods,
                "model": scores.name,
                "score": scores.raw_score[rows],
                "grade": _grades(scores, rows),
                "pd": pds[scores.name].values[rows] if scores.name in pds else np.nan,
                **_standing_by_period(panel.period, scores.risk, rows),
                "outcome": _outcome(panel, rows),
                "default_on_file": _defaults_on_file(panel, rows),
            }
        )
        for scores in models
    ]
    table = pd.concat(parts).sort_index(kind="stable").dropna(subset="score", ignore_index=True)
    return FirmRecord(str(panel.firm_names[firm]), dict(zip(periods, rows.tolist(), strict=True)), table)


@dataclass(frozen=True, eq=False)
class _Ranking:
    rank: pd.arrays.IntegerArray
    """Each firm's rank, where 1 is the riskiest. Tied firms share the first of their places."""
    percentile: Floats

    @classmethod
    def of(cls, risk: Floats) -> "_Ranking":
        scored = ~np.isnan(risk)
        rank = np.zeros(len(risk), dtype=np.int64)
        percentile = np.full(len(risk), np.nan)
        if scored.any():
            ranks = Ranks.of(risk[scored])
            rank[scored] = ranks.by_row(np.append(0, ranks.ends[:-1]) + 1)
            percentile[scored] = 1 - ranks.percentile()
        return cls(pd.arrays.IntegerArray(rank, ~scored), percentile)


def _earlier_percentile(panel: Panel, risk: Floats, rows: Ints) -> Floats:
    """Return the percentile that each row's firm had in the period before, among all the firms of that period."""
    before = np.flatnonzero(panel.period == panel.period[rows[0]] - 1)
    by_firm = np.full(len(panel.firm_names), np.nan)
    by_firm[panel.firm[before]] = _Ranking.of(risk[before]).percentile
    return by_firm[panel.firm[rows]]


def _mean_where_scored(percentiles: Floats, current: Floats) -> Floats:
    """Average `percentiles`, with the shape (models, firms), over the models that score each firm in `current`."""
    scored = ~np.isnan(current)
    with np.errstate(invalid="ignore"):
        # The mean is rounded, so that the same percentiles tie in whatever order they are summed.
        return np.asarray((np.where(scored, percentiles, 0).sum(axis=0) / scored.sum(axis=0)).round(12))


def _disagreement(percentiles: Floats, models: list[str]) -> dict[str, object]:
    gap = np.nanmax(percentiles, axis=0) - np.nanmin(percentiles, axis=0)
    gap[np.count_nonzero(~np.isnan(percentiles), axis=0) < 2] = np.nan

    def named(places: Ints) -> pd.Categorical:
        return pd.Categorical.from_codes(np.where(gap > 0, places, -1), models)

    return {
        "disagreement": gap,
        "most_worried": named(np.nanargmax(percentiles, axis=0)),
        "least_worried": named(np.nanargmin(percentiles, axis=0)),
    }


def _firm_columns(panel: Panel, rows: Ints) -> dict[str, object]:
    facts: dict[str, object] = {
        "firm": panel.firm_names[panel.firm[rows]],
        "period": panel.calendar.label(int(panel.period[rows[0]])),
    }
    if panel.has("segment"):
        segments = panel.labels("segment")
        facts["segment"] = pd.Categorical.from_codes(segments.codes[rows], segments.names)
    if panel.has("exposure"):
        facts["exposure"] = panel.values("exposure")[rows]
    return facts | {"outcome": _outcome(panel, rows)}


def _grades(scores: Scores, rows: Ints) -> NDArray[Any]:
    """Return the label of each row's grade, or None where the row has no score or the model no grades of its own."""
    labels = np.full(len(rows), None)
    grades = scores.grades
    if grades is not None:
        scored = ~np.isnan(scores.raw_score[rows])
        labels[scored] = np.array(grades.labels_from_riskiest(), object)[grades.from_riskiest(rows[scored])]
    return labels


def _previous_grades(panel: Panel, scores: Scores, rows: Ints) -> NDArray[Any]:
    """Return the label of the grade that each row's firm had in the period before, or None if it had none."""
    earlier = panel.lag(np.arange(panel.rows, dtype=np.float64))[rows]
    known = ~np.isnan(earlier)
    labels = np.full(len(rows), None)
    labels[known] = _grades(scores, earlier[known].astype(np.intp))
    return labels


def _outcome(panel: Panel, rows: Ints) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(panel.outcome[rows], panel.outcome[rows] < 0)


def _defaults_on_file(panel: Panel, rows: Ints) -> NDArray[Any]:
    """When each row's firm defaults, as text, or None if the file records no such default.

    It is the first default after the forecast, however late, or the one that the firm is already in. A row's outcome
    stays unknown until its whole horizon has been observed, so in the last periods only this shows a default.
    """
    labels = np.full(len(rows), None)
    history = panel.history
    if history is None or not history.has_periods or history.flag_is_outcome:
        return labels
    listed = panel.firm_periods.take(rows)
    defaults = history.defaults
    start = history.start(listed)
    following = defaults.first_within(listed.firm, start, np.full(len(rows), defaults.time.max(initial=0)))
    default = np.where(history.after_default(listed), defaults.latest(listed.firm, start), following)
    times = defaults.time[default[default >= 0]]
    if history.dated:
        labels[default >= 0] = times.astype("datetime64[D]").astype(str).tolist()
    else:
        labels[default >= 0] = [f"after {panel.calendar.label(period)}" for period in times.tolist()]
    return labels


def _standing_by_period(period: Ints, risk: Floats, rows: Ints) -> dict[str, object]:
    """Return the rank, percentile and number of scored firms in the period, for each of one firm's `rows`.

    It counts the riskier and the safer firms, so it needs no sort.
    """
    code = period - period.min()
    own = np.full(code.max() + 1, np.nan)
    own[code[rows]] = risk[rows]
    theirs = own[code]
    riskier, tied, safer = (
        np.bincount(code[side], minlength=len(own))[code[rows]]
        for side in (risk > theirs, risk == theirs, risk < theirs)
    )
    firms = riskier + tied + safer
    return {"rank": riskier + 1, "firms": firms, "percentile": (safer + tied / 2) / np.maximum(firms, 1)}
