"""Writes `results.xlsx`: a list of contents, a summary of the verdict, the study, and a sheet for each table."""

import io
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any

import pandas as pd
import xlsxwriter

from .. import words
from ..exhibits.formats import NUMBER, Format
from ..exhibits.tables import ResultTable
from ..topics.analysis import Analysis
from ..topics.paper.parts import byline
from ..topics.record import provenance, stand_ins
from .sheet_rows import SheetContent, with_rows

SHEET_ROWS = 1_048_576
"""The number of rows in an Excel sheet, including the row of headings."""
MAX_TABLE_ROWS = 50_000
"""A longer result table is left to its CSV file, since it would make the workbook slow to write and to open."""
_MAX_COLUMN_WIDTH = 90
_FOUR_DECIMALS = "[>=1000]#,##0;[<=-1000]-#,##0;0.0000"
_TINY = 0.00005
"""A number smaller than this would show as zero with four decimals."""

Formats = Callable[..., Any]
"""A function that returns the workbook's cell format with the given XlsxWriter properties."""


def workbook(analysis: Analysis) -> bytes:
    """The content of `results.xlsx`. XlsxWriter lays out the sheets, and `with_rows` then fills in the tables' rows."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # With a fixed date, the same inputs give the same bytes.
        book.set_properties({"title": analysis.study.report.title, "created": datetime(2000, 1, 1)})
        formats = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        _write_contents(book.add_worksheet("Contents"), analysis, formats)
        _write_summary(book.add_worksheet("Summary"), analysis, formats)
        study = book.add_worksheet("Study")
        study.set_column(0, 0, 110)
        for row, line in enumerate(analysis.study.to_toml().splitlines()):
            write_text(study, row, 0, line, formats(font_name="Consolas"))
        sheets = {}
        money_unit, currency = analysis.study.data.money_unit, analysis.study.report.currency
        for table, frame in analysis.computed:
            sheet = book.add_worksheet(table.name)
            columns = [column.with_unit(money_unit, currency) for column in table.formats(frame).values()]
            if len(frame) > MAX_TABLE_ROWS:
                sheet.write_string(0, 0, _title(table, frame))
                continue
            lay_out_table(sheet, frame, columns, formats)
            if frame.size:
                sheets[len(book.worksheets())] = SheetContent(frame, columns)
    return with_rows(content.getvalue(), sheets)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write a user's text into a cell of an XlsxWriter sheet, so that it never becomes a formula or a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would pass such a text on as markup, unless it is given in pieces as rich text.
        styles = [style] if style else []
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *styles)
    else:
        sheet.write_string(row, column, text, style)


def _write_contents(sheet: Any, analysis: Analysis, formats: Formats) -> None:
    """Write the first sheet, which has a link to every other, grouped by topic."""
    titles = {table.name: _title(table, frame) for table, frame in analysis.computed}
    parts = {"In brief": {"Summary": "The verdict, and where it comes from", "Study": "Every choice that was made"}}
    for topic in analysis.topics():
        parts[topic.title] = {table.name: titles[table.name] for table in topic.tables if table.name in titles}
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 90)
    sheet.set_column(1, 1, 34)
    write_text(sheet, 0, 0, analysis.study.report.title, formats(bold=True, font_size=16))
    write_text(sheet, 1, 0, " · ".join(byline(analysis)), formats())
    unit = words.money_unit(analysis.study.data.money_unit, analysis.study.report.currency)
    about_units = f"Each heading gives the unit of its amounts. Inputs such as total assets are in {unit}."
    write_text(sheet, 2, 0, about_units, formats())
    row = 2
    for heading, links in parts.items():
        if not links:
            continue
        row += 2
        sheet.write_string(row, 0, heading, formats(bold=True, font_size=13))
        for name, title in links.items():
            row += 1
            sheet.write_url(row, 0, f"internal:'{name}'!A1", string=title)
            sheet.write_string(row, 1, name, formats(font_color="#777777"))


def _write_summary(sheet: Any, analysis: Analysis, formats: Formats) -> None:
    """Write the verdict with its warnings, the source of the data, and the stand-ins for missing fields."""
    verdict = analysis.verdict()
    parts = {
        "Verdict": [
            *verdict.table()[["question", "answer"]].itertuples(index=False),
            *(("Warning", warning.message) for warning in verdict.warnings),
            *([("Warning", verdict.reminder)] if verdict.reminder else []),
        ],
        "Source": [*provenance(analysis), ("Study", "In the sheet Study."), ("Account of rows", "In the sheet rows.")],
        "Stand-ins": [("", sentence) for sentence in stand_ins(analysis)],
    }
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 110)
    row = 0
    for heading, lines in parts.items():
        sheet.write_string(row, 0, heading, formats(bold=True, font_size=14))
        for label, text in lines:
            row += 1
            write_text(sheet, row, 0, label, formats(bold=True))
            write_text(sheet, row, 1, text, formats(text_wrap=True))
        row += 2


def _title(table: ResultTable, frame: pd.DataFrame) -> str:
    """The table's title, which points to the CSV file if the table is too long for the workbook."""
    if len(frame) <= MAX_TABLE_ROWS:
        return table.title
    return f"{table.title} ({words.count(len(frame), 'row')}, too many for this workbook: see tables/{table.name}.csv)"


def lay_out_table(sheet: Any, table: pd.DataFrame, columns: list[Format], formats: Formats) -> None:
    """Write a table's headings, its columns' widths, and one row of blank cells that carry the columns' formats."""
    heading = formats(bold=True, bg_color="#E3EDF5", bottom=1, text_wrap=True)
    for place, (format, (_, values)) in enumerate(zip(columns, table.items(), strict=True)):
        longest = max(map(len, map(format.write, values.head(60))), default=0)
        sheet.set_column(place, place, min(max(longest + 2, len(format.heading) + 4, 10), _MAX_COLUMN_WIDTH))
        write_text(sheet, 0, place, format.heading, heading)
        if format.help:
            sheet.data_validation(0, place, 0, place, {"validate": "any", "input_message": format.help[:255]})
        if len(table):
            number_format = _number_format(values, format)
            style = (
                formats(num_format=number_format) if number_format else formats(text_wrap=longest > _MAX_COLUMN_WIDTH)
            )
            sheet.write_blank(1, place, None, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)


def _number_format(values: pd.Series, format: Format) -> str | None:
    """The Excel number format of a column, or None for text.

    General numbers get four decimals, so that they line up, unless that would show a value such as 2.5e-9 as 0.0000.
    """
    if format.style is NUMBER and not values.astype(float).abs().between(0, _TINY, inclusive="neither").any():
        return _FOUR_DECIMALS
    return format.style.excel
