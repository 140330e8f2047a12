"""The reading of a column of grades as a score.

The order of the grades comes from the analyst's list, from an agency's scale, from their numbers or from the file's own
order of categories.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import Finding, NotApplicable, Remedy
from ..panel.panel import Panel
from ..words import count, listing, quoted
from . import ratings
from .declaration import ModelOutput
from .grades import Grades
from .scores import Direction

MAX_GRADES = 100
RATING_OPTIONS = ("order", "pd_column", "pd_scale", "grade_pds")
"""The options that only a rating has."""
_MAX_SHARE_OFF_SCALE = 0.01
_MAX_SHARE_IN_DEFAULT = 0.05
"""If a larger share of the rows is rated D, then D is probably the fourth of the analyst's own grades."""
_NOTCHED = re.compile(r"\d{1,2} ?[+−–-]")
_CODES_FOR_MISSING = (-999, -99, -9, -1, 88, 98, 99, 999, 9999)


@dataclass(frozen=True, eq=False)
class _Spellings:
    """The distinct texts in a column of grades, and the number of rows that have each."""

    column: str
    texts: list[str]
    rows: Ints

    def off_scale(self, values: Floats) -> Bools:
        """Return which texts get no score from `values`, apart from those that mean "not rated"."""
        rated = np.array([not ratings.is_not_rated(text) for text in self.texts], dtype=bool)
        return np.where(rated, np.isnan(values), False)

    def are_placed_by(self, values: Floats, excused: Bools | bool = False) -> bool:
        """Return whether `values` gives a score to nearly all rated rows. Texts that are `excused` need none.

        Without this test, a bank's own scale of A to E would pass for an agency's and silently lose its worst grade.
        """
        off_scale = self.off_scale(values) & np.logical_not(excused)
        return bool(self.rows[off_scale].sum() <= _MAX_SHARE_OFF_SCALE * self.rows.sum())

    def quoted(self, which: Bools) -> str:
        texts = sorted((self.texts[at] for at in np.flatnonzero(which)), key=ratings.natural_key)
        return quoted(texts)


@dataclass(frozen=True, eq=False)
class _Scale:
    values: Floats
    """The score of each distinct text, or NaN if it is not on the scale."""
    labels: dict[float, str]
    """The label of the grade for each score. A text whose score is not a key here is in no grade."""
    higher_is: Direction = "riskier"
    findings: tuple[Finding, ...] = ()


def holds_grades(panel: Panel, name: str) -> bool:
    """Return whether a column holds ordered categories or notched numbers such as 2-, and so is no plain score."""
    column = panel.resolver.column(name)
    if column is None or (name in panel.settings.columns and panel.is_numeric(name)):
        return False
    if panel.table.order(column) is not None:
        return not panel.table.is_numeric(column)
    if not any(_NOTCHED.fullmatch(cell) for cell in panel.table.first_cells(column, 5000)):
        return False
    texts = [str(text) for text in panel.table.categories(column).names]
    # Accounting systems write a negative amount as 2-, but then there are also larger amounts, or 0.
    numbers = [ratings.numbered(text) for text in texts[: MAX_GRADES + 1]]
    return len(texts) <= MAX_GRADES and all(0.5 < value < 31 for value in numbers if value is not None)


def read_rating(panel: Panel, name: str, order: Sequence[str], higher_is: Direction | None) -> ModelOutput:
    """Read the column `name` as a rating. `order` lists its grades from the safest, or is empty to infer them."""
    labels = panel.labels(name).on(np.arange(panel.rows))
    rows = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1)[1:]
    spellings = _Spellings(name, [str(text) for text in labels.names], rows)
    scale = _scale_from_order(spellings, order) if order else _infer_scale(panel, spellings, higher_is)
    safest_first = sorted(scale.labels, reverse=scale.higher_is == "safer")
    places = {value: place for place, value in enumerate(safest_first)}
    # A blank has the code -1, which picks the appended value.
    place = np.array([*(places.get(value, -1) for value in scale.values), -1], np.int16)[labels.codes]
    unknown = spellings.off_scale(scale.values)
    off_scale = np.append(unknown, False)[labels.codes]
    return ModelOutput(
        np.append(scale.values, np.nan)[labels.codes],
        gaps={
            f"The rating is not on the scale: {spellings.quoted(unknown)}": off_scale,
            "The firm is not rated": ~off_scale,
        },
        higher_is=scale.higher_is,
        grades=Grades(tuple(scale.labels[value] for value in safest_first), place),
        findings=(*scale.findings, *_warn_of_unknown_grades(spellings, unknown)),
    )


def _scale_from_order(spellings: _Spellings, order: Sequence[str]) -> _Scale:
    notch = {ratings.fold(grade): place for place, grade in enumerate(order, 1)}
    found = [
        notch.get(ratings.fold(text)) or notch.get(ratings.fold(ratings.without_watch(text)))
        for text in spellings.texts
    ]
    return _Scale(
        np.array(found, dtype=float),
        dict(enumerate(order, 1)),
        findings=tuple(_warn_of_unsorted_numbers(spellings, order)),
    )


def _infer_scale(panel: Panel, spellings: _Spellings, higher_is: Direction | None) -> _Scale:
    """Order the grades as an agency's letters, as numbers or as the file's categories, or raise `NotApplicable`."""
    name = spellings.column
    if len(spellings.texts) > 50 * MAX_GRADES:
        raise _too_many_grades(name, len(spellings.texts), higher_is)
    notches = np.array([ratings.agency_notch(text) for text in spellings.texts], dtype=float)
    if spellings.are_placed_by(notches):
        return _agency_scale(spellings, notches)
    values = np.array([ratings.numbered(text, higher_is != "safer") for text in spellings.texts], dtype=float)
    if spellings.are_placed_by(values, excused=notches == ratings.DEFAULT_NOTCH):
        written = list(map(ratings.without_watch, spellings.texts))
        findings = tuple(_warn_of_missing_codes(spellings, values))
    elif (categories := panel.table.order(column := panel.resolver.require_column(name))) is not None:
        codes = panel.table.codes(column) or {text: place for place, text in enumerate(categories, 1)}
        rated = {text: code for text, code in codes.items() if not ratings.is_not_rated(text)}
        values = np.array([rated.get(text) for text in spellings.texts], dtype=float)
        written = spellings.texts
        findings = tuple(_warn_of_alphabetical_order(spellings, categories))
    else:
        unplaced = min((spellings.off_scale(known) for known in (notches, values)), key=np.count_nonzero)
        raise NotApplicable(
            f'"{name}" holds {spellings.quoted(unplaced)}, so its grades are neither all numbers nor all an agency\'s '
            "letters, and their order is not known.",
            keys=("models.order",),
            advice="List them in order, safest first.",
        )
    labels = _commonest_spellings(values, written, spellings.rows)
    if len(labels) > MAX_GRADES:
        raise _too_many_grades(name, len(labels), higher_is)
    if higher_is is None:
        lowest, highest = labels[min(labels)], labels[max(labels)]
        raise NotApplicable(
            f'The grades of "{name}" run from {lowest} to {highest}, and which end is risky is never guessed from '
            "the outcomes.",
            [
                Remedy(f"{lowest} is the safest", {"higher_is": "riskier"}),
                Remedy(f"{highest} is the safest", {"higher_is": "safer"}),
            ],
            keys=("models.higher_is",),
            advice="Say which is the safest grade.",
        )
    return _Scale(values, labels, higher_is, findings)


def _agency_scale(spellings: _Spellings, notches: Floats) -> _Scale:
    in_default = notches == ratings.DEFAULT_NOTCH
    letters = list(map(ratings.agency_letters, spellings.texts))
    labels = _commonest_spellings(np.where(in_default, np.nan, notches), letters, spellings.rows)
    if not in_default.any():
        return _Scale(notches, labels)
    rows = int(spellings.rows[in_default].sum())
    message = (
        f'"{spellings.column}" is {spellings.quoted(in_default)} in {count(rows, "row")}, which is how an agency marks '
        "a default. They rank as the riskiest, but are in no grade."
    )
    advice = "If it is a grade of your own, list the grades in order."
    serious = bool(rows > _MAX_SHARE_IN_DEFAULT * spellings.rows.sum())
    finding = Finding("grades", spellings.column, rows, message, serious, keys=("models.order",), advice=advice)
    return _Scale(notches, labels, findings=(finding,))


def _commonest_spellings(values: Floats, written: Sequence[str], rows: Ints) -> dict[float, str]:
    """Return for each score the text with which most rows write it."""
    return {float(values[at]): written[at] for at in np.argsort(rows, kind="stable") if not np.isnan(values[at])}


def as_plain_score(higher_is: Direction | None) -> Remedy:
    changes = {"scale": "score", "higher_is": higher_is or "riskier"} | dict.fromkeys(RATING_OPTIONS)
    return Remedy("Use it as a plain score", changes)


def _too_many_grades(name: str, distinct: int, higher_is: Direction | None) -> NotApplicable:
    return NotApplicable(
        f'"{name}" has {count(distinct, "value")}, and a rating has at most {MAX_GRADES} grades.',
        [as_plain_score(higher_is)],
        keys=("models.scale",),
    )


def _warn_of_unsorted_numbers(spellings: _Spellings, order: Sequence[str]) -> Iterator[Finding]:
    """Warn if numbered grades are listed neither rising nor falling, as when sorting as text gives 1, 10, 11, 2."""
    steps = np.diff(np.round(np.array([ratings.numbered(grade) for grade in order], dtype=float)))
    if not np.isnan(steps).any() and (steps > 0).any() and (steps < 0).any():
        message = (
            f'The grades of "{spellings.column}" are numbers, but are listed neither rising nor falling: '
            f"{listing(order)}. They are ranked as listed."
        )
        advice = "If that is a slip, clear the list and name the risky end."
        yield Finding(
            "grades", spellings.column, int(spellings.rows.sum()), message, True, keys=("models.order",), advice=advice
        )


def _warn_of_unknown_grades(spellings: _Spellings, unknown: Bools) -> Iterator[Finding]:
    if rows := int(spellings.rows[unknown].sum()):
        message = (
            f'"{spellings.column}" holds {spellings.quoted(unknown)} in {count(rows, "row")}, which is not on the '
            "rating's scale. Those rows have no score, and no model is compared on them."
        )
        advice = "If it is a grade, add it to the order of the grades."
        serious = bool(rows > _MAX_SHARE_OFF_SCALE * spellings.rows.sum())
        yield Finding("grades", spellings.column, rows, message, serious, keys=("models.order",), advice=advice)


def _warn_of_missing_codes(spellings: _Spellings, values: Floats) -> Iterator[Finding]:
    """Warn of a grade that looks like a code for "not rated", such as 99 on a scale of 1 to 12."""
    is_code = np.isin(values, _CODES_FOR_MISSING)
    for at in np.flatnonzero(is_code):
        if not (np.abs(values[~is_code] - values[at]) < 1.5).any():
            rows, name = int(spellings.rows[at]), spellings.column
            message = (
                f'"{name}" is {spellings.texts[at]} in {count(rows, "row")}, far from its other grades. That looks '
                "like a code for not rated, and it now counts as a grade."
            )
            advice = "If so, treat it as missing."
            remedy = Remedy("Treat it as missing", {"data": {"missing_values_in": {name: [int(values[at])]}}})
            yield Finding(
                "missing_code", name, rows, message, True, (remedy,), ("data.missing_values_in",), advice=advice
            )


def _warn_of_alphabetical_order(spellings: _Spellings, categories: Sequence[str]) -> Iterator[Finding]:
    """Warn if the file orders grades that are words by the alphabet.

    Stata and R order categories that way by default, which suits A to E or R1 to R5, but not words.
    """
    words = any(len(text.rstrip("0123456789 ")) > 2 for text in categories)
    one_stem = len({text.rstrip("0123456789 ") for text in categories}) == 1
    numbered = all(text[:1].isdigit() for text in categories)
    natural = list(categories) == sorted(categories, key=ratings.natural_key) and (one_stem or numbered or not words)
    if len(categories) > 2 and list(categories) == sorted(categories) and not natural:
        message = (
            f'The file orders the grades of "{spellings.column}" by the alphabet: {listing(categories)}. They are '
            "ranked so."
        )
        advice = "If that is not their order of risk, list them in order, safest first."
        yield Finding(
            "grades", spellings.column, int(spellings.rows.sum()), message, True, keys=("models.order",), advice=advice
        )
