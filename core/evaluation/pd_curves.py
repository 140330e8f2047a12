"""One curve a firm: its PD over one to five years, which never falls as the horizon grows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.significance import ENOUGH_DEFAULTS
from .score_map import ScoreMap

YEARS = 5
PD_COLUMNS = [f"pd_{year}" for year in range(1, YEARS + 1)]


@dataclass(frozen=True, eq=False)
class CurvePoint:
    """For each row of the panel, the PD over so many years, or NaN."""

    years: int
    pds: Floats
    carried: Bools
    """Where the last of these years had too few defaults to learn from, and repeats an earlier year's chances."""


def own_one_year_pd(scores: Scores, remap: bool) -> Floats | None:
    return scores.probability if scores.probability_months == 12 and not remap else None


def curve(panel: Panel, scores: Scores, remap: bool, period: int | None = None) -> Iterator[CurvePoint]:
    """Year by year, the chance of still being there times that of a default. With `period`, only for its rows."""
    maps, own = ScoreMap(panel, scores, period), own_one_year_pd(scores, remap)
    rows = maps.rows
    own = None if own is None else own[rows]
    hazard, leaving = np.full(len(rows), np.nan) if own is None else own, np.zeros(len(rows))
    pds, there = np.zeros(len(rows)), np.ones(len(rows))
    for years, (defaults, survivors, exits) in enumerate(panel.cached(_events_by_year), 1):
        of_default, of_exit = maps.learn(12 * years, defaults, survivors, exits if years < YEARS else None)
        learnt = ~np.isnan(of_default)
        hazard, leaving = np.where(learnt, of_default, hazard), np.where(learnt, of_exit, leaving)
        this_year = own if years == 1 and own is not None else hazard
        pds = np.minimum(pds + there * this_year, 1)
        there = there * (1 - this_year) * (1 - leaving)
        carried = np.zeros(panel.rows, bool)
        carried[rows[~learnt]] = this_year is not own
        yield CurvePoint(years, maps.by_row(pds), carried)


def _events_by_year(panel: Panel) -> list[tuple[Bools, Bools, Bools]]:
    """For each year ahead, the rows whose firm is still there and defaults, survives, or survives and leaves.

    A firm is there for as long as it has a row each year. One that defaults after its last row counts as there in
    that year too, which makes up for its having been taken for an exit.
    """
    stayed, survived, events = np.ones(panel.rows, bool), np.ones(panel.rows, bool), []
    for years in range(1, YEARS + 1):
        outcome, has_row = panel.outcome_at(12 * years), _has_row_after(panel, years)
        survivors = stayed & (outcome == 0)
        events.append((survived & (outcome == 1), survivors, survivors & ~has_row))
        stayed, survived = survivors & has_row, outcome == 0
    return events


def _has_row_after(panel: Panel, years: int) -> Bools:
    """A firm that a filter has cut is still there, and so is any firm in a period that the file skips."""
    periods = years * panel.calendar.periods_per_year

    def has_row(whole: Panel) -> Bools:
        earlier = whole.lag(np.arange(whole.rows, dtype=np.float64), periods)
        place = whole.period - whole.period.min()
        found: Bools = np.bincount(place, minlength=int(place.max()) + periods + 1)[place + periods] == 0
        found[earlier[~np.isnan(earlier)].astype(np.intp)] = True
        return found

    return panel.compute_unfiltered(has_row)


def of_period(panel: Panel, scores: Scores, remap: bool, period: int) -> pd.DataFrame:
    """The curve of each firm that has one. From `carried_from` years on, an earlier year's fit is carried forward."""
    rows = np.flatnonzero((panel.period == period) & ~np.isnan(scores.raw_score))
    pds, carried = np.empty((len(rows), YEARS)), np.empty((len(rows), YEARS), bool)
    for point in curve(panel, scores, remap, period) if len(rows) else ():
        pds[:, point.years - 1], carried[:, point.years - 1] = point.pds[rows], point.carried[rows]
    table = pd.DataFrame(
        {
            "model": scores.name,
            "firm": panel.firm_names[panel.firm[rows]],
            "period": panel.calendar.label(period),
            **dict(zip(PD_COLUMNS, pds.T, strict=True)),
            "carried_from": pd.arrays.IntegerArray(carried.argmax(axis=1) + 1, ~carried.any(axis=1)),
        }
    ).dropna(subset=PD_COLUMNS, ignore_index=True)
    if table.empty:
        raise NotApplicable(
            f"{scores.name} has no PD curve in this period. That takes a one-year PD of its own, or a score and "
            f"{ENOUGH_DEFAULTS} firms that defaulted earlier."
        )
    return table


def fates(panel: Panel) -> tuple[Ints, Bools, Bools]:
    """With hindsight, per row: for how many of the years it is followed, and whether the last ends in default or exit.

    A firm has left when it has no more rows, unless it is then seen to default. An exit in the file's last year cannot
    be told from survival.
    """
    year, whole = panel.calendar.periods_per_year, panel.unfiltered
    last_row = np.zeros(len(panel.firm_names), np.int64)
    np.maximum.at(last_row, whole.firm, whole.period)
    outcomes = np.array([panel.outcome_at(12 * years) for years in range(1, YEARS + 1)])
    survived = np.logical_and.accumulate(outcomes == 0).sum(axis=0)
    defaulted = outcomes[np.minimum(survived, YEARS - 1), np.arange(panel.rows)] == 1
    gone_in = (last_row[panel.firm] - panel.period) // year + 1
    left = ~defaulted & (gone_in <= survived) & (panel.period + gone_in * year <= whole.period.max())
    return np.where(left, gone_in, survived + defaulted), defaulted, left


def observed(followed: Ints, defaulted: Bools, left: Bools) -> dict[str, Floats | Ints]:
    """The share in default by each year: as it was counted (Aalen-Johansen), and if none could leave (Kaplan-Meier)."""
    ended, defaults, exits = (np.bincount(followed, each, YEARS + 1)[1:] for each in (None, defaulted, left))
    at_risk = np.cumsum(ended[::-1])[::-1]
    hazard, leaving = (events / np.where(at_risk, at_risk, np.nan) for events in (defaults, exits))
    there = np.append(1, np.cumprod(1 - hazard - leaving)[:-1])
    return {
        "years": np.arange(1, YEARS + 1),
        "followed": at_risk,
        "default_rate": np.cumsum(there * hazard),
        "default_rate_no_exits": 1 - np.cumprod(1 - hazard),
        "left": np.cumsum(there * leaving),
    }
