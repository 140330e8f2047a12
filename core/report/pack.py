"""The committee pack, which is the set of files that a run hands over: tables, study, report, workbook and deck."""

import io
import zipfile
from functools import partial
from typing import BinaryIO

from ..topics.analysis import Analysis
from .csv import write_csv
from .folder import OutputFolder, Writer

_STUDY = "study.toml"
_REPORT = "report.html"
_WORKBOOK = "results.xlsx"
_DECK = "committee.pptx"


def pack(analysis: Analysis, tables_only: bool = False) -> dict[str, Writer]:
    """A writer for each file of the pack, by its relative path.

    Every result is computed here, so that bad input is found before anything is written.
    """
    files: dict[str, Writer] = {}
    for name, table in analysis.tables().items():
        files[_table_path(name)] = partial(write_csv, table)
    files[_STUDY] = partial(write_bytes, analysis.study.to_toml().encode())
    if not tables_only:
        from .deck.slides import deck
        from .document import report
        from .workbook import workbook

        files[_REPORT] = partial(write_bytes, report(analysis))
        files[_WORKBOOK] = partial(write_bytes, workbook(analysis))
        files[_DECK] = partial(write_bytes, deck(analysis))
    return files


def check_room_for_pack(folder: OutputFolder, tables_only: bool = False) -> None:
    """Raise `InputError` if the folder cannot take the files that every pack has. This computes nothing."""
    names = [_table_path("scores"), _STUDY]
    if not tables_only:
        names += [_REPORT, _WORKBOOK, _DECK]
    folder.check(names)


def zipped(analysis: Analysis, tables_only: bool = False) -> bytes:
    """The pack as one zip file, for the dashboard's download."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, write in pack(analysis, tables_only).items():
            file = io.BytesIO()
            write(file)
            archive.writestr(name, file.getbuffer())
    return content.getvalue()


def _table_path(table: str) -> str:
    return f"tables/{table}.csv"


def write_bytes(content: bytes, target: BinaryIO) -> None:
    target.write(content)
