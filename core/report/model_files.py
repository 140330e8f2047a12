"""The files of a frozen model, and those of a scoring."""

import io
from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from typing import BinaryIO

import xlsxwriter

from ..freezing.model import FILE_NAME, FrozenModel
from ..freezing.scoring import ScoredFile
from ..topics.frozen import CHECKS, INPUT_STABILITY, SCORED, scoring_tables, with_labelled_reasons
from .calculators import model_sql, model_workbook
from .csv import write_csv
from .document import model_document
from .folder import Writer
from .pack import write_bytes
from .sheet_rows import SheetContent, with_rows
from .workbook import SHEET_ROWS, lay_out_table

SCORING_FILES = ("tables/scored.csv", "tables/input_stability.csv", "tables/checks.csv", "scored.xlsx")


def model_contents(model: FrozenModel) -> dict[str, Callable[[], bytes]]:
    """Return, by the name of each of the model's files, a function that builds its content."""
    contents: dict[str, Callable[[], bytes]] = {FILE_NAME: model.to_json, "model.html": partial(model_document, model)}
    if model.scorecard is not None:
        contents["model.xlsx"] = partial(model_workbook, model, model.scorecard)
        contents["model.sql"] = partial(model_sql, model, model.scorecard)
    return contents


def model_files(model: FrozenModel) -> dict[str, Writer]:
    """Return a writer for each file that `defaultlab freeze` and `Model.save` write, by its name."""
    return {name: partial(_write_content, content) for name, content in model_contents(model).items()}


def _write_content(content: Callable[[], bytes], target: BinaryIO) -> None:
    target.write(content())


def scoring_files(model: FrozenModel, result: ScoredFile) -> dict[str, Writer]:
    """Return a writer for each file that `defaultlab score` writes, by its relative path."""
    files: dict[str, Writer] = {}
    for table, frame in scoring_tables(result).items():
        files[f"tables/{table}.csv"] = partial(write_csv, frame)
    files["scored.xlsx"] = partial(write_bytes, scored_workbook(model, result))
    return files


def scored_workbook(model: FrozenModel, result: ScoredFile) -> bytes:
    """Return the content of `scored.xlsx`. It names the reasons by their labels, and opens on any serious finding."""
    frames = scoring_tables(result) | {SCORED.name: with_labelled_reasons(model, result.scored)}
    content = io.BytesIO()
    sheets = {}
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        formats = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        for table in (SCORED, INPUT_STABILITY, CHECKS):
            frame = frames[table.name]
            sheet = book.add_worksheet(table.name)
            if len(frame) >= SHEET_ROWS:
                sheet.write_string(0, 0, f"The table has more rows than a sheet holds. See tables/{table.name}.csv.")
                continue
            columns = list(table.formats(frame).values())
            lay_out_table(sheet, frame, columns, formats)
            if len(frame):
                sheets[len(book.worksheets())] = SheetContent(frame, columns)
        if any(finding.serious for finding in result.findings):
            book.get_worksheet_by_name(CHECKS.name).activate()
    return with_rows(content.getvalue(), sheets)
