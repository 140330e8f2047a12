"""Tables that show the analyst how the files were read: the rows kept, the fields mapped and the events counted."""

from collections.abc import Mapping
from dataclasses import asdict, fields

import numpy as np
import pandas as pd

from ..arrays import Bools
from .calendar import add_months, firm_time_key, month_ends, months_of
from .events import Events
from .fields import FIELDS, Quantity
from .history import DefaultHistory, ValueReading
from .panel import Panel
from .ratios import ratio
from .rows import RowCount

_TOTALS = ("Rows in the file", "Rows in the panel", "Matched sample")
EVENT_RESULTS = ("counted", "set_aside", "unmatched", "outside_horizon", "repeated")
"""The columns of `account_of_events` that say what became of an event. Each event is in exactly one."""
_MAX_VALUES_LISTED = 60


def account_of_rows(panel: Panel, scored: Mapping[str, Bools]) -> pd.DataFrame:
    """The number of rows and defaults left after each step from the file to the matched sample.

    `scored` marks, for each model's name, the rows that it scores. A row is counted at the first step that removes it.
    """
    steps = [*panel.row_counts, RowCount("Rows in the panel", panel.rows)]
    defaults: list[int | None] = [None] * len(steps)
    if panel.has_outcome:
        is_default = panel.outcome == 1
        defaults[-1] = int(is_default.sum())
        remaining = np.ones(panel.rows, bool)
        kept_by_step = {"Outcome not known": panel.outcome >= 0}
        for name, has_score in scored.items():
            kept_by_step[f"No score from {name}"] = has_score
        if scored:
            kept_by_step["Matched sample"] = remaining
        for label, kept in kept_by_step.items():
            remaining &= kept
            steps.append(RowCount(label, int(remaining.sum())))
            defaults.append(int((remaining & is_default).sum()))
    rows = pd.Series([step.rows for step in steps])
    labels = [step.label for step in steps]
    removed = (-rows.diff()).astype("Int64").mask([label in _TOTALS for label in labels])
    return pd.DataFrame({"step": labels, "removed": removed, "rows": rows, "defaults": pd.array(defaults, "Int64")})


def defaults_by_period(panel: Panel) -> pd.DataFrame:
    """The number of rows, known outcomes and defaults, and the default rate, in each period that has rows."""
    counts = panel.by_period
    table = pd.DataFrame(
        {
            "period": [panel.calendar.label(period) for period in range(panel.period.min(), panel.period.max() + 1)],
            "rows": counts.known + counts.unknown,
            "known": counts.known,
            "defaults": counts.defaults,
            "default_rate": ratio(counts.defaults.astype(float), counts.known.astype(float)),
        }
    )
    return table[table["rows"] > 0].reset_index(drop=True)


def field_sources(panel: Panel) -> pd.DataFrame:
    """Each field that the study maps or derives, and where it comes from."""
    settings = panel.settings
    found: list[tuple[object, ...]] = []
    for name, field in FIELDS.items():
        if name in settings.columns:
            found.append((name, settings.columns[name], settings.units.get(name), None))
        elif panel.resolver.can_build(name) and (field.quantity is not Quantity.RATIO or name in settings.constants):
            found.append((name, None, settings.units.get(name), panel.resolver.stand_in(name)))
    return pd.DataFrame(found, columns=["field", "column", "unit", "stand_in"]).astype({"unit": float})


def account_of_events(panel: Panel, history: DefaultHistory) -> pd.DataFrame:
    """A table with a row for each value of a default flag or exit type, which counts what became of its events.

    A default is `counted` if it gives some row the outcome 1. Otherwise it is `repeated` if its firm has an earlier
    default that ends the firm's history, or else `outside_horizon`. An exit that is not a default is `set_aside`, and
    an event of a firm that is not in the panel is `unmatched`.
    """
    table = pd.DataFrame(map(asdict, history.readings), columns=[field.name for field in fields(ValueReading)])
    defaults, rows = history.defaults, panel.firm_periods.take(np.flatnonzero(panel.outcome == 1))
    next_default = defaults.first_within(rows.firm, history.start(rows), history.end(rows, panel.horizon_months))
    counted = np.bincount(next_default, minlength=len(defaults)) > 0
    is_repeat = (np.diff(defaults.firm, prepend=-1) == 0) & (history.settings.after_default == "drop")
    is_repeat &= not history.flag_is_outcome

    def tally(events: Events, chosen: Bools | None = None) -> np.ndarray:
        return np.bincount(
            events.reading_index if chosen is None else events.reading_index[chosen], minlength=len(table)
        )

    table["counted"], table["set_aside"] = tally(defaults, counted), tally(history.other_exits)
    table["outside_horizon"] = tally(defaults, ~counted & ~is_repeat)
    found = tally(defaults) + table["set_aside"]
    # A listed event that is not in the history shares its firm and date with another, or has a placeholder date.
    table["repeated"] = tally(defaults, ~counted & is_repeat) + (table["listed"] - found).clip(lower=0)
    table["events"] = table[list(EVENT_RESULTS)].sum(axis=1)
    table = table[table["rows"] > 0][["file", "column", "value", "read_as", "rows", "events", *EVENT_RESULTS]]
    return _folded(table).reset_index(drop=True)


def _folded(table: pd.DataFrame) -> pd.DataFrame:
    """Shorten a very long table of events to one row for each column and meaning, in place of one for each value."""
    if len(table) <= _MAX_VALUES_LISTED:
        return table
    groups = table.groupby(["file", "column", "read_as"], sort=False)
    folded = groups[["rows", "events", *EVENT_RESULTS]].sum()
    folded["value"] = groups["value"].agg(lambda values: f"{len(values)} values" if len(values) > 1 else values.iloc[0])
    return folded.reset_index()[table.columns]


def time_lines(panel: Panel, history: DefaultHistory) -> pd.DataFrame:
    """The points of a time line for a few defaulters: the `firm`, the `date` and `what` happened then.

    A point is a `default`, or a forecast marked `default ahead`, `no default`, `unknown` or `dropped`. A flag does not
    date a default, so the default is drawn in the middle of its period. A flag that is itself the outcome gives no
    `default` points.
    """
    rows = history.examples
    if rows is None or not history.has_periods:
        return pd.DataFrame(columns=["firm", "date", "what"])
    what = np.array(["no default", "default ahead", "unknown"], object)[history.outcome(rows, panel.horizon_months)]
    unfiltered = panel.unfiltered
    is_example = np.isin(unfiltered.firm, rows.firm)
    kept = np.isin(
        firm_time_key(rows.firm, rows.period), firm_time_key(unfiltered.firm[is_example], unfiltered.period[is_example])
    )
    defaults = history.defaults.where(np.isin(history.defaults.firm, rows.firm) & (not history.flag_is_outcome))
    if history.dated:
        forecast_dates, default_dates = (
            add_months(rows.period_ends, history.settings.reporting_lag_months),
            defaults.time.astype("M8[D]"),
        )
    else:
        months, own = rows.calendar.months, np.searchsorted(rows.firm, defaults.firm)
        closes = months_of(rows.period_ends[own]) + (defaults.time - rows.period[own]) * months
        forecast_dates, default_dates = rows.period_ends, month_ends(closes) + np.timedelta64(15 * months, "D")
    return pd.DataFrame(
        {
            "firm": rows.firm_names[np.r_[rows.firm, defaults.firm]],
            "date": np.r_[forecast_dates, default_dates],
            "what": [*np.where(kept, what, "dropped"), *["default"] * len(defaults)],
        }
    )
