"""Tables that show what was made of the file: its rows, its defaults and its fields."""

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
_MAX_VALUES_LISTED = 60


def account_of_rows(panel: Panel, scored: Mapping[str, Bools]) -> pd.DataFrame:
    """Every row from the file down to the matched sample. A row is counted at the first step that takes it out."""
    steps = [*panel.row_counts, RowCount("Rows in the panel", panel.rows)]
    is_default = panel.outcome == 1
    defaults = [None] * len(panel.row_counts) + [int(is_default.sum()) if panel.has_outcome else None]
    if panel.has_outcome:
        left = np.ones(panel.rows, bool)
        cuts = {"Outcome not known": panel.outcome >= 0} | {
            f"No score from {name}": has for name, has in scored.items()
        }
        for label, keeps in (cuts | ({"Matched sample": left} if scored else {})).items():
            left &= keeps
            steps.append(RowCount(label, int(left.sum())))
            defaults.append(int((left & is_default).sum()))
    rows = pd.Series([step.rows for step in steps])
    labels = [step.label for step in steps]
    removed = (-rows.diff()).astype("Int64").mask([label in _TOTALS for label in labels])
    return pd.DataFrame({"step": labels, "removed": removed, "rows": rows, "defaults": pd.array(defaults, "Int64")})


def defaults_by_period(panel: Panel) -> pd.DataFrame:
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
    """A row for each value of a flag or a type. Each of its `events` has one of the `EVENT_RESULTS`.

    A default is counted if it gives some row the outcome 1. It is repeated if its firm has an earlier one that does
    so in its place, and else it is outside the horizon of every row whose outcome is known.
    """
    table = pd.DataFrame(map(asdict, history.readings), columns=[field.name for field in fields(ValueReading)])
    defaults, rows = history.defaults, panel.firm_periods.take(np.flatnonzero(panel.outcome == 1))
    caught = defaults.first_within(rows.firm, history.start(rows), history.end(rows, panel.horizon_months))
    counted = np.bincount(caught, minlength=len(defaults)) > 0
    later = (np.diff(defaults.firm, prepend=-1) == 0) & (history.settings.after_default == "drop")
    later &= not history.flag_is_outcome

    def tally(events: Events, chosen: Bools | None = None) -> np.ndarray:
        return np.bincount(
            events.reading_index if chosen is None else events.reading_index[chosen], minlength=len(table)
        )

    table["counted"], table["set_aside"] = tally(defaults, counted), tally(history.other_exits)
    table["outside_horizon"] = tally(defaults, ~counted & ~later)
    found = tally(defaults) + table["set_aside"]
    # Listed events that left no trace share their firm and date with another, or have a placeholder for a date.
    table["repeated"] = tally(defaults, ~counted & later) + (table["listed"] - found).clip(lower=0)
    table["events"] = table[list(EVENT_RESULTS)].sum(axis=1)
    table = table[table["rows"] > 0][["file", "column", "value", "read_as", "rows", "events", *EVENT_RESULTS]]
    return _folded(table).reset_index(drop=True)


def _folded(table: pd.DataFrame) -> pd.DataFrame:
    """A column with very many values gets one row for each way in which they were read."""
    if len(table) <= _MAX_VALUES_LISTED:
        return table
    groups = table.groupby(["file", "column", "read_as"], sort=False)
    folded = groups[["rows", "events", *EVENT_RESULTS]].sum()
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
    whole = panel.unfiltered
    mine = np.isin(whole.firm, rows.firm)
    kept = np.isin(firm_time_key(rows.firm, rows.period), firm_time_key(whole.firm[mine], whole.period[mine]))
    defaults = history.defaults.where(np.isin(history.defaults.firm, rows.firm) & (not history.flag_is_outcome))
    if history.dated:
        made, when = add_months(rows.period_ends, history.settings.reporting_lag_months), defaults.time.astype("M8[D]")
    else:
        months, own = rows.calendar.months, np.searchsorted(rows.firm, defaults.firm)
        closes = months_of(rows.period_ends[own]) + (defaults.time - rows.period[own]) * months
        made, when = rows.period_ends, month_ends(closes) + np.timedelta64(15 * months, "D")
    return pd.DataFrame(
        {
            "firm": rows.firm_names[np.r_[rows.firm, defaults.firm]],
            "date": np.r_[made, when],
            "what": [*np.where(kept, what, "dropped"), *["default"] * len(defaults)],
        }
    )
