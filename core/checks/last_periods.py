"""Checks of the panel's last periods, whose defaults may be too many, too few or not yet known."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import pdtrc

from ..arrays import Bools, Ints
from ..errors import Finding, Remedy
from ..panel.calendar import add_months
from ..panel.history import DefaultHistory, OutcomeCounts
from ..panel.panel import Panel
from ..words import count, listing

_UNTIL = ("outcome.observed_until",)
_HALF_A_YEAR_IN_DAYS = 183
_SERIOUS_SHARE_LOST = 0.02


def untested_defaults(panel: Panel) -> Iterator[Finding]:
    """Report the dated defaults that no model is tested on, because the files end too soon after them."""
    history, rows = panel.history, panel.firm_periods
    if history is None or not history.dated or history.settings.observed_until is not None:
        return
    end = history.end(rows, panel.horizon_months)
    ahead = history.defaults.first_within(rows.firm, history.start(rows), end)
    waiting = (ahead >= 0) & (end > history.observed_until) & ~np.isin(ahead, ahead[panel.outcome == 1])
    if not waiting.any():
        return
    firsts = np.flatnonzero(waiting)[np.unique(ahead[waiting], return_index=True)[1]]
    known, until = np.datetime64(history.observed_until, "D"), np.datetime64(int(end[firsts].max()), "D")
    periods = listing(map(panel.calendar.label, np.unique(panel.period[firsts])))
    message = (
        f"No model is tested on the last {count(len(firsts), 'default')}. The forecasts of {periods} look as far as "
        f"{until}, and defaults are taken as known only until {known}, the latest date in the files."
    )
    advice = "If none is missing since then, say so."
    remedy = Remedy(f"Defaults are known until {until}", {"outcome": {"observed_until": str(until)}})
    yield Finding("untested_defaults", None, len(firsts), message, False, (remedy,), _UNTIL, advice=advice)


def defaults_after_known_until(panel: Panel) -> Iterator[Finding]:
    """Report the defaults that the study's "known until" date keeps out of the tests.

    The date is often left over from an earlier export. The finding is serious unless the later defaults look like the
    incomplete tail that the date is meant to cut off.
    """
    history, rows = panel.history, panel.firm_periods
    if history is None or history.settings.observed_until is None or not history.has_periods:
        return
    end = history.end(rows, panel.horizon_months)
    default_ahead = history.defaults.first_within(rows.firm, history.start(rows), end)
    tested = np.unique(default_ahead[panel.outcome == 1])
    is_cut_off = (default_ahead >= 0) & (end > history.observed_until) & ~np.isin(default_ahead, tested)
    lost = len(np.unique(default_ahead[is_cut_off]))
    if not lost:
        return
    total = lost + len(tested)
    if history.dated:
        latest = int(history.defaults.time.max())
        is_stale = latest - history.observed_until > _HALF_A_YEAR_IN_DAYS
        seen = f"the files hold defaults up to {np.datetime64(latest, 'D')}"
    else:
        is_stale = bool((is_cut_off & _could_be_tested(panel, history)).any())
        seen = f"defaults follow forecasts up to {panel.calendar.label(panel.period[is_cut_off].max())}"
    message = (
        f"The study says that defaults are known until {history.settings.observed_until}, and {seen}. That leaves "
        f"{lost:,} of {count(total, 'default')} out of every test."
    )
    advice = "If the date is left over from an earlier file, move it or remove it."
    remedy = Remedy("Remove the date", {"outcome": {"observed_until": None}})
    serious = is_stale and lost >= _SERIOUS_SHARE_LOST * total
    yield Finding("untested_defaults", None, lost, message, serious, (remedy,), _UNTIL, advice=advice)


def _could_be_tested(panel: Panel, history: DefaultHistory) -> Bools:
    """A mask of the rows whose outcome would be reliable without the study's "known until" date.

    The others are those that `only_defaults_known` and `late_spike` advise cutting off.
    """
    if history.flag_is_outcome:
        unlimited = replace(history, observed_until=int(panel.period.max()))
        period = panel.period - panel.period.min()
        counts = OutcomeCounts.of(unlimited.outcome(panel.firm_periods, panel.horizon_months), period)
        return np.asarray(~_lacks_survivors(counts)[period])
    last = int(panel.period.max())
    if history.settings.flag in ("ever", "during") or panel.settings.event_files():
        last -= 1
    return history.end(panel.firm_periods, panel.horizon_months) <= last


def _lacks_survivors(counts: OutcomeCounts) -> Bools:
    """The periods in which nearly every row that has not defaulted still has an unknown outcome."""
    return counts.survivors <= 0.1 * (counts.survivors + counts.unknown)


def only_defaults_known(panel: Panel, history: DefaultHistory) -> Iterator[Finding]:
    """Report last periods in which defaults are recorded but survivors are still blank, as the horizon is not over."""
    counts = panel.by_period
    mostly_open = _lacks_survivors(counts)
    if not history.flag_is_outcome or mostly_open.all():
        return
    last = int(np.flatnonzero(~mostly_open)[-1])
    if defaults := int(counts.defaults[last + 1 :].sum()):
        period = panel.period.min() + last
        message = (
            f"After {panel.calendar.label(period)}, {count(defaults, 'row')} are known to default and hardly any to "
            "survive, as their horizon had not run out. That makes the default rate too high."
        )
        advice = "Leave those periods out."
        until = add_months(panel.firm_periods.period_ends[panel.period == period], panel.horizon_months).max()
        yield Finding("late_defaults", None, defaults, message, True, (_unknown_after(until),), _UNTIL, advice=advice)


def late_spike(panel: Panel, history: DefaultHistory) -> Iterator[Finding]:
    """Report far too many defaults in the last period, as when today's status includes later failures."""
    if history.dated or not history.has_periods or history.flag_is_outcome:
        return
    first, last = int(panel.period.min()), int(panel.period.max())
    if history.observed_until < last or not (history.settings.flag == "ever" or panel.settings.event_files()):
        return
    rows = np.bincount(panel.period - first)
    defaults = np.bincount(history.defaults.time - first, minlength=len(rows))
    # Where the earlier periods hold no defaults, the file was built to end just before them.
    if np.count_nonzero(defaults[:-1]) < 2:
        return
    due = rows[-1] * defaults[:-1].sum() / rows[:-1].sum()
    if defaults[-1] > max(2.5 * due, 1.5 * defaults[:-1].max()) and pdtrc(defaults[-1] - 1, due) < 1e-3:
        message = (
            f"The last {panel.calendar.unit}, {panel.calendar.label(last)}, holds {count(defaults[-1], 'default')}, "
            f"where about {due:,.0f} would be usual. Firms that failed long after the file ends are probably counted "
            "there."
        )
        advice = "Use their default dates, or leave that period out."
        until = add_months(panel.firm_periods.period_ends[panel.period < last], panel.calendar.months).max()
        yield Finding(
            "late_defaults", None, int(defaults[-1]), message, True, (_unknown_after(until),), _UNTIL, advice=advice
        )


def quiet_end(panel: Panel, known: Ints, defaults: Ints) -> Iterator[Finding]:
    """Report last periods with no default where many were expected, as when the file was made before they were known.

    `known` and `defaults` count the known outcomes and the defaults in each period.
    """
    last = np.flatnonzero(defaults)[-1]
    later = known[last + 1 :].sum()
    due = later * defaults.sum() / known[: last + 1].sum()
    if due >= 10 and np.count_nonzero(defaults) > 1:
        period = panel.period.min() + last
        months = panel.horizon_months + panel.settings.outcome.reporting_lag_months
        until = add_months(panel.firm_periods.period_ends[panel.period == period], months).max()
        message = (
            f"No row after {panel.calendar.label(period)} defaults, where about {due:,.0f} would at the earlier rate."
        )
        advice = "If those defaults were not yet known when the file was made, say until when defaults are known."
        yield Finding(
            "unobserved_defaults", None, int(later), message, False, (_unknown_after(until),), _UNTIL, advice=advice
        )


def _unknown_after(until: np.datetime64) -> Remedy:
    return Remedy("Treat those outcomes as unknown", {"outcome": {"observed_until": str(until)}})
