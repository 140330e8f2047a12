"""`results.xlsx`: its contents, the verdict and its provenance, the study, and a formatted sheet for each table."""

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
from ..topics.record.sections import provenance, stand_ins
from .cells import write_text
from .sheet_rows import SheetContent, with_rows

SHEET_ROWS = 1_048_576
_WIDEST = 90
_NUMBER = "[>=1000]#,##0;[<=-1000]-#,##0;0.0000"
_TINY = 0.00005

Formats = Callable[..., Any]


def workbook(analysis: Analysis) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # With a fixed date, the same inputs give the same bytes.
        book.set_properties({"title": analysis.study.report.title, "created": datetime(2000, 1, 1)})
        formats = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        _contents(book.add_worksheet("Contents"), analysis, formats)
        _summary(book.add_worksheet("Summary"), analysis, formats)
        study = book.add_worksheet("Study")
        study.set_column(0, 0, 110)
        for row, line in enumerate(analysis.study.to_toml().splitlines()):
            write_text(study, row, 0, line, formats(font_name="Consolas"))
        sheets = {}
        money_unit, currency = analysis.study.data.money_unit, analysis.study.report.currency
        for table, frame in analysis.computed:
            sheet = book.add_worksheet(table.name)
            columns = [column.with_unit(money_unit, currency) for column in table.formats(frame).values()]
            if note := _too_long(table, frame):
                sheet.write_string(0, 0, table.title + note)
            elif rows := _lay_out(sheet, frame, columns, formats):
                sheets[len(book.worksheets())] = rows
    return with_rows(content.getvalue(), sheets)


def _contents(sheet: Any, analysis: Analysis, formats: Formats) -> None:
    """A link to each sheet under its title, topic by topic."""
    titles = {table.name: table.title + _too_long(table, frame) for table, frame in analysis.computed}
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
        if links:
            sheet.write_string(row + 2, 0, heading, formats(bold=True, font_size=13))
            for row, (name, title) in enumerate(links.items(), row + 3):  # noqa: B020
                sheet.write_url(row, 0, f"internal:'{name}'!A1", string=title)
                sheet.write_string(row, 1, name, formats(font_color="#777777"))


def _summary(sheet: Any, analysis: Analysis, formats: Formats) -> None:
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
        for row, (label, text) in enumerate(lines, row + 1):  # noqa: B020
            write_text(sheet, row, 0, label, formats(bold=True))
            write_text(sheet, row, 1, text, formats(text_wrap=True))
        row += 2


def _too_long(table: ResultTable, frame: pd.DataFrame) -> str:
    if len(frame) < SHEET_ROWS:
        return ""
    return f" ({words.count(len(frame), 'row')}, more than a sheet holds: see tables/{table.name}.csv)"


def _lay_out(sheet: Any, table: pd.DataFrame, columns: list[Format], formats: Formats) -> SheetContent | None:
    """Headings, widths and formats. The rows, if there are any, are left to fill in."""
    heading = formats(bold=True, bg_color="#E3EDF5", bottom=1, text_wrap=True)
    for place, (format, (_, values)) in enumerate(zip(columns, table.items(), strict=True)):
        longest = max(map(len, map(format.write, values.head(60))), default=0)
        sheet.set_column(place, place, min(max(longest + 2, len(format.heading) + 4, 10), _WIDEST))
        write_text(sheet, 0, place, format.heading, heading)
        if format.help:
            sheet.data_validation(0, place, 0, place, {"validate": "any", "input_message": format.help[:255]})
        if len(table):
            number_format = _number_format(values, format)
            style = formats(num_format=number_format) if number_format else formats(text_wrap=longest > _WIDEST)
            sheet.write_blank(1, place, None, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    return SheetContent(table, columns) if table.size else None


def _number_format(values: pd.Series, format: Format) -> str | None:
    """Four decimals line up, but would show a coefficient of 2.5e-9 as 0.0000."""
    if format.style is NUMBER and not values.astype(float).abs().between(0, _TINY, inclusive="neither").any():
        return _NUMBER
    return format.style.excel
