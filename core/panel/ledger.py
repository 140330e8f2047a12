"""Tables that show how the outcome was read: what became of each event, and a few defaulters' rows."""

from dataclasses import asdict, fields

import numpy as np
import pandas as pd

from ..arrays import Bools
from .calendar import add_months, firm_time_key, month_ends, months_of
from .events import Events
from .history import DefaultHistory, Reading
from .panel import Panel

FATES = ("counted", "set_aside", "unmatched", "outside_horizon", "repeated")
_MOST_VALUES = 60


def account_of_events(panel: Panel, history: DefaultHistory) -> pd.DataFrame:
    """A row for each value of a flag or a type. Each of its `events` has one of the `FATES`.

    A default is counted if it gives some row the outcome 1. It is repeated if its firm has an earlier one that does
    so in its place, and else it is outside the horizon of every row whose outcome is known.
    """
    table = pd.DataFrame(map(asdict, history.readings), columns=[field.name for field in fields(Reading)])
    defaults, rows = history.defaults, panel.arranged.take(np.flatnonzero(panel.outcome == 1))
    caught = defaults.first_within(rows.firm, history.start(rows), history.end(rows, panel.horizon_months))
    counted = np.bincount(caught, minlength=len(defaults)) > 0
    later = (np.diff(defaults.firm, prepend=-1) == 0) & (history.settings.after_default == "drop")
    later &= not history.as_it_stands

    def tally(events: Events, chosen: Bools | None = None) -> np.ndarray:
        return np.bincount(events.origin if chosen is None else events.origin[chosen], minlength=len(table))

    table["counted"], table["set_aside"] = tally(defaults, counted), tally(history.other_exits)
    table["outside_horizon"] = tally(defaults, ~counted & ~later)
    found = tally(defaults) + table["set_aside"]
    # Listed events that left no trace share their firm and date with another, or have a placeholder for a date.
    table["repeated"] = tally(defaults, ~counted & later) + (table["listed"] - found).clip(lower=0)
    table["events"] = table[list(FATES)].sum(axis=1)
    table = table[table["rows"] > 0][["file", "column", "value", "read_as", "rows", "events", *FATES]]
    return _folded(table).reset_index(drop=True)


def _folded(table: pd.DataFrame) -> pd.DataFrame:
    """A column with very many values gets one row for each way in which they were read."""
    if len(table) <= _MOST_VALUES:
        return table
    groups = table.groupby(["file", "column", "read_as"], sort=False)
    folded = groups[["rows", "events", *FATES]].sum()
    folded["value"] = groups["value"].agg(lambda values: f"{len(values)} values" if len(values) > 1 else values.iloc[0])
    return folded.reset_index()[table.columns]


def time_lines(panel: Panel, history: DefaultHistory) -> pd.DataFrame:
    """For a few defaulters, the `date` of each row and each default, and `what` it is.

    A row is `default ahead`, `no default`, `unknown` or `dropped`. A flag does not date a default, so it is put in the
    middle of its period. One that only looks ahead shows no default at all.
    """
    rows = history.examples
    if rows is None or not history.has_periods:
        return pd.DataFrame(columns=["firm", "date", "what"])
    what = np.array(["no default", "default ahead", "unknown"], object)[history.outcome(rows, panel.horizon_months)]
    whole = panel.whole
    mine = np.isin(whole.firm, rows.firm)
    kept = np.isin(firm_time_key(rows.firm, rows.period), firm_time_key(whole.firm[mine], whole.period[mine]))
    defaults = history.defaults.where(np.isin(history.defaults.firm, rows.firm) & (not history.as_it_stands))
    if history.dated:
        made, when = add_months(rows.ends, history.settings.reporting_lag_months), defaults.time.astype("M8[D]")
    else:
        months, own = rows.calendar.months, np.searchsorted(rows.firm, defaults.firm)
        closes = months_of(rows.ends[own]) + (defaults.time - rows.period[own]) * months
        made, when = rows.ends, month_ends(closes) + np.timedelta64(15 * months, "D")
    return pd.DataFrame(
        {
            "firm": rows.firm_names[np.r_[rows.firm, defaults.firm]],
            "date": np.r_[made, when],
            "what": [*np.where(kept, what, "dropped"), *["default"] * len(defaults)],
        }
    )
