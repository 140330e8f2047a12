"""A formula's first results, before it is made part of the study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...panel.observations import Observations
from ...panel.variables import Resolver
from ...reading.cells import Labels
from ...words import count, listing, number, percent
from .columns import PanelScope
from .evaluation import evaluate
from .syntax import parse, quote_name

_ROWS = 5
_INPUTS = 3


@dataclass(frozen=True, eq=False)
class Preview:
    """A few example rows and a one-sentence summary of a formula's results."""

    rows: pd.DataFrame
    """The examples as text: the firm and period, the first few inputs, and the result."""
    summary: str
    is_test: bool
    """Whether every known result is 0 or 1, as for a condition."""
    warnings: tuple[str, ...]


def preview(text: str, panel: Observations) -> Preview:
    formula, scope = parse(text), PanelScope(panel, Resolver(panel))
    result = evaluate(formula, scope)
    values = result.values
    missing = values.codes < 0 if isinstance(values, Labels) else np.isnan(values)
    is_test = not isinstance(values, Labels) and not missing.all() and bool(np.isin(values[~missing], (0, 1)).all())
    rows = np.arange(min(_ROWS, panel.rows))
    # The first rows may all be blank, or all fail a test, and would then show nothing of the formula.
    informative = values == 1 if is_test else ~missing
    if np.any(informative) and not np.any(np.asarray(informative)[rows]):
        rows = np.append(rows[:-2], np.flatnonzero(informative)[:2])
    shown = _keys(panel, rows)
    for name in formula.names()[:_INPUTS]:
        shown[name] = _as_text(evaluate(parse(quote_name(name)), scope).values, rows)
    frame = pd.DataFrame({**shown, "= Result": _as_text(values, rows)})
    blanks = f" Missing in {count(missing.sum(), 'row')}." if missing.any() else ""
    summary = "Missing in every row." if missing.all() else f"{_summary(values, is_test)}{blanks}"
    return Preview(frame, summary, is_test, result.warnings)


def _keys(panel: Observations, rows: Ints) -> dict[str, list[str]]:
    mapped, keys = panel.settings.columns, {}
    if "firm" in mapped and len(panel.firm_periods.firm_names):
        keys["Firm"] = panel.firm_periods.firm_names[panel.firm[rows]].tolist()
        if "period" in mapped:
            keys["Period"] = [panel.calendar.label(period) for period in panel.period[rows]]
    return keys


def _as_text(values: Floats | Labels, rows: Ints) -> list[str]:
    if isinstance(values, Labels):
        return [str(values.names[code]) if code >= 0 else number(np.nan) for code in values.codes[rows]]
    return [_format_number(value) for value in values[rows]]


def _format_number(value: float) -> str:
    """Format a number. A whole number gets no thousands separator, as it may be a code or a year."""
    return f"{value:.0f}".replace("-", "−") if value.is_integer() and abs(value) < 1e6 else number(value, 4)


def _summary(values: Floats | Labels, is_test: bool) -> str:
    if isinstance(values, Labels):
        return f"Text: {listing(values.on(np.flatnonzero(values.codes >= 0)).names)}."
    known = np.sort(values[~np.isnan(values)])
    if is_test:
        return f"True in {known.sum():,.0f} of {count(len(known), 'row')} ({percent(known.mean())})."
    low, median, high = (_format_number(known[place]) for place in (0, (len(known) - 1) // 2, -1))
    return f"From {low} to {high}, with a median of {median}."
