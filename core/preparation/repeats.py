"""Handling duplicates: rows that share a firm and a period."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..errors import Finding, InputError, Remedy
from ..panel.rows import FirmPeriods
from ..panel.settings import PanelSettings
from ..reading.cells import Labels
from ..reading.table import Table
from ..words import count, listing
from .formulas.syntax import combine_conditions, quote_name, quote_text

_DUPLICATE_RULES = {"first": "Keep the first", "last": "Keep the last", "drop": "Drop them all"}
_COLUMNS_SEARCHED = 60
_MAX_CODES = 8
_FEW_REPEATS = 10


@dataclass(frozen=True, eq=False)
class RepeatExplanation:
    """A sentence on how repeated rows differ, and the ways to choose among them."""

    sentence: str
    choices: dict[str, str]
    """For each button's label, the condition that keeps one kind of row."""


class _Candidate(NamedTuple):
    """A column that tells repeated rows apart. The best candidate sorts first."""

    offers_no_choice: bool
    is_numeric: bool
    negated_share: float
    position: int
    column: str


def without_repeats(rows: FirmPeriods, table: Table, settings: PanelSettings) -> FirmPeriods:
    """Keep at most one row for each firm and period, by the study's rule. Under "refuse", raise `InputError`."""
    same = (rows.firm[1:] == rows.firm[:-1]) & (rows.period[1:] == rows.period[:-1])
    if not same.any():
        return rows
    rule = settings.data.duplicates
    if rule == "refuse":
        raise _repeats_error(rows, np.flatnonzero(same), table, settings)
    has_later, has_earlier = np.append(same, False), np.append(False, same)
    dropped = {"first": has_earlier, "last": has_later, "drop": has_earlier | has_later}[rule]
    kept = "none of them is kept" if rule == "drop" else f"the {rule} of each is kept"
    repeats = int((has_earlier | has_later).sum())
    message = f"{count(repeats, 'row')} share a firm and a {rows.calendar.unit}, and {kept}."
    serious = _are_most_rows(rows, np.flatnonzero(same), table, settings)
    advice = ""
    if serious:
        message += f" That discards {dropped.sum():,} of {count(len(rows), 'row')}."
        advice = "Check the firm and the period."
    finding = Finding("duplicates", None, repeats, message, serious, advice=advice)
    rows = rows.without(dropped, "Repeated firm and period").with_findings(finding)
    if not len(rows):
        raise InputError(
            "Every row repeats another's firm and period, so dropping them leaves none. Check the firm and the "
            "period, or keep the first or the last of each.",
            _duplicate_remedies()[:2],
            ("columns.firm", "columns.period", "data.duplicates"),
        )
    return rows


def _duplicate_remedies() -> list[Remedy]:
    return [Remedy(label, {"data": {"duplicates": rule}}) for rule, label in _DUPLICATE_RULES.items()]


def _are_most_rows(rows: FirmPeriods, repeated: Ints, table: Table, settings: PanelSettings) -> bool:
    """Whether so many rows repeat another that the firm or the period is more likely wrong than the file.

    `repeated` has the position of each row whose successor repeats it. Rows of different days within one period do
    not count, because keeping the last of those is a sound way to thin a daily file.
    """
    if "period" in settings.columns:
        written_as = table.labels(settings.columns["period"]).codes
        repeated = repeated[written_as[rows.table_rows[repeated]] == written_as[rows.table_rows[repeated + 1]]]
    return len(repeated) > max(_FEW_REPEATS, len(rows) / 2)


def _wrong_keys_error(
    rows: FirmPeriods, repeated: Ints, settings: PanelSettings, seen: str, choices: Sequence[Remedy] = ()
) -> InputError:
    """The error for a file in which most rows repeat. It does not offer to discard them."""
    cure = "Map the period, or choose another column for the firm."
    if "period" in settings.columns:
        cure = "Choose another column for the firm or the period."
    message = (
        f"{seen} Keeping one row of each would discard {len(repeated):,} of {count(len(rows), 'row')}, so "
        f'"{settings.columns["firm"]}" may only group the firms, as a sector or a lender does. {cure}'
    )
    remedies = [*choices, Remedy("Each row is a firm of its own", {"columns": {"firm": None}})]
    keys = ("columns.firm", "columns.period")
    if choices:
        return InputError(message, remedies, (*keys, "data.rows"))
    return InputError(message, remedies, keys)


def _repeats_error(rows: FirmPeriods, repeated: Ints, table: Table, settings: PanelSettings) -> InputError:
    first, firms = repeated[0], len(np.unique(rows.firm[repeated]))
    name = rows.firm_names[rows.firm[first]]
    earlier, later = rows.table_rows[first : first + 2]
    places = f"rows {table.line(earlier)} and {table.line(later)}"
    if table.raw.parts:
        places = f"{table.raw.place(earlier)} and {table.raw.place(later)}"
    subject = f"{count(firms, 'firm')} {'has' if firms == 1 else 'have'} more than one row"
    are_most_rows = _are_most_rows(rows, repeated, table, settings)
    if "period" not in settings.columns:
        seen = f"{subject}, the first being {name}, and no period is mapped to tell the rows apart."
        if are_most_rows:
            return _wrong_keys_error(rows, repeated, settings, seen)
        message = f"{seen} Map the period, or choose which row to keep."
        return InputError(message, _duplicate_remedies(), ("columns.period", "columns.firm", "data.duplicates"))
    # To choose rows by their outcome or by an amount would bias the sample.
    mapped = set(map(table.find, settings.columns.values()))
    free = [column for column in table.columns if column not in mapped]
    explanation = explain_repeats(
        table, rows.table_rows[repeated], rows.table_rows[repeated + 1], free, settings.data.rows
    )
    choices = [Remedy(label, {"data": {"rows": condition}}) for label, condition in explanation.choices.items()]
    seen = (
        f"{subject} for one {rows.calendar.unit}, the first being {name} in {rows.calendar.label(rows.period[first])} "
        f'({places}). The firm is read from "{settings.columns["firm"]}".'
    )
    if are_most_rows and len(repeated) > 0.8 * len(rows):
        return _wrong_keys_error(rows, repeated, settings, seen)
    if are_most_rows:
        # A vendor may give each statement in three or four formats.
        return _wrong_keys_error(rows, repeated, settings, f"{seen} {explanation.sentence}".strip(), choices)
    return InputError(
        f"{seen} {explanation.sentence}Each would count as a forecast of its own. "
        "Remove them from the file, or choose which to keep.",
        [*choices, *_duplicate_remedies()],
        ("data.rows", "data.duplicates") if choices else ("data.duplicates",),
    )


def explain_repeats(
    table: Table, earlier: Ints, later: Ints, columns: Sequence[str], chosen: str | None
) -> RepeatExplanation:
    """Find the one of `columns` that best tells repeated rows apart, such as Compustat's `indfmt`.

    `earlier` and `later` hold the table's row indices of each repeated pair. `chosen` is the condition that already
    selects the table's rows, which the offered conditions extend.
    """
    found: list[_Candidate] = []
    are_common = len(later) >= table.rows / 20
    for column in columns[:_COLUMNS_SEARCHED]:
        is_numeric, is_code = table.is_numeric(column), _holds_codes(table, column)
        if not is_numeric or (is_code and are_common):
            codes = table.labels(column).codes
            share = np.mean((codes[earlier] != codes[later]) & (codes[earlier] >= 0) & (codes[later] >= 0))
            # A format is text with one usual value. Any other column may differ in a few stray repeats by chance.
            is_format = is_code and not is_numeric and np.bincount(codes + 1).max() >= (table.rows - len(later)) / 2
            if share >= (0.25 if is_format else 1):
                offers_choice = is_format or (is_code and are_common)
                found.append(_Candidate(not offers_choice, is_numeric, -float(share), len(found), column))
    if not found:
        return RepeatExplanation("", {})
    best = min(found)
    labels = table.labels(best.column)
    values = listing(labels.on(np.append(earlier, later)).names, most=4)
    which = "them" if best.negated_share == -1 else "some of them"
    sentence = f'The column "{best.column}" tells {which} apart ({values}). '
    if best.offers_no_choice:
        return RepeatExplanation(sentence, {})
    return RepeatExplanation(sentence, _choices(best.column, labels, chosen))


def _choices(column: str, labels: Labels, chosen: str | None) -> dict[str, str]:
    rows, choices = labels.counts, {}
    for code in np.argsort(-rows, kind="stable"):
        test = f"{quote_name(column)} == {quote_text(labels.names[code])}"
        label = f"Keep {column} = {labels.names[code]} ({count(rows[code], 'row')})"
        choices[label] = test if chosen is None else combine_conditions(chosen, test)
    return choices


def _holds_codes(table: Table, column: str) -> bool:
    if "`" in column or len(set(table.first_cells(column))) > _MAX_CODES + 1:
        return False
    names = table.labels(column).names
    if table.is_numeric(column):
        return len(names) <= min(_MAX_CODES, table.rows / 2) and all(map(str.isdigit, names))
    return len(names) <= _MAX_CODES and not any("'" in name and '"' in name for name in names)
