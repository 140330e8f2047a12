"""Guesses a study from a panel's file, and words the caveat on an error that rests on such a guess."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from ..panel.fields import FIELDS, Quantity, phrase_of, unit_name
from ..reading.raw_table import StatedUnit
from ..reading.table import Table
from ..words import listing
from .figures import guess_figures
from .headings import Match, currency_of, match_names, plain_heading
from .keys import guess_keys, statement_date
from .outcome import guess_outcome


@dataclass(frozen=True, eq=False)
class Guess:
    """The part of a study that a file suggests."""

    changes: dict[str, Any]
    """The tables and keys to merge into the study, such as `{"columns": {"firm": "gvkey"}}`."""
    reasons: dict[str, str]
    """A sentence of explanation for each guessed field, and for the other guessed keys."""


def guess(table: Table, file: Table | None = None) -> Guess:
    """Guess a panel's column mapping, the reading of its outcome and its units, from its headings and values.

    If joins or formulas have added columns, `table` has them all and `file` has only the original ones. The firm and
    the period then come from `file`, and so does the outcome if `file` holds one.
    """
    matches = match_names(table.columns)
    own = file or table
    own_matches = matches if file is None else match_names(file.columns)
    keys = guess_keys(own, own_matches)
    figures = guess_figures(table, matches, keys)
    amounts = [match.column for name, match in figures.items() if FIELDS[name].is_numeric and name != "age"]
    outcome = guess_outcome(own, own_matches, keys, list(filter(own.find, amounts)))
    if file and not outcome.columns:
        outcome = guess_outcome(table, matches, keys, amounts)
    period = keys.period
    # Under `during` a last period that holds only the firms with late year ends would pass for a whole one.
    if outcome.settings.get("flag") != "during":
        period = statement_date(own, own_matches, keys) or period
    chosen = {"firm": keys.firm, "period": period, **outcome.columns, **figures}
    columns = {name: choice for name, choice in chosen.items() if choice}
    units, currency = _units(figures, own.stated_unit), _currency(figures)
    changes = {
        "columns": {name: choice.column for name, choice in columns.items()},
        "outcome": outcome.settings,
        "report": {"currency": currency} if currency else {},
        **units.changes,
    }
    reasons = {name: choice.reason for name, choice in columns.items()} | outcome.reasons | units.reasons
    return Guess({name: values for name, values in changes.items() if values}, reasons)


def caveat(columns: Mapping[str, str], error: InputError) -> str:
    """A sentence to append to an error that rests on guessed columns, or "" if it rests on none.

    `columns` maps each guessed field to its column. An error rests on a column if it quotes the column, or lists its
    field among the study's keys that would set it right.
    """
    guessed = [
        f'"{column}" is the {phrase_of(field)}'
        for field, column in columns.items()
        if f'"{column}"' in error.message or f"columns.{field}" in error.keys
    ]
    if not guessed:
        return ""
    return f" This rests on the guess that {listing(guessed)}, so check that first."


def _currency(figures: dict[str, Match]) -> str | None:
    """The currency of the exposures, or else the only one that the accounts name.

    Orbis's LCU stands for each firm's local currency, and so counts as none.
    """
    named = {name: currency_of(match.column) for name, match in figures.items() if FIELDS[name].is_money}
    found = {named["exposure"]} if named.get("exposure") else set(named.values()) - {None}
    if len(found) != 1 or "LCU" in found:
        return None
    return found.pop()


def _units(figures: dict[str, Match], title: StatedUnit | None) -> Guess:
    """Guess the money unit and the fields that are in another: from their headings, or else the title or the vendor."""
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
        says = f'"{source.column}" is'
        if source.vendor and source.vendor.money_unit == unit:
            says = f"{source.vendor.name} gives amounts"
        changes["data"]["money_unit"] = unit
        # Beside "Assets (kEUR)", "EAD (EUR)" is in whole euros.
        own = {name: match.unit or (1 if currency_of(match.column) else unit) for name, match in counted.items()}
        changes["units"] = {name: own_unit for name, own_unit in own.items() if own_unit != unit}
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
