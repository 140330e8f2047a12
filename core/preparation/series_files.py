"""Reading a file of market values, prices or rates by date, in wide or long layout, into a `Series`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..detection import vocabulary
from ..detection.headings import match_names, plain_heading
from ..detection.series_layout import SeriesLayout, find_layout
from ..errors import Finding, InputError, Remedy
from ..panel.calendar import days, firm_time_key
from ..panel.fields import FIELDS, unit_name
from ..panel.rows import FirmPeriods
from ..panel.series import Series
from ..panel.settings import PanelSettings
from ..reading.table import Table
from ..words import count, listing, number
from . import splits

_ITEM_NAMES = (*chain(*vocabulary.SERIES_VALUES.values()), *vocabulary.RETURNS, *vocabulary.SPLIT_FACTORS)
_THOUSANDS = ("dlycap", "mthcap", "totval", "dlytotval", "mthtotval", "wc08001")
_DATASTREAM_MILLIONS = re.compile(r"\(MVC?\)")


@dataclass(frozen=True, eq=False)
class SeriesReading:
    series: Series
    findings: tuple[Finding, ...]


def read_series(key: str, table: Table, rows: FirmPeriods, settings: PanelSettings) -> SeriesReading:
    """The series that the study names under `files.<key>`, in the panel's units and with its firms' codes."""
    if "period" not in settings.columns:
        raise InputError("A series needs the date of each forecast. Map the period.", keys=("columns.period",))
    layout = find_layout(key, table, rows, settings, _ITEM_NAMES)
    item = _value_item(key, layout, settings)
    unit, unit_findings = _stated_unit(key, layout, item, settings)
    if unit:
        scale = unit / settings.data.money_unit
    elif key in FIELDS:
        scale = settings.scale(key, series=True)
    else:
        scale = 1.0
    cells = layout.values(item, scale)
    values = np.abs(cells) if key == "share_price" else cells
    usable = _usable(key, layout, values)
    series = replace(_series(layout, values, usable), unit=unit)
    findings = [*table.findings(filter(None, layout.items[item])), *layout.findings, *unit_findings]
    findings += _report_returns_given_as_levels(key, table, cells)
    if key == "market_equity" and item in _named(layout, set(vocabulary.SERIES_VALUES["share_price"]) - {"value"}):
        message = (
            f'In {table.name}, "{item}" names the price of one share, but is read as the market value of the whole '
            "firm."
        )
        advice = "If it is a price, give the file as the share price, and map the shares outstanding."
        findings.append(Finding("series", item, table.rows, message, True, keys=("files.share_price",), advice=advice))
    unexplained_steps = series.same_firm
    adjustment = _split_adjustment(layout, series, usable) if key == "share_price" else None
    if adjustment:
        source, growth = adjustment
        unexplained_steps = np.isnan(growth)
        if source != item:
            series = replace(series, adjusted=splits.compounded(series, growth))
            message = f'In {table.name}, returns and volatility allow for splits by "{source}". The price is "{item}".'
            findings.append(Finding("splits", source, len(usable), message))
    if series.firm is not None and series.per_year >= 12:
        findings += _report_likely_splits(key, table, series, unexplained_steps, rows)
    return SeriesReading(series, tuple(findings))


def _series(layout: SeriesLayout, values: Floats, usable: Ints) -> Series:
    return Series(None if layout.firm is None else layout.firm[usable], layout.dates[usable], values[usable])


def _usable(key: str, layout: SeriesLayout, values: Floats) -> Ints:
    """The indices of the cells with a valid value, a date and a firm of the panel, sorted by firm and date."""
    is_usable = np.isfinite(values) & ~np.isnat(layout.dates) & ((values > 0) | (key == "risk_free_rate"))
    usable = np.flatnonzero(is_usable if layout.firm is None else is_usable & (layout.firm >= 0))
    if not len(usable):
        message = f"{layout.table.name} has no row with both a date and a positive value. Check the file."
        raise InputError(message, keys=(f"files.{key}",))
    usable = _in_order(key, layout, values, usable)
    return usable if layout.firm is None else usable[_series(layout, values, usable).on_trading_days()]


def _in_order(key: str, layout: SeriesLayout, values: Floats, usable: Ints) -> Ints:
    """Sort the `usable` indices by firm and date, and drop exact repeats. Raise `InputError` on conflicting values."""
    keys = firm_time_key(None if layout.firm is None else layout.firm[usable], days(layout.dates[usable]))
    if (keys[1:] > keys[:-1]).all():
        return usable
    order = np.argsort(keys, kind="stable")
    usable, repeats = usable[order], np.diff(keys[order]) == 0
    clashes = repeats & (np.diff(values[usable]) != 0)
    if clashes.any():
        raise InputError(
            f"{layout.table.name} has two different values for one date in {count(clashes.sum(), 'place')}, "
            f"the first on {layout.dates[usable[clashes.argmax()]]}. Keep one value per "
            f"{'date' if layout.firm is None else 'firm and date: add up the classes of shares, or choose one'}.",
            keys=(f"files.{key}",),
        )
    return np.compress(np.append(True, ~repeats), usable)


def _named(layout: SeriesLayout, names: Iterable[str]) -> list[str]:
    """The layout's items (its columns of values) that have one of these names, in the order of the names."""
    items = {plain_heading(item)[0]: item for item in reversed(list(layout.items))}
    return [items[name] for name, _ in map(plain_heading, names) if name in items]


def _value_item(key: str, layout: SeriesLayout, settings: PanelSettings) -> str:
    named = _named(layout, (settings.columns.get(key, key), *vocabulary.SERIES_VALUES[key]))
    if not named:
        named = [match.column for match in match_names(list(layout.items)).get(key, ())]
    if named:
        return named[0]
    table, numeric = layout.table, list(filter(layout.is_numeric, layout.items))
    if len(numeric) != 1:
        held = f"numbers in {listing(numeric)}" if numeric else "no column of numbers"
        raise InputError(f'{table.name} has {held}. Name the column of its values "{key}".', keys=(f"files.{key}",))
    return numeric[0]


def _stated_unit(
    key: str, layout: SeriesLayout, item: str, settings: PanelSettings
) -> tuple[float | None, list[Finding]]:
    """The money unit that a heading or a vendor's code gives a series, and any findings about it.

    The unit is None if there is none, if the study sets its own, or if the panel's unit is not stated.
    """
    name, unit = plain_heading(item)
    table, heading = layout.table, layout.heading(item)
    if not unit and name in _THOUSANDS:
        unit = 1e3
    elif not unit and _DATASTREAM_MILLIONS.search(heading):
        unit = 1e6
    is_given = f"{key}_series" in settings.units or (key in settings.units and key not in settings.columns)
    if key not in ("market_equity", "market_value") or is_given or unit is None:
        return None, []
    seen, keys = f'In {table.name}, "{item}" is in {unit_name(unit)}', (f"units.{key}_series",)
    if settings.data.money_unit == 1:
        # The accounts may be in whole units, or in any other that the study has had no need to name.
        message = f"{seen}, but is not converted, as the panel's money unit is not set."
        advice = "Say which unit the panel uses."
        remedy = Remedy("The panel is in whole currency units", {"units": {f"{key}_series": unit}})
        return None, [
            Finding("units", item, table.rows, message, True, (remedy,), ("data.money_unit", *keys), advice=advice)
        ]
    if unit == settings.data.money_unit:
        return unit, []
    message = f"{seen}, and is converted to the panel's {unit_name(settings.data.money_unit)}."
    return unit, [Finding("units", item, table.rows, message, keys=keys)]


def _report_returns_given_as_levels(key: str, table: Table, cells: Floats) -> Iterator[Finding]:
    sample = cells[:: len(cells) // 100_000 + 1]
    sample = sample[np.isfinite(sample) & (sample != 0)]
    # CRSP's minus sign marks a price with no trade, but then the price keeps its size from day to day.
    if key != "risk_free_rate" and len(sample) > 10 and 0.3 < (sample < 0).mean() < 0.7:
        sizes = np.abs(cells[np.isfinite(cells) & (cells != 0)][:100_000])
        if np.median(np.abs(np.diff(np.log(sizes)))) > 0.5:
            message = f"{table.name} seems to hold returns, as about half of its values are negative."
            message += " Give prices or market values instead."
            yield Finding("series", None, table.rows, message, True, keys=(f"files.{key}",))


def _split_adjustment(layout: SeriesLayout, prices: Series, usable: Ints) -> tuple[str, Floats] | None:
    """The name of a column that reveals stock splits, and the split-adjusted growth of each step, or None.

    The growth is NaN at the steps about which the column says nothing.
    """
    for item in _named(layout, vocabulary.ADJUSTED_PRICES):
        adjusted = layout.values(item)[usable]
        growth = np.exp(np.diff(np.log(np.where(adjusted > 0, adjusted, np.nan))))
        if np.isfinite(growth).any():
            return item, growth
    for item in _named(layout, vocabulary.RETURNS):
        are_logs = item in _named(layout, vocabulary.LOG_RETURNS)
        stated = splits.growth_from_returns(prices, layout.values(item)[usable], are_logs)
        if stated is not None:
            return item, stated
    for item in _named(layout, vocabulary.SPLIT_FACTORS):
        factors = layout.values(item)[usable]
        if np.isfinite(factors).any():
            return item, splits.growth_from_factors(prices, factors)
    for item in filter(layout.is_numeric, filter(splits.may_adjust, layout.items)):
        stated = splits.growth_from_any(prices, layout.values(item)[usable])
        if stated is not None:
            return item, stated
    return None


def _report_likely_splits(
    key: str, table: Table, series: Series, unexplained_steps: Bools, rows: FirmPeriods
) -> Iterator[Finding]:
    # A split moves a market value only where the count of shares is stale, so there it takes more to suspect one.
    found = splits.likely_splits(series, min_sds=5 if key == "share_price" else 8)
    found = found[unexplained_steps[found - 1]]
    if series.firm is None or not len(found):
        return
    values = series.values
    jumps = (
        f"{rows.firm_names[series.firm[at]]} on {series.dates[at]} ({number(values[at - 1])} to {number(values[at])})"
        for at in found
    )
    cure = "use adjusted prices, or add a column of returns or adjustment factors"
    message = (
        f"In {table.name}, {count(len(found), 'jump looks', 'jumps look')} like a stock split: "
        f"{listing(jumps, most=4)}. Each is counted as a true gain or loss, which inflates the volatility for a year."
    )
    advice = f"If it is a split, {cure if key == 'share_price' else 'correct the count of shares behind these values'}."
    yield Finding(
        "splits", None, len(found), message, key == "share_price" and splits.are_common(series, found), advice=advice
    )
