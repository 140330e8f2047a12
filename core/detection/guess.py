"""The study that a file suggests."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from ..panel.fields import FIELDS, Quantity, unit_name
from ..reading.raw_table import StatedUnit
from ..reading.table import Table
from .figures import guess_figures
from .keys import guess_keys, statement_date
from .names import Match, currency_of, match_names, plain_heading
from .outcome import guess_outcome


@dataclass(frozen=True, eq=False)
class Guess:
    """`changes` is merged into the study. `reasons` has a sentence for each field, and for each other key, in it."""

    changes: dict[str, Any]
    reasons: dict[str, str]


def guess(table: Table, file: Table | None = None) -> Guess:
    """The mapping, the reading of the outcome and the units that a table's headings and values suggest.

    Where joins or formulas have added columns to a `file`, its own give the keys, and the outcome if they hold one.
    """
    matches = match_names(table.columns)
    own_matches = matches if file is None else match_names(file.columns)
    own = file or table
    keys = guess_keys(own, own_matches)
    figures = guess_figures(table, matches, keys)
    amounts = [match.column for name, match in figures.items() if FIELDS[name].is_numeric and name != "age"]
    outcome = guess_outcome(own, own_matches, keys, list(filter(own.find, amounts)))
    if file and not outcome.columns:
        outcome = guess_outcome(table, matches, keys, amounts)
    units = _units(figures, own.stated_unit)
    currency = _currency(figures)
    # Under `during` a last period that holds only the firms with late year ends would pass for a whole one.
    dated = None if outcome.settings.get("flag") == "during" else statement_date(own, own_matches, keys)
    chosen = {"firm": keys.firm, "period": dated or keys.period, **outcome.columns, **figures}
    columns = {name: choice for name, choice in chosen.items() if choice}
    changes = {
        "columns": {name: choice.column for name, choice in columns.items()},
        "outcome": outcome.settings,
        "report": currency and {"currency": currency},
    }
    return Guess(
        {name: keys for name, keys in (changes | units.changes).items() if keys},
        {name: choice.reason for name, choice in columns.items()} | outcome.reasons | units.reasons,
    )


def _currency(figures: dict[str, Match]) -> str | None:
    """That of the exposures, or else the only one that the accounts name. Orbis's LCU is each firm's own."""
    named = {name: currency_of(match.column) for name, match in figures.items() if FIELDS[name].is_money}
    found = {named["exposure"]} if named.get("exposure") else set(named.values()) - {None}
    return found.pop() if len(found) == 1 and "LCU" not in found else None


def _units(figures: dict[str, Match], title: StatedUnit | None) -> Guess:
    """The money unit, and the fields that are in another. A heading's unit comes first, then a title's."""
    money = {name: match for name, match in figures.items() if FIELDS[name].is_money}
    under_title = [name for name, match in money.items() if plain_heading(match.column)[1] is None]
    if title:
        money |= {name: replace(money[name], unit=title.size) for name in under_title}
    counted = money | {name: match for name, match in figures.items() if name == "shares_outstanding"}
    stated = Counter(match.unit for match in (money or counted).values() if match.unit)
    changes: dict[str, Any] = {"data": {}}
    reasons = {}
    if stated:
        unit = stated.most_common(1)[0][0]
        source = next(match for match in counted.values() if match.unit == unit)
        implied = source.vendor and source.vendor.money_unit == unit
        says = f"{source.vendor.name} gives amounts" if source.vendor and implied else f'"{source.column}" is'
        changes["data"]["money_unit"] = unit
        # Beside "Assets (kEUR)", "EAD (EUR)" is in whole euros.
        own = {name: match.unit or (1 if currency_of(match.column) else unit) for name, match in counted.items()}
        changes["units"] = {name: its for name, its in own.items() if its != unit}
        reasons["money_unit"] = f"{says} in {unit_name(unit)}."
    if title and not stated:
        changes["data"]["money_unit"] = title.size
    if title and changes["data"]["money_unit"] == title.size:
        reasons["money_unit"] = f'The file says "{title.text}", so amounts are taken to be in {unit_name(title.size)}.'
    vendors = [match.vendor for name, match in money.items() if match.vendor and FIELDS[name].quantity is Quantity.FLOW]
    if vendors and vendors[0].flows:
        changes["data"]["flows"] = vendors[0].flows
        reasons["flows"] = f"That is how {vendors[0].name} gives income."
    return Guess(changes, reasons)
