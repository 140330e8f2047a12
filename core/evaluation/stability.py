"""The stability of a model's grades: how their mix shifts between periods, and how firms migrate between them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtri

from ..arrays import Floats, Ints
from ..errors import NotApplicable
from ..models.grades import Grades
from ..models.scores import Rescore, Scores
from ..panel.panel import Panel
from ..stats.ranks import Ranks, narrowed
from ..stats.significance import LEVEL
from .lights import LightLimits

EXITS = ("default", "left")
"""Where a firm can be a year later, other than in a grade. It has left if it has no row or no grade."""


@dataclass(frozen=True, eq=False)
class Migration:
    """Where the firms in each of one model's grades are a year later. Every migration table sums these counts."""

    model: str
    grades: Grades
    own_grades: bool
    """Whether the grades are the model's own, as opposed to equal groups of its scores."""
    first_period: int
    counts: Ints
    """The number of graded rows, with the shape (periods, 2, grades, grades + exits).

    The axes are the period, counted from `first_period`; whether the row's one-year outcome is unknown (0) or known
    (1); the grade, from the safest; and the state a year later, which is a grade or one of `EXITS`.
    """

    def matrices(self, periods: Ints, known_outcome: bool) -> Ints:
        """Return a migration matrix for each of these periods, of the rows whose outcome is known or else unknown."""
        return self.counts[:, int(known_outcome)].take(periods - self.first_period, axis=0)


def count_migration(panel: Panel, scores: Scores, quantiles: int) -> Migration:
    """Follow every graded row for a year. A model without grades of its own gets `quantiles` grades of equal size."""
    grades = scores.graded(quantiles)
    rows = np.flatnonzero(grades.place >= 0)
    first, last = int(panel.period.min()), int(panel.period.max())
    shape = (last - first + 1, 2, len(grades), len(grades) + len(EXITS))
    known_outcome = panel.outcome_at(12)[rows] >= 0
    next_state = _state_a_year_later(panel, grades)[rows]
    cell = np.ravel_multi_index((panel.period[rows] - first, known_outcome, grades.place[rows], next_state), shape)
    counts = np.bincount(cell, minlength=math.prod(shape)).reshape(shape)
    return Migration(scores.name, grades, scores.grades is not None, first, counts)


def pooled_migration(migration: Migration, periods_per_year: int) -> pd.DataFrame:
    """Return the rows of each `grade` and their share in each `next_grade` a year later, with all periods pooled.

    Grade 1 is the riskiest. The last year that the model grades cannot be followed, so the table may be empty.
    """
    by_period = migration.counts.sum(axis=1)
    last_graded = np.flatnonzero(by_period.any(axis=(1, 2))).max(initial=0)
    moves = by_period[: max(last_graded + 1 - periods_per_year, 0)].sum(axis=0)
    grades, states = moves.shape
    from_riskiest = np.hstack([moves[::-1, :grades][:, ::-1], moves[::-1, grades:]])
    used = np.flatnonzero(from_riskiest.any(axis=1))
    rows = from_riskiest[used]
    labels = migration.grades.labels[::-1]
    return pd.DataFrame(
        {
            "model": migration.model,
            "grade": np.repeat(used + 1, states),
            "next_grade": [*map(str, range(1, grades + 1)), *EXITS] * len(used),
            "rows": rows.ravel(),
            "share": (rows / rows.sum(axis=1, keepdims=True)).ravel(),
            "label": np.repeat(np.array(labels, object)[used], states) if migration.own_grades else None,
            "next_label": [*labels, *EXITS] * len(used) if migration.own_grades else None,
        }
    )


def stability_index(panel: Panel, scores: Scores, quantiles: int) -> pd.DataFrame:
    """Return the population stability index of each scored period, against the one before and against the first.

    A model without grades of its own gets `quantiles` grades of equal size. The index is meant to measure a change in
    the borrowers, so a model that is refitted scores both periods of each comparison with the same fit.
    """
    grades = scores.graded(quantiles)
    graded = np.flatnonzero(grades.place >= 0)
    period = panel.period[graded]
    if not len(graded) or period.min() == period.max():
        raise NotApplicable(f"Stability compares periods, and {scores.name} does not score two of them.")
    periods, sizes = np.unique(period, return_counts=True)
    rows_by_period = np.split(graded[np.argsort(narrowed(period), kind="stable")], np.cumsum(sizes)[:-1])
    if scores.rescore is None or scores.grades is not None:
        mix = np.array([np.bincount(grades.place[rows], minlength=len(grades)) for rows in rows_by_period], np.float64)
        psi = np.array([population_stability(mix[:-1], mix[1:]), population_stability(mix[:1], mix[1:])])
    else:
        psi = _psi_of_refitted(scores.rescore, periods, rows_by_period, quantiles)
    index = _index(panel, periods, sizes, psi, len(grades))
    index.insert(0, "model", scores.name)
    return index


def population_stability(before: Floats, after: Floats) -> Floats:
    """Return Σ (a − b)·ln(a/b) over the grades' shares, given the counts of rows by grade on the last axis.

    A grade that is empty on one side only is given half a row there.
    """
    used = (before + after) > 0
    b, a = (np.where(used, np.maximum(counts, 0.5), 0) for counts in (before, after))
    b, a = (np.where(used, counts / counts.sum(axis=-1, keepdims=True), 1) for counts in (b, a))
    index: Floats = np.sum((a - b) * np.log(a / b), axis=-1)
    return index


def with_lights(index: pd.DataFrame, limits: LightLimits) -> pd.DataFrame:
    """Add traffic lights to the index. A small sample alone raises it, so it is green wherever chance explains it."""

    def lights(since: str) -> list[str]:
        psi = index[f"psi{since}"].where(index[f"psi{since}"] > index[f"psi_chance{since}"], 0)
        crossed = [psi >= limits.red_stability, psi >= limits.amber_stability]
        return list(np.select(crossed, ["red", "amber"], "green").tolist())

    table = index.assign(light_since_first=lights("_since_first"))
    table.insert(table.columns.get_loc("psi_since_first") + 1, "light", lights(""))
    return table


def _state_a_year_later(panel: Panel, grades: Grades) -> Ints:
    """Return each row's state a year later, as a position in the grades followed by `EXITS`. A default overrides."""
    later = np.full(panel.rows, len(grades) + EXITS.index("left"))
    year_before = panel.lag(np.arange(panel.rows, dtype=np.float64), panel.calendar.periods_per_year)
    stayed = ~np.isnan(year_before) & (grades.place >= 0)
    later[year_before[stayed].astype(np.intp)] = grades.place[stayed]
    later[panel.outcome_at(12) == 1] = len(grades) + EXITS.index("default")
    return later


def _psi_of_refitted(rescore: Rescore, periods: Ints, rows_by_period: list[Ints], quantiles: int) -> Floats:
    """Return two rows: the index of each later period against the period before, and against the first.

    Both periods are scored with the later period's fit, and their rows are cut into equal grades together.
    """
    psi = np.empty((2, len(periods) - 1))
    for later in range(1, len(periods)):
        compared = [rows_by_period[position] for position in (later - 1, 0, later)]
        rescored = rescore(int(periods[later]), np.concatenate(compared))
        previous, first, current = np.split(rescored, np.cumsum([len(rows) for rows in compared[:-1]]))
        psi[:, later - 1] = [_psi_of_scores(earlier, current, quantiles) for earlier in (previous, first)]
    return psi


def _psi_of_scores(before: Floats, after: Floats, quantiles: int) -> float:
    before, after = before[~np.isnan(before)], after[~np.isnan(after)]
    grade = Ranks.of(np.concatenate([before, after])).groups(quantiles) - 1
    counts = [np.bincount(part, minlength=quantiles).astype(np.float64) for part in np.split(grade, [len(before)])]
    return float(population_stability(*counts))


def _index(panel: Panel, periods: Ints, rows: Ints, psi: Floats, grades: int) -> pd.DataFrame:
    """Return the table of the index. `psi` has a row against the period before, and one against the first."""
    chance = chdtri(grades - 1, LEVEL) if grades > 1 else 0.0
    return pd.DataFrame(
        {
            "period": [panel.calendar.label(int(period)) for period in periods[1:]],
            "rows": rows[1:],
            "psi": psi[0],
            "psi_since_first": psi[1],
            "psi_chance": chance * (1 / rows[:-1] + 1 / rows[1:]),
            "psi_chance_since_first": chance * (1 / rows[0] + 1 / rows[1:]),
        }
    )
