"""The search for the analyst's own rating or PD among a panel's columns. It never looks at the outcomes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..detection.headings import words_of
from ..errors import InputError
from ..panel.panel import Panel
from ..reading.table import Table
from ..stats.ranks import Ranks, spearman
from . import master_scale, ratings
from .catalogue import parse_model
from .declaration import RESERVED_NAMES
from .grades import Grades
from .lineup import Entry
from .master_scale import PdScale, pds_of
from .rating_column import MAX_GRADES
from .scores import Scores
from .scoring import score

_GRADE = {"grade", "grades", "rating", "ratings", "notch", "orr", "crr", "ratingklasse", "risikoklasse", "bonitat"}
_RISK_CLASS = {"class", "band", "bucket", "category", "tier"}
_ABOUT_A_GRADE = {"date", "agency", "outlook", "action", "change", "id", "flag", "reason", "next", "status", "type"}
_OURS = {"internal", "own", "final", "obligor", "borrower", "current"}
_OTHERS = {"external", "sp", "moody", "moodys", "fitch", "dbrs", "previous", "prior", "prev", "last", "lifetime", "lgd"}
_COLUMNS_PROBED = 200
_ROWS_COMPARED = 200_000
_MIN_CORRELATION = 0.8
"""PDs are taken to belong to a rating if their rank correlation with its grades is at least this high."""


@dataclass(frozen=True, eq=False)
class RatingOffer:
    """A column that looks like the analyst's own rating or PD, which the dashboard offers to add as a model."""

    column: str
    readings: tuple[tuple[Entry, Scores], ...]
    """The ways to read the column, each as a model's entry with its scores.

    There are two if either end of the scale may be the safe one, and none if the order of the grades is unknown.
    """
    sheet: str | None = None
    """The sheet of the workbook on which the rating's master scale was found, if any."""

    @property
    def scale(self) -> str:
        return str(self.readings[0][0]["scale"]) if self.readings else "rating"


def find_own_ratings(panel: Panel, sheets: Mapping[str, Table]) -> tuple[RatingOffer, ...]:
    """Return an offer for each unmapped column that looks like a rating or a PD, with the likeliest first.

    A column of PDs is offered by itself only if it belongs to no rating. `sheets` may hold a master scale.
    """
    table = panel.table
    taken = set(map(table.find, panel.settings.columns.values()))
    free = sorted(
        (name for name in table.columns if name not in taken and panel.resolver.column(name)), key=_heading_rank
    )
    pds: dict[str, PdScale] = {}
    for column in filter(master_scale.names_a_pd, free):
        with suppress(InputError):
            if scale := master_scale.scale_of(table, column):
                pds[column] = scale
    probed = set(table.columns[:_COLUMNS_PROBED])
    graded = [name for name in free if _names_grades(name) or (name in probed and _holds_agency_letters(table, name))]
    offers = [offer for column in graded if column not in pds for offer in _rating_offers(panel, column, pds, sheets)]
    paired = {entry.get("pd_column") for offer in offers for entry, _ in offer.readings}
    for column in (column for column in pds if column not in paired):
        entry = _entry(column, scale=pds[column], higher_is="riskier")
        offers.append(RatingOffer(column, ((entry, _scored(panel, entry)),)))
    return tuple(sorted(offers, key=lambda offer: _heading_rank(offer.column)[0]))


def grades_in(panel: Panel, column: str) -> list[str]:
    """Return the distinct grades that a column holds, with numbers sorted as numbers.

    Watch marks are removed, except on a scale of words such as Pass, Pass/Watch and Doubtful, where they are grades.
    """
    texts = [str(text).strip() for text in panel.labels(column).on(np.arange(panel.rows)).names[: 10 * MAX_GRADES]]
    rated = [text for text in texts if not ratings.is_not_rated(ratings.without_watch(text))]
    plain = list(map(ratings.without_watch, rated))
    in_words = any(re.search(r"[^\W\d]{4}", grade) and not ratings.agency_notch(grade) for grade in plain)
    distinct = {ratings.fold(grade): grade for grade in (rated if in_words else plain)}
    return sorted(distinct.values(), key=ratings.natural_key)


def rating_entry(column: str, **options: Any) -> Entry:
    """Return the `[[models]]` entry that reads this column as a rating."""
    return _entry(column, scale="rating", **options)


def _entry(column: str, **options: Any) -> Entry:
    name = f"Our {column}" if column.strip().lower() in RESERVED_NAMES else column
    return {"name": name, "kind": "column", "column": column, **options}


def _heading_rank(heading: str) -> tuple[bool, bool]:
    """Return a sort key that puts headings such as "internal" first, and those such as "external" or "prior" last."""
    words = set(words_of(heading.replace("&", "")))
    return bool(words & _OTHERS), not words & _OURS


def _names_grades(heading: str) -> bool:
    words = set(words_of(heading))
    if words & _ABOUT_A_GRADE:
        return False
    names_risk_class = bool(words & {"risk", "credit"}) and bool(words & _RISK_CLASS)
    return bool(words & _GRADE) or names_risk_class


def _holds_agency_letters(table: Table, column: str) -> bool:
    cells = {cell for cell in table.first_cells(column) if cell and not ratings.is_not_rated(cell)}
    return len(cells) > 2 and any(len(cell) > 2 for cell in cells) and all(map(ratings.agency_notch, cells))


def _scored(panel: Panel, entry: Entry) -> Scores:
    return score(panel, parse_model(entry))


def _rating_offers(
    panel: Panel, column: str, pds: Mapping[str, PdScale], sheets: Mapping[str, Table]
) -> Iterator[RatingOffer]:
    """Yield at most one offer for a column of grades, with the first source of PDs that agrees with its grades."""
    grades = grades_in(panel, column)
    if not 1 < len(grades) <= MAX_GRADES:
        return
    orders = _possible_orders(panel, column, grades)
    # Any order serves to tell the rows' grades apart.
    placed = _scored(panel, rating_entry(column, **(orders[0] if orders else {"order": grades})))
    if placed.grades is None:
        return
    for sheet, source in _pd_sources(placed.grades.labels, pds, sheets):
        rows = _graded_pds(panel, placed.grades, source)
        typical = rows.groupby("place")["pd"].median()
        if orders:
            agreement = _rank_correlation(rows["place"], rows["pd"])
            order = orders[-1] if agreement < 0 and len(orders) == 2 else orders[0]
            matches_pds = (abs(agreement) if len(orders) == 2 else agreement) >= _MIN_CORRELATION
        else:
            order = {"order": [grades[place] for place in typical.sort_values(kind="stable").index]}
            agreement = _rank_correlation(rows["place"].map(typical), rows["pd"])
            matches_pds = len(typical) == len(grades) and agreement >= _MIN_CORRELATION
        if not matches_pds:
            continue
        entry = rating_entry(column, **order, **source)
        yield RatingOffer(column, ((entry, _scored(panel, entry)),), sheet)
        return
    entries = [rating_entry(column, **order) for order in orders]
    yield RatingOffer(column, tuple((entry, _scored(panel, entry)) for entry in entries))


def _possible_orders(panel: Panel, column: str, grades: Sequence[str]) -> list[Entry]:
    """Return the options for each plausible order of the grades.

    An agency's letters have one order. Numbers, and labels that can be sorted, may run either way. Other labels have
    none.
    """
    lettered = all(len(grade) == 1 for grade in grades) and grades[0].isalpha()
    if not lettered and not _scored(panel, rating_entry(column)).failure:
        return [{}]
    if not lettered and not _scored(panel, rating_entry(column, higher_is="riskier")).failure:
        return [{"higher_is": "riskier"}, {"higher_is": "safer"}]
    counted = all(any(letter.isdigit() for letter in grade) or len(grade.rstrip("+-")) == 1 for grade in grades)
    return [{"order": list(grades)}, {"order": list(grades[::-1])}] if counted else []


def _pd_sources(
    grades: Sequence[str], pds: Mapping[str, PdScale], sheets: Mapping[str, Table]
) -> Iterator[tuple[str | None, Entry]]:
    """Yield each possible source of a rating's PDs, as its sheet (None for a column) and the options that read it."""
    for column, scale in pds.items():
        yield None, {"pd_column": column, "pd_scale": scale}
    for name, sheet in sheets.items():
        with suppress(InputError):
            if any(map(master_scale.names_a_pd, sheet.columns)):
                yield name, {"grade_pds": master_scale.read_master_scale(sheet, grades)}


def _graded_pds(panel: Panel, grades: Grades, source: Entry) -> pd.DataFrame:
    """Return the grade's `place` and the `pd` of the rows that have both. A large panel is sampled at even steps."""
    pds = panel.values(source["pd_column"]) if "pd_column" in source else pds_of(grades, source["grade_pds"])
    rows = np.flatnonzero((grades.place >= 0) & ~np.isnan(pds))
    rows = rows[:: len(rows) // _ROWS_COMPARED + 1]
    return pd.DataFrame({"place": grades.place[rows], "pd": pds[rows]})


def _rank_correlation(first: pd.Series, second: pd.Series) -> float:
    return spearman(*(Ranks.of(values.to_numpy(np.float64)) for values in (first, second))) if len(first) else np.nan
