"""The term structure of PDs: each firm's cumulative PD over one to five years, which never falls with the horizon."""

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
    """One year of the PD curves. `pds` has each panel row's cumulative PD over `years`, or NaN if it has none."""

    years: int
    pds: Floats
    carried: Bools
    """The rows whose last year reuses an earlier year's hazard, because too few defaults were known to fit it."""


def own_one_year_pd(scores: Scores, remap: bool) -> Floats | None:
    """Return the model's own one-year PDs, or None if it has none or `remap` asks for mapped PDs instead."""
    return scores.probability if scores.probability_months == 12 and not remap else None


def curve(panel: Panel, scores: Scores, remap: bool, period: int | None = None) -> Iterator[CurvePoint]:
    """Yield the cumulative PDs for one to five years. With a `period`, only that period's rows get a PD.

    Each year adds the probability that the firm has neither defaulted nor left, times that year's default hazard.
    """
    maps = ScoreMap(panel, scores, period)
    rows = maps.rows
    own_pd = own_one_year_pd(scores, remap)
    hazard = np.full(len(rows), np.nan) if own_pd is None else own_pd[rows]
    exit_hazard = np.zeros(len(rows))
    survival = np.ones(len(rows))
    pds = np.zeros(len(rows))
    for years, (defaults, survivors, exits) in enumerate(panel.cached(_events_by_year), 1):
        of_default, of_exit = maps.learn(12 * years, defaults, survivors, exits if years < YEARS else None)
        learnt = ~np.isnan(of_default)
        hazard = np.where(learnt, of_default, hazard)
        exit_hazard = np.where(learnt, of_exit, exit_hazard)
        carried = np.zeros(panel.rows, bool)
        if years == 1 and own_pd is not None:
            this_year = own_pd[rows]
        else:
            this_year = hazard
            carried[rows[~learnt]] = True
        pds = np.minimum(pds + survival * this_year, 1)
        survival = survival * (1 - this_year) * (1 - exit_hazard)
        yield CurvePoint(years, maps.by_row(pds), carried)


def _events_by_year(panel: Panel) -> list[tuple[Bools, Bools, Bools]]:
    """Return three masks over the panel's rows for each year ahead: defaults, survivors, and survivors that leave.

    A firm is at risk for as long as it has a row each year. A firm that defaults after its last row counts as at risk
    in that year too, which makes up for its having been counted as an exit.
    """
    stayed = np.ones(panel.rows, bool)
    survived = np.ones(panel.rows, bool)
    events = []
    for years in range(1, YEARS + 1):
        outcome = panel.outcome_at(12 * years)
        has_row = _has_row_after(panel, years)
        survivors = stayed & (outcome == 0)
        events.append((survived & (outcome == 1), survivors, survivors & ~has_row))
        stayed = survivors & has_row
        survived = outcome == 0
    return events


def _has_row_after(panel: Panel, years: int) -> Bools:
    """Return whether each row's firm is still in the file so many years later.

    A firm counts as present if only a filter removed its row, or if the file skips that whole period.
    """
    periods = years * panel.calendar.periods_per_year

    def has_row(whole: Panel) -> Bools:
        earlier = whole.lag(np.arange(whole.rows, dtype=np.float64), periods)
        place = whole.period - whole.period.min()
        found: Bools = np.bincount(place, minlength=int(place.max()) + periods + 1)[place + periods] == 0
        found[earlier[~np.isnan(earlier)].astype(np.intp)] = True
        return found

    return panel.compute_unfiltered(has_row)


def of_period(panel: Panel, scores: Scores, remap: bool, period: int) -> pd.DataFrame:
    """Return the PD curve of each firm that has one in this period, with a column for each year.

    `carried_from` is the first year that reuses an earlier year's fit, and is blank if none does.
    """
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


def event_times(panel: Panel) -> tuple[Ints, Bools, Bools]:
    """Return for each row the number of years that it is followed, whether it then defaults, and whether it leaves.

    This uses hindsight. A firm has left when it has no more rows, unless it is later seen to default. An exit in the
    file's last year cannot be told from survival.
    """
    year = panel.calendar.periods_per_year
    whole = panel.unfiltered
    last_row = np.zeros(len(panel.firm_names), np.int64)
    np.maximum.at(last_row, whole.firm, whole.period)
    outcomes = np.array([panel.outcome_at(12 * years) for years in range(1, YEARS + 1)])
    survived = np.logical_and.accumulate(outcomes == 0).sum(axis=0)
    defaulted = outcomes[np.minimum(survived, YEARS - 1), np.arange(panel.rows)] == 1
    gone_in = (last_row[panel.firm] - panel.period) // year + 1
    left = ~defaulted & (gone_in <= survived) & (panel.period + gone_in * year <= whole.period.max())
    return np.where(left, gone_in, survived + defaulted), defaulted, left


def cumulative_incidence(followed: Ints, defaulted: Bools, left: Bools) -> dict[str, Floats | Ints]:
    """Return the observed cumulative default rates for one to five years, given the results of `event_times`.

    `default_rate` treats other exits as a competing risk (Aalen-Johansen), and `default_rate_no_exits` treats them as
    censored (Kaplan-Meier).
    """
    ended, defaults, exits = (np.bincount(followed, each, YEARS + 1)[1:] for each in (None, defaulted, left))
    at_risk = np.cumsum(ended[::-1])[::-1]
    hazard, exit_hazard = (events / np.where(at_risk, at_risk, np.nan) for events in (defaults, exits))
    survival = np.append(1, np.cumprod(1 - hazard - exit_hazard)[:-1])
    return {
        "years": np.arange(1, YEARS + 1),
        "followed": at_risk,
        "default_rate": np.cumsum(survival * hazard),
        "default_rate_no_exits": 1 - np.cumprod(1 - hazard),
        "left": np.cumsum(survival * exit_hazard),
    }
