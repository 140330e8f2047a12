"""Guesses the column for each field other than the keys and the outcome: accounts, prices, ratios and segments.

Only a known name is accepted, and only if the column's values fit it. Amounts cannot be told apart by values alone, so
a field with no such column is left for the analyst to map.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..panel.fields import FIELDS, Quantity
from ..panel.ratios import DERIVATIONS
from ..reading.table import Table
from .headings import Match, Matches, is_from_orbis
from .keys import Keys

WELL_FILLED = 0.8
"""A column gives way to another, or to a derived value, unless it is filled in this share of the other's rows."""


def guess_figures(table: Table, matches: Matches, keys: Keys) -> dict[str, Match]:
    """Return the column for each field that has one. No column is used twice."""
    taken = keys.columns
    found: dict[str, Match] = {}
    for name, field in FIELDS.items():
        if field.quantity is Quantity.KEY:
            continue
        free = [match for match in matches[name] if match.column not in taken]
        fitting = [match for match in free if _values_fit(table, name, match, keys, matches)]
        if fitting:
            found[name] = _first_well_filled(table, fitting) if field.is_numeric else fitting[0]
            taken.add(found[name].column)
    # Beside no other market equity, a "market value" that differs between firms is the firm's own.
    own = [match for match in matches["market_value"] if match.name == "marketvalue" and match.column not in taken]
    if own and "market_equity" not in found and table.is_numeric(own[0].column):
        found["market_equity"] = own[0]
    for name in list(found):
        if fuller_stand_in(table, name, {field: match.column for field, match in found.items()}):
            del found[name]
    return found


def fuller_stand_in(table: Table, name: str, columns: Mapping[str, str]) -> tuple[str, ...] | None:
    """The mapped fields from which `name` could be derived in far more rows than its own column fills, or None."""
    for derivation in DERIVATIONS.get(name, ()):
        if derivation.needs and columns.keys() >= set(derivation.needs):
            own = _filled(table, columns[name])
            if own < table.rows and own < WELL_FILLED * _filled(table, *(columns[need] for need in derivation.needs)):
                return derivation.needs
    return None


def other_working_capital(table: Table, column: str, matches: Matches) -> Bools:
    """Mark the rows in which a column of working capital is not current assets less current liabilities."""
    assets = next(_amounts(table, matches["current_assets"]), None)
    liabilities = next(_amounts(table, matches["current_liabilities"]), None)
    stated = table.numbers(column)
    if assets is None or liabilities is None:
        # Orbis's is stocks plus debtors less creditors.
        return ~np.isnan(stated) & (is_from_orbis(matches) and "net" not in column.casefold())
    return differs_from_net(stated, assets, liabilities)


def differs_from_net(stated: Floats, assets: Floats, liabilities: Floats) -> Bools:
    """Mark the rows whose working capital differs from current assets less liabilities by more than rounding."""
    with np.errstate(invalid="ignore"):
        differs: Bools = np.abs(stated - (assets - liabilities)) > 0.02 * (np.abs(assets) + np.abs(liabilities))
    return differs


def _amounts(table: Table, matches: list[Match]) -> Iterator[Floats]:
    return (table.numbers(match.column) for match in matches if table.is_numeric(match.column))


def _filled(table: Table, *columns: str) -> int:
    """The number of rows that have a number in every one of the columns."""
    return table.rows - int(np.count_nonzero(np.any([np.isnan(table.numbers(column)) for column in columns], axis=0)))


def _first_well_filled(table: Table, matches: list[Match]) -> Match:
    if len(matches) == 1:
        return matches[0]
    filled = [_filled(table, match.column) for match in matches]
    return next(match for match, own in zip(matches, filled, strict=True) if own >= WELL_FILLED * max(filled))


def _values_fit(table: Table, name: str, match: Match, keys: Keys, matches: Matches) -> bool:
    if not FIELDS[name].is_numeric:
        return True
    if not table.is_numeric(match.column):
        return False
    column = match.column
    # These names have more than one meaning, so the values or the other columns must bear them out.
    tests: dict[str, Callable[[], bool]] = {
        **dict.fromkeys(("marketvalue", "rate", "interestrate"), lambda: _is_shared_by_all_firms(table, column, keys)),
        **dict.fromkeys(("roa", "returnonassets"), lambda: _is_a_fraction(table, column)),
        **dict.fromkeys(("loan", "loans"), lambda: _are_owed(table, column, matches)),
        # Beside a volatility, "equity" may well be the market's value of it.
        "equity": lambda: bool(matches["market_equity"] or not matches["equity_volatility"]),
        "price": lambda: bool(matches["shares_outstanding"] or matches["market_equity"]),
    }
    try:
        if name == "working_capital":
            return bool(other_working_capital(table, column, matches).sum() <= _filled(table, column) / 10)
        return match.name not in tests or tests[match.name]()
    except InputError:
        return False


def _is_shared_by_all_firms(table: Table, column: str, keys: Keys) -> bool:
    """Whether a column has one value a period, as a market's interest rate does and a loan's does not."""
    values = table.numbers(column)
    known = np.flatnonzero(~np.isnan(values))
    period = np.zeros(len(known), int)
    if keys.period:
        period = table.labels(keys.period.column).codes[known] + 1
    last = np.zeros(period.max(initial=0) + 1)
    last[period] = values[known]
    has_several_firms = known.size > np.count_nonzero(np.bincount(period))
    return bool(has_several_firms and (values[known] == last[period]).mean() > 0.9)


def _is_a_fraction(table: Table, column: str) -> bool:
    """Whether a return on assets is small enough to be a fraction, as opposed to a percentage."""
    sizes = np.abs(table.numbers(column))
    return bool(np.count_nonzero(sizes < 0.3) > 2 * np.count_nonzero(sizes >= 0.3))


def _are_owed(table: Table, column: str, matches: Matches) -> bool:
    """Whether "loans" are owed by the firm, as in Orbis's company accounts, and not lent by it, as in a bank's."""
    loans = table.numbers(column)
    for liabilities in _amounts(table, matches["current_liabilities"]):
        return bool(np.count_nonzero(loans <= liabilities * 1.01) >= 0.9 * np.count_nonzero(~np.isnan(loans)))
    return bool(matches["long_term_debt"]) and not matches["deposits"]
