"""A frozen scorecard outside Python: `model.sql` for a database, and `model.xlsx` with live formulas.

Both start from the scorecard's factors, such as a ratio, and not from the accounts behind them.
"""

import io
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import xlsxwriter
from scipy.special import logit
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from ..freezing.model import FrozenModel
from ..models.scorecard.model import (
    ANCHOR_ODDS,
    ANCHOR_POINTS,
    BLANK,
    OTHER,
    POINTS_PER_LOG_ODDS,
    POINTS_TO_DOUBLE,
    Factor,
    NumericFactor,
    Scorecard,
    TextFactor,
    points_of_log_odds,
)
from ..topics.frozen import model_summary
from ..topics.model_document import definition_of
from .workbook import Formats, write_text

LIST_ROWS = 1000
"""The number of rows of the sheet `List` that have formulas."""

_ROUNDING_ERROR = 1e-10
"""Points that miss a grade's cut-off by less than this are on its limit, and so in the safer grade."""
_INPUT_COLOUR = "#FFF8DC"
_HEADING_COLOUR = "#E3EDF5"
_FIRST_INPUT_ROW = 8
_VALUE, _POINTS, _SLOPE, _CATEGORY = 2, 3, 4, 5
"""The columns of the sheet `Points`. The first three are adjacent, so that one VLOOKUP range covers them."""
_BASE_POINTS = "Points!$D$2"
_FLOOR = "Scale!$F$2"


def model_sql(model: FrozenModel, card: Scorecard) -> bytes:
    """Return one standard SELECT that adds `points`, `pd` and `grade` to the table `borrowers`."""
    # The outer query refers to the total by name, so a factor may not have that name.
    total = "points"
    while total in map(str.casefold, card.inputs):
        total = f"total_{total}"
    added = [_sql_pd(model, total), _sql_grade(model, total)]
    if total != "points":
        added.insert(0, f"  scored.{total} AS points")
    terms = "".join(f"\n    + {_sql_points(factor)}" for factor in card.factors)
    # The comments hold none of the user's text, because a line break in it would end a comment.
    return (
        "SELECT\n"
        "  -- The table borrowers needs a column for each factor, with NULL for a blank.\n"
        f"  -- It must have no column of its own named {total}. model.html defines the factors.\n"
        "  scored.*,\n" + ",\n".join(added) + "\n"
        "FROM (\n"
        "  SELECT\n"
        "    borrowers.*,\n"
        f"    {_sql_number(card.base_points)}{terms} AS {total}\n"
        "  FROM borrowers\n"
        ") scored\n"
    ).encode()


def _sql_points(factor: Factor) -> str:
    column = "borrowers." + _sql_quoted(factor.name, '"')
    if isinstance(factor, TextFactor):
        opening = f"CASE TRIM(COALESCE(CAST({column} AS VARCHAR(4000)), ''))"
        levels = {"": factor.blank_points, BLANK: factor.blank_points} | factor.points
        cases = [f"WHEN {_sql_quoted(level)} THEN {_sql_number(points)}" for level, points in levels.items()]
        otherwise = factor.other_points
    else:
        opening = "CASE"
        knots = [tuple(map(_sql_number, knot)) for knot in zip(factor.breakpoints, factor.points, strict=True)]
        cases = [
            f"WHEN {column} IS NULL THEN {_sql_number(factor.blank_points)}",
            f"WHEN {column} <= {knots[0][0]} THEN {knots[0][1]}",
        ]
        for (low, low_points), (high, high_points) in pairwise(knots):
            rise = f"({high_points} - {low_points}) * ({column} - {low}) / ({high} - {low})"
            cases.append(f"WHEN {column} < {high} THEN {low_points} + {rise}")
        otherwise = factor.points[-1]
    return "\n        ".join([opening, *cases, f"ELSE {_sql_number(otherwise)}"]) + "\n      END"


def _sql_pd(model: FrozenModel, total: str) -> str:
    log_odds = f"(scored.{total} - {ANCHOR_POINTS}) / {_sql_number(POINTS_PER_LOG_ODDS)}"
    pd = f"1.0 / (1.0 + {ANCHOR_ODDS} * EXP({log_odds}))"
    floor = _sql_number(model.pd_floor)
    return f"  CASE\n    WHEN {pd} < {floor} THEN {floor}\n    ELSE {pd}\n  END AS pd"


def _sql_grade(model: FrozenModel, total: str) -> str:
    cases = []
    for label, limit in zip(model.scale.labels, model.scale.upper_limits, strict=False):
        # No borrower can reach a grade whose limit is under the floor.
        if limit >= model.pd_floor:
            cut_off = points_of_log_odds(logit(limit)) - _ROUNDING_ERROR
            cases.append(f"    WHEN scored.{total} >= {_sql_number(cut_off)} THEN {_sql_quoted(label)}\n")
    riskiest = _sql_quoted(model.scale.labels[-1])
    if not cases:
        return f"  {riskiest} AS grade"
    return f"  CASE\n{''.join(cases)}    ELSE {riskiest}\n  END AS grade"


def _sql_number(value: float) -> str:
    """Write a number in full. It always has a point or an exponent, so no database divides it as an integer."""
    written = repr(float(value))
    return f"({written})" if written.startswith("-") else written


def _sql_quoted(text: str, mark: str = "'") -> str:
    """Quote a user's text as a literal, or with the mark `"` as a column's name."""
    return mark + text.replace("\0", "").replace(mark, 2 * mark) + mark


@dataclass(frozen=True)
class _PointsRows:
    """Where one factor's breakpoints or categories lie on the sheet `Points`. Its special levels follow them."""

    factor: Factor
    first: int
    last: int

    def formula(self, cell: str) -> str:
        """Return the expression for the factor's points, given the cell that holds its value."""
        after = [f"Points!{xl_rowcol_to_cell(self.last + step, _POINTS, True, True)}" for step in (1, 2)]
        if isinstance(self.factor, TextFactor):
            other, blank = after
            if not self.factor.points:
                return f'IF(TRIM({cell})="",{blank},{other})'
            # A lookup would ignore letter case, and would read * and ? in a category as wildcards.
            matches = f"EXACT(TRIM({self._range(_CATEGORY, _CATEGORY)}),TRIM({cell}))"
            listed = f"SUMPRODUCT({matches}*{self._range(_POINTS, _POINTS)})/SUMPRODUCT({matches}*1)"
            return f'IF(TRIM({cell})="",{blank},IFERROR({listed},{other}))'
        value = f"MAX({cell},Points!{xl_rowcol_to_cell(self.first, _VALUE, True, True)})"
        start, points, slope = (f"VLOOKUP({value},{self._range(_VALUE, _SLOPE)},{at},TRUE)" for at in (1, 2, 3))
        not_a_number = f'IF(TRIM({cell})="",{after[0]},"Not a number")'
        return f"IF(ISNUMBER({cell}),{points}+({value}-{start})*{slope},{not_a_number})"

    def _range(self, first_column: int, last_column: int) -> str:
        return f"Points!{xl_range_abs(self.first, first_column, self.last, last_column)}"


def model_workbook(model: FrozenModel, card: Scorecard) -> bytes:
    """Return the content of `model.xlsx`. Every formula reads the sheets `Points` and `Scale`."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        formats = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        borrower, listed, points, scale = map(book.add_worksheet, ("One borrower", "List", "Points", "Scale"))
        factors = _write_points(points, card, formats)
        _write_scale(scale, model, formats)
        _write_borrower(borrower, model, factors, formats)
        _write_list(listed, model, factors, formats)
    return content.getvalue()


def _write_points(sheet: Any, card: Scorecard, formats: Formats) -> list[_PointsRows]:
    _write_headings(sheet, 0, ["Factor", "Name in the model", "Value", "Points", "Slope", "Category"], formats)
    sheet.set_column(0, 1, 38)
    sheet.set_column(_VALUE, _SLOPE, 13)
    sheet.set_column(_CATEGORY, _CATEGORY, 30)
    sheet.freeze_panes(1, 0)
    sheet.write_string(1, 0, "Base points")
    sheet.write_number(1, _POINTS, card.base_points)
    placed = []
    first = 2
    for factor in card.factors:
        table = factor.table()
        for row, (value, level, points) in enumerate(table.itertuples(index=False), first):
            write_text(sheet, row, 0, factor.label)
            write_text(sheet, row, 1, factor.name)
            sheet.write_number(row, _POINTS, points)
            if np.isnan(value):
                write_text(sheet, row, _CATEGORY, level)
            else:
                sheet.write_number(row, _VALUE, value)
        last = first + len(factor.points) - 1
        if isinstance(factor, NumericFactor):
            for row in range(first, last):
                own, following = row + 1, row + 2
                _write_formula(sheet, row, _SLOPE, f"(D{following}-D{own})/(C{following}-C{own})")
            sheet.write_number(last, _SLOPE, 0)
        placed.append(_PointsRows(factor, first, last))
        first += len(table)
    return placed


def _write_scale(sheet: Any, model: FrozenModel, formats: Formats) -> None:
    _write_headings(sheet, 0, ["Grade", "PD of the grade", "Highest PD"], formats)
    sheet.set_column(0, 5, 16)
    share = formats(num_format="0.0000%")
    for row, label in enumerate(model.scale.labels, 1):
        write_text(sheet, row, 0, label)
    sheet.write_column(1, 1, model.scale.pds.tolist(), share)
    sheet.write_column(1, 2, [*model.scale.upper_limits.tolist(), 1], share)
    sheet.write_string("F1", "PD floor", formats(bold=True, bg_color=_HEADING_COLOUR, bottom=1))
    sheet.write_number("F2", model.pd_floor, share)


def _write_borrower(sheet: Any, model: FrozenModel, factors: list[_PointsRows], formats: Formats) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 42)
    sheet.set_column(1, 2, 18)
    sheet.set_column(3, 3, 90)
    write_text(sheet, 0, 0, model.spec.name, formats(bold=True, font_size=16))
    sheet.write_string(1, 0, "Replace the example values in the yellow cells. Clear a cell if its value is unknown.")
    _write_headings(sheet, _FIRST_INPUT_ROW - 1, ["Factor", "Value", "Points", "Definition"], formats)
    for row, placed in enumerate(factors, _FIRST_INPUT_ROW):
        factor = placed.factor
        write_text(sheet, row, 0, factor.label)
        if isinstance(factor, NumericFactor):
            sheet.write_number(row, 1, factor.typical, _input_format(factor, formats))
        else:
            write_text(sheet, row, 1, next(iter(factor.points), ""), _input_format(factor, formats))
        _write_formula(sheet, row, 2, placed.formula(xl_rowcol_to_cell(row, 1)), formats(num_format="0.0"))
        write_text(sheet, row, 3, definition_of(model, factor.name), formats(indent=1))
    end = _FIRST_INPUT_ROW + len(factors)
    results = _result_formulas(model, xl_range_abs(_FIRST_INPUT_ROW, 2, max(end - 1, _FIRST_INPUT_ROW), 2), "B4", "B5")
    for row, (heading, formula, number_format) in enumerate(results, 3):
        sheet.write_string(row, 0, heading, formats(bold=True))
        _write_formula(sheet, row, 1, formula, formats(bold=True, align="right", num_format=number_format))
    notes = (
        f"To score many borrowers, paste their values into the sheet List, which has formulas in {LIST_ROWS:,} rows. "
        f"Copy its last row down for more. A category that is not on the sheet Points gets the points of {OTHER}."
    )
    for row, text in enumerate((notes, model_summary(model)), end + 1):
        sheet.merge_range(row, 0, row, 3, "", formats(text_wrap=True))
        sheet.set_row(row, 48)
        write_text(sheet, row, 0, text, formats(text_wrap=True))


def _write_list(sheet: Any, model: FrozenModel, factors: list[_PointsRows], formats: Formats) -> None:
    """Write a row for each borrower: an id, the factors' values, the results, and then each factor's points."""
    labels = [placed.factor.label for placed in factors]
    headings = ["Borrower", *labels, "Points", "PD", "Grade", *(f"Points: {label}" for label in labels)]
    _write_headings(sheet, 0, headings, formats)
    sheet.set_row(0, 48)
    sheet.set_column(0, len(headings), 18)
    sheet.freeze_panes(1, 1)
    first_result = len(factors) + 1
    first_points = first_result + 3
    for row in range(1, LIST_ROWS + 1):
        is_unused = f"COUNTA({xl_rowcol_to_cell(row, 0)}:{xl_rowcol_to_cell(row, len(factors))})=0"
        sheet.write_blank(row, 0, None, formats(bg_color=_INPUT_COLOUR))
        for position, placed in enumerate(factors):
            sheet.write_blank(row, 1 + position, None, _input_format(placed.factor, formats))
            formula = f'IF({is_unused},"",{placed.formula(xl_rowcol_to_cell(row, 1 + position))})'
            _write_formula(sheet, row, first_points + position, formula, formats(num_format="0.0"))
        last_points = max(len(headings) - 1, first_points)
        points = f"{xl_rowcol_to_cell(row, first_points)}:{xl_rowcol_to_cell(row, last_points)}"
        total, pd = (xl_rowcol_to_cell(row, first_result + step) for step in (0, 1))
        for column, (_, formula, number_format) in enumerate(_result_formulas(model, points, total, pd), first_result):
            style = formats(bold=True, align="right", num_format=number_format)
            _write_formula(sheet, row, column, f'IF({is_unused},"",{formula})', style)


def _result_formulas(model: FrozenModel, points: str, total: str, pd: str) -> list[tuple[str, str, str]]:
    """Return the heading, the expression and the number format of the total points, the PD and the grade.

    `points` is the range of the factors' points, and `total` and `pd` are the cells of the first two results.
    """
    grades = len(model.scale.labels)
    all_are_numbers = f"COUNT({points})=ROWS({points})*COLUMNS({points})"
    odds = f"{ANCHOR_ODDS}*2^(({total}-{ANCHOR_POINTS})/{POINTS_TO_DOUBLE})"
    place = f"1+SUMPRODUCT((Scale!$C$2:$C${grades}<{pd})*1)"
    return [
        ("Points", f'IF({all_are_numbers},{_BASE_POINTS}+SUM({points}),"Check the values")', "0.0"),
        ("PD", f'IF(ISNUMBER({total}),MAX({_FLOOR},1/(1+{odds})),"")', "0.00%"),
        ("Grade", f'IF(ISNUMBER({pd}),INDEX(Scale!$A$2:$A${grades + 1},{place}),"")', "General"),
    ]


def _input_format(factor: Factor, formats: Formats) -> Any:
    """Return the format of a cell to type in. A category's cell is text, so that a code keeps its leading zeros."""
    number_format = "@" if isinstance(factor, TextFactor) else "General"
    return formats(bg_color=_INPUT_COLOUR, num_format=number_format, align="right")


def _write_headings(sheet: Any, row: int, headings: list[str], formats: Formats) -> None:
    for column, heading in enumerate(headings):
        write_text(sheet, row, column, heading, formats(bold=True, bg_color=_HEADING_COLOUR, bottom=1, text_wrap=True))


def _write_formula(sheet: Any, row: int, column: int, expression: str, style: Any = None) -> None:
    # Without a stored result, LibreOffice too calculates the cell when it opens the file.
    sheet.write_formula(row, column, f"={expression}", style, "")
