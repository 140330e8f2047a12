"""Checks of the outcome: too few or too many defaults, defaults that no forecast catches, and sampling weights."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from ..arrays import Floats, Ints
from ..detection.headings import spaced
from ..errors import Finding, InputError, Remedy
from ..panel.history import DefaultHistory, OutcomeCounts
from ..panel.panel import Panel
from ..panel.summary_tables import account_of_events
from ..stats.significance import ENOUGH_DEFAULTS
from ..words import count, listing, percent, quoted
from . import last_periods

_PLAUSIBLE_YEARLY_RATE = 0.15
_WEIGHT = re.compile(
    r"(weight(s|ing)?|gewicht(ung)?|\b(samp\w*|smpl?|fin\w*|pop|[afip])?(wt|wgt|wght)s?)(factor|var|final)?\d*\b"
    r"|^(w|ipw|sampl(e|ing) ?w|expansion ?factor|hochrechnungsfaktor|poids|ponderation|pesos?) ?\d*$"
)
_OF_SOMETHING_ELSE = re.compile(r"risk|risiko|index|portfolio|sector|industry|asset|capital|score|gross|kg|evidence")
# If the weighted and unweighted default rates differ by more than this factor, the weights matter for the PDs.
_SERIOUS_RATIO = 1.1
OVERSAMPLING_ANSWERS = (
    Remedy("It is a sample", {"data": {"oversampled": True}}),
    Remedy("It is the whole book", {"data": {"oversampled": False}}),
)


def check(panel: Panel) -> Iterator[Finding]:
    if panel.history is None:
        return
    yield from _missed(panel.unfiltered, panel.history)
    known, defaults = panel.by_period.known, panel.by_period.defaults
    if not defaults.any():
        yield _no_defaults(panel, panel.history, int(known.sum()))
        return
    too_few = list(_too_few(panel))
    yield from too_few
    yield from _oversampled(panel, defaults.sum() / known.sum())
    yield from _no_survivors(panel, panel.history)
    yield from last_periods.only_defaults_known(panel, panel.history)
    yield from last_periods.late_spike(panel.unfiltered, panel.history)
    if _separates(panel.by_period):
        message = (
            "The period alone separates the defaults: most lie in some periods and most survivors in others. "
            "Anything that drifts over time will seem to predict them. Draw both from the same periods."
        )
        yield Finding("leak", panel.settings.columns["period"], int(known.sum()), message, serious=True)
    elif not too_few:
        yield from _bunched(panel, known, defaults)
        yield from last_periods.quiet_end(panel, known, defaults)


def _separates(periods: OutcomeCounts) -> bool:
    """Whether the periods in which most rows default hold a far larger share of the defaults than of the survivors."""
    defaults, survivors = periods.defaults, periods.survivors
    if min(defaults.sum(), survivors.sum()) < 5:
        return False
    risky = defaults > survivors
    # In a matched sample half of every period defaults, and small periods tip either way by chance.
    by_chance = np.sqrt(np.count_nonzero(periods.known) / min(defaults.sum(), survivors.sum()))
    gap = defaults[risky].sum() / defaults.sum() - survivors[risky].sum() / survivors.sum()
    return bool(gap > min(0.8, max(0.5, by_chance)))


def _missed(panel: Panel, history: DefaultHistory) -> Iterator[Finding]:
    """Report the defaults that no forecast can catch, because their firm has no row within the horizon before them."""
    defaults, rows, months = history.defaults.first_per_firm(), panel.firm_periods, panel.horizon_months
    if not history.dated and history.settings.flag != "during":
        return
    start, end = history.start(rows), history.end(rows, months)
    caught = defaults.first_within(rows.firm, start, end)
    # Defaults before the first forecast, or beyond the last horizon, are not the panel's to catch.
    missed = (defaults.time > start.min()) & (defaults.time <= end.max())
    missed[caught[caught >= 0]] = False
    if missed.any():
        message = (
            f"{count(missed.sum(), 'default')} of {len(defaults):,} had no row in the {months} months before, the "
            f"first being that of {panel.firm_names[defaults.firm[missed.argmax()]]}. Firms often stop filing first. "
            "They count as survivors, so the default rate is too low. A longer horizon or a reporting lag catches more."
        )
        longer = Remedy(f"Look {months + 12} months ahead", {"outcome": {"horizon_months": months + 12}})
        yield Finding("missed_defaults", None, int(missed.sum()), message, bool(missed.mean() > 0.25), (longer,))


def _no_defaults(panel: Panel, history: DefaultHistory, known: int) -> Finding:
    if known:
        causes, keys = _why_none(panel, history)
        message = f"No row with a known outcome defaults, so no model can be tested. {causes}"
        return Finding("no_defaults", None, known, message, serious=True, keys=keys)
    message = f"No row's horizon of {panel.horizon_months} months ends inside the file, so no outcome is known."
    advice = "Shorten it, or with default dates say until when defaults are known."
    months = panel.calendar.months
    shorter = Remedy(f"Look one {panel.calendar.unit} ahead", {"outcome": {"horizon_months": months}})
    remedies = (shorter,) if months < panel.horizon_months else ()
    keys = ("outcome.horizon_months", "outcome.observed_until")
    return Finding("no_defaults", None, panel.rows, message, True, remedies, keys, advice=advice)


def _why_none(panel: Panel, history: DefaultHistory) -> tuple[str, tuple[str, ...]]:
    """Sentences that explain why no event counts as a default, and the study keys that could change that."""
    table, from_files = account_of_events(panel, history), bool(panel.settings.event_files())
    causes, keys = [], []
    for column, aside in table[table["set_aside"] > 0].groupby("column", sort=False):
        events = count(aside["set_aside"].sum(), "event is", "events are")
        causes.append(f'{events} not counted because of the value in "{column}" ({listing(aside["value"], most=4)}).')
        keys.append("outcome.exit_kinds")
        if from_files:
            keys.append("events.type")
    if unmatched := table["unmatched"].sum():
        causes.append(f"{count(unmatched, 'event belongs', 'events belong')} to no firm of the panel.")
        keys.append("events.firm")
    if outside := table["outside_horizon"].sum():
        causes.append(f"{count(outside, 'default is', 'defaults are')} outside the horizon of every testable row.")
        keys.append("outcome.horizon_months")
        if from_files and history.dated:
            keys.append("events.date")
    causes += [lost.statement for lost in panel.firm_periods.findings if lost.check in ("blank_keys", "lost_defaults")]
    if not causes:
        columns = quoted(table["column"].unique())
        return f"No cell of {columns} is read as a default.", ()
    return " ".join(causes), tuple(dict.fromkeys(keys))


def _no_survivors(panel: Panel, history: DefaultHistory) -> Iterator[Finding]:
    """Report a panel in which nearly every firm defaults in the end, which a plausible yearly rate can hide."""
    failed = int(np.isin(history.defaults.first_per_firm().firm, panel.firm[panel.firm_periods.is_last()]).sum())
    if panel.has_periods and panel.firms >= 10 and failed >= 0.9 * panel.firms:
        share = f"All {panel.firms:,}" if failed == panel.firms else f"{failed:,} of the {panel.firms:,}"
        message = (
            f"{share} firms default in the end, so this is a sample of defaulters. It can show when a firm fails, "
            "but not which firms do, and its probabilities and profits mean nothing."
        )
        advice = "Add the firms that survived."
        yield Finding("no_survivors", None, panel.rows, message, serious=True, advice=advice)


def _too_few(panel: Panel) -> Iterator[Finding]:
    defaulted = panel.firm[panel.outcome == 1]
    firms = len(np.unique(defaulted))
    if firms < ENOUGH_DEFAULTS:
        message = (
            f"Only {count(firms, 'firm')} {'defaults' if firms == 1 else 'default'}. With fewer than "
            f"{ENOUGH_DEFAULTS}, the figures are shown, but no winner is named and no gap is called real."
        )
        advice = "Add firms or years."
        yield Finding("few_defaults", None, len(defaulted), message, advice=advice)


def _oversampled(panel: Panel, rate: float) -> Iterator[Finding]:
    """Yield a note if the study declares defaults oversampled, or a warning if only the default rate suggests it."""
    declared = panel.settings.data.oversampled
    defaults = int((panel.outcome == 1).sum())
    yearly = 1 - (1 - rate) ** (12 / panel.horizon_months)
    consequence = "The ranking of the models still holds, but their probabilities and the banks' profits mean nothing."
    if declared:
        message = f"The file is declared to be a sample in which defaults are oversampled. {consequence}"
        yield Finding("oversampling", None, defaults, message)
    elif declared is None and yearly > _PLAUSIBLE_YEARLY_RATE:
        message = (
            f"{percent(rate)} of the rows default within {count(panel.horizon_months, 'month')}, far more than "
            f"in a real portfolio, so defaulters were probably oversampled. {consequence}"
        )
        yield Finding("oversampling", None, defaults, message, True, OVERSAMPLING_ANSWERS, ("data.oversampled",))


def _bunched(panel: Panel, known: Ints, defaults: Ints) -> Iterator[Finding]:
    rows_in_quiet_periods = known[defaults == 0].sum()
    if rows_in_quiet_periods > 0.75 * known.sum():
        message = (
            f"All the defaults lie in {count(int(np.count_nonzero(defaults)), panel.calendar.unit)} of "
            f"{np.count_nonzero(known)}. Part of a model's AUC may come from telling bad times from good, and not "
            "one firm from another."
        )
        advice = "Rank within periods on the Discrimination page to see how much."
        yield Finding(
            "bunched_defaults", panel.settings.columns["period"], int(rows_in_quiet_periods), message, advice=advice
        )


def unused_weights(panel: Panel, used: Collection[str | None]) -> Iterator[Finding]:
    """Report each column that looks like sampling weights and is not among the `used` ones. Rows are never weighted."""
    table = panel.table
    for column in table.columns:
        if column not in used and _WEIGHT.search(spaced(column)) and not _OF_SOMETHING_ELSE.search(spaced(column)):
            with suppress(InputError):
                weights = panel.firm_periods.select(table.numbers(column))
                given = weights[np.isfinite(weights)]
                if given.size and 0 <= given.min() < given.max():
                    yield _weights_finding(panel, column, weights)


def _weights_finding(panel: Panel, column: str, weights: Floats) -> Finding:
    message = f'"{column}" looks like a column of sampling weights. It is not used: every row counts once.'
    known = (panel.outcome >= 0) & np.isfinite(weights)
    defaulted, weights = panel.outcome[known] == 1, weights[known]
    if not weights[defaulted].any():
        return Finding("weights", column, panel.rows, message)
    plain, weighted = float(defaulted.mean()), float(np.average(defaulted, weights=weights))
    message += f" The default rate is {percent(plain)}, and would be {percent(weighted)} with the weights."
    changes_the_rate = max(plain / weighted, weighted / plain) > _SERIOUS_RATIO
    if not changes_the_rate or panel.settings.data.oversampled is not None:
        return Finding("weights", column, panel.rows, message)
    message += " So PDs and profits describe this sample, and not the book behind it."
    return Finding("weights", column, panel.rows, message, True, OVERSAMPLING_ANSWERS, ("data.oversampled",))
