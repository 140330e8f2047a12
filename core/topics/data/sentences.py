"""Sentences that describe the panel, its outcome and the results of its checks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...detection.guess import Guess
from ...errors import Finding
from ...panel.panel import Panel
from ...panel.settings import PanelSettings
from ...words import count, listing, percent, quoted, shortened

_FLAGS = {
    "ahead": "The flag marks the last row before a default",
    "during": "The flag marks the {unit} of the default, so the row before it counts",
    "ever": "The flag marks every row of a firm that fails, so the default follows its last row",
    "within_horizon": "The flag says whether a row defaults within the horizon, and is taken as it stands",
}


def finding(panel: Panel, by_period: pd.DataFrame) -> str:
    """The size of the panel, and how many of its rows default."""
    size = count(panel.firms, "firm")
    if panel.has_periods:
        span = " to ".join(dict.fromkeys(by_period["period"].iloc[[0, -1]]))
        size = f"{count(panel.rows, 'row')} of {size}, {span}"
    if not panel.has_outcome:
        return f"{size}. With no outcome mapped, models can score them but cannot be tested."
    known, defaults = by_period["known"].sum(), by_period["defaults"].sum()
    if not known:
        return f"{size}. No outcome is known yet."
    within = f" within {count(panel.horizon_months, 'month')}" if panel.has_periods else ""
    if not defaults:
        return f"{size}. None defaults{within}."
    firms = len(np.unique(panel.firm[panel.outcome == 1]))
    counted = f"{defaults:,}" if firms == defaults else f"{defaults:,} rows of {count(firms, 'firm')}"
    return f"{size}. Defaults{within}: {counted}, or {percent(defaults / known)}."


def filter_in_force(panel: Panel) -> str:
    """Which rows the study's filter keeps, or an empty string if it keeps them all."""
    if panel.filtering is None:
        return ""
    chosen = panel.settings.filter
    conditions = []
    if chosen.first_period is not None:
        conditions.append(f"from {chosen.first_period}")
    if chosen.last_period is not None:
        conditions.append(f"up to {chosen.last_period}")
    if chosen.segments:
        conditions.append(f"in {listing(map(str, chosen.segments), 'or')}")
    if chosen.exclude_segments:
        conditions.append(f"outside {listing(map(str, chosen.exclude_segments))}")
    if chosen.where is not None:
        conditions.append(f"where {shortened(chosen.where, 100)}")
    return f"Filtered to {panel.rows:,} of {count(panel.unfiltered.rows, 'row')}: {', '.join(conditions)}"


def defaults_among(rows: int, firms: int) -> str:
    """Write a number of defaults. If more `rows` precede a default than `firms` default, give both numbers."""
    return count(rows, "default") if rows == firms else f"defaults after {rows:,} rows of {count(firms, 'firm')}"


def outcome(panel: Panel, by_period: pd.DataFrame) -> str:
    """State how the outcome was read, and how many rows have no known outcome yet."""
    if panel.history is None:
        return "No default flag or default date is mapped, so there are no defaults to show."
    if not panel.has_periods:
        return "With no period mapped, all rows are one period, and a marked row is a default."
    if panel.history.dated:
        reading = f"A row counts if its firm defaults in the {count(panel.horizon_months, 'month')} after its forecast"
    elif panel.history.allows_cures:
        reading = "A run of marked rows is one default, and the firm is a borrower again when the run ends"
    else:
        reading = _FLAGS[panel.history.settings.flag].format(unit=panel.calendar.unit)
    unknown = panel.rows - by_period["known"].sum()
    rest = f" Scored but not tested, as the outcome is not known: {count(unknown, 'row')}." if unknown else ""
    if panel.horizon > 1 and not panel.history.flag_is_outcome:
        reading += ". So one default counts on several rows, and every table's “Defaults” are such rows"
    return f"{reading}.{rest}"


def events(table: pd.DataFrame, panel: Panel) -> str:
    """State where the outcome comes from, how many events count as defaults, and why the others do not."""
    columns = quoted(filter(None, table["column"].unique()))
    source = listing(table["file"].unique()) if panel.settings.event_files() else columns
    if panel.history and panel.history.flag_is_outcome:
        return f"The outcome comes from {source}, and each marked row counts on its own."
    others = {
        "set_aside": "set aside as other exits",
        "unmatched": "with no firm in the panel",
        "outside_horizon": "with no tested row in the horizon before",
        "repeated": "repeated",
    }
    rest = listing(f"{table[result].sum():,} {words}" for result, words in others.items() if table[result].any())
    defaults = count(table["counted"].sum(), "counts as a default", "count as defaults")
    counted = f"Of {count(table['events'].sum(), 'event')} in {source}, {defaults}."
    return f"{counted} The rest: {rest}." if rest else counted


def checks(findings: Sequence[Finding]) -> str:
    serious = sum(finding.serious for finding in findings)
    if not findings:
        return "The checks found nothing amiss in the outcome, the units, the accounts or the models' inputs."
    if not serious:
        return f"The checks left {count(len(findings), 'note')}, and found nothing that could overturn the verdict."
    return f"{count(serious, 'finding')} could overturn the verdict. Settle {'it' if serious == 1 else 'them'} first."


def rows(account: pd.DataFrame) -> str:
    """State how many of the file's rows reach the comparison, and the commonest reason for leaving one out."""
    first, last = account.iloc[0], account.iloc[-1]
    end = "The models are compared on" if last["step"] == "Matched sample" else "The panel keeps"
    if last["rows"] == first["rows"]:
        return f"{end} all {count(first['rows'], 'row')} of the file."
    largest = account.loc[account["removed"].idxmax()]
    reason = largest["step"][0].lower() + largest["step"][1:]
    share = percent(last["rows"] / first["rows"])
    return (
        f"{end} {last['rows']:,} of the file's {count(first['rows'], 'row')} ({share}). "
        f"The commonest reason to leave one out: {reason} ({count(largest['removed'], 'row')})."
    )


def guesses(study: PanelSettings, guess: Guess) -> str:
    """List the guessed columns, flag and money unit. The command prints this when a study maps no columns."""
    mapped = ", ".join(f'{field} = "{column}"' for field, column in study.columns.items()) or "none"
    flag = ""
    if "default" in study.columns and guess.changes.get("outcome", {}).get("flag") == study.outcome.flag:
        flag = f' The flag is read as "{study.outcome.flag}". {guess.reasons.get("flag", "")}'
    return (
        f"The columns were guessed: {mapped}.{flag} The money unit is {study.data.money_unit:,.0f}. "
        "If any of that is wrong, correct it in study.toml and run again with --study."
    )
