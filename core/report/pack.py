"""The sets of files that are handed over together.

The committee pack is what a run writes: tables, study, report, workbook and deck. A paper's zip holds that paper's
tables and figures, computed on the user's panel.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO

from ..errors import InputError, NotApplicable
from ..exhibits.blocks import Chart, Excerpt, Journal
from ..models.presets import Preset, Selection
from ..study.pipeline import Pipeline
from ..study.steps.findings import input_findings, model_findings, open_findings
from ..topics.analysis import Analysis
from ..topics.paper.parts import byline
from ..topics.replication import NUMBERED, Numbered, as_in_paper
from ..work import side_by_side
from .csv import csv_bytes, write_csv
from .folder import OutputFolder, Writer
from .journal import as_csv, as_latex

_STUDY = "study.toml"
_REPORT = "report.html"
_WORKBOOK = "results.xlsx"
_DECK = "committee.pptx"
_ABOUT_PAPER_FILES = (
    "The files follow the paper's numbering, but hold the results of this panel. Each table comes as LaTeX and as CSV. "
    "Each figure is a page that opens offline, and its camera button saves it as SVG."
)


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

        documents = {_REPORT: report, _WORKBOOK: workbook, _DECK: deck}
        contents = side_by_side(lambda document: document(analysis), documents.values())
        for name, content in zip(documents, contents, strict=True):
            files[name] = partial(write_bytes, content)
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


def paper_zip(pipeline: Pipeline, preset: Preset, selection: Selection) -> bytes:
    """A zip of the paper's tables and figures on this panel, named by the paper's numbering.

    Its `README.txt` lists the files, and gives the reason for each table or figure that the panel does not allow.
    """
    pipeline = as_in_paper(pipeline, preset, selection)
    findings = open_findings(pipeline, (*input_findings(pipeline), *model_findings(pipeline)))
    warnings = [f"Warning: {finding.statement}" for finding in findings if finding.serious]
    readme = [preset.label, *byline(pipeline), "", _ABOUT_PAPER_FILES, *selection.departures, *warnings, ""]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for numbered in NUMBERED[preset.label]:
            readme.append(f"{numbered.number}: {numbered.title}")
            try:
                blocks = numbered.blocks(pipeline)
            except (InputError, NotApplicable) as obstacle:
                readme.append(f"    Left out. {obstacle}")
                continue
            for name, file in _numbered_files(numbered, blocks):
                archive.writestr(name, file)
                readme.append(f"    {name}")
        archive.writestr(_STUDY, pipeline.study.to_toml())
        archive.writestr("README.txt", "\n".join([*readme, ""]))
    return content.getvalue()


def file_stem(text: str) -> str:
    """The text in lower case, with an underscore for each run of other characters, such as `table_4_1_a`."""
    return "_".join(re.findall(r"[a-z0-9]+", text.lower().replace("'", "")))


def _numbered_files(
    numbered: Numbered, blocks: Iterable[Chart | Excerpt | Journal]
) -> Iterator[tuple[str, bytes | str]]:
    """The name and content of each file of one table or figure. A figure's table is given only as CSV."""
    stem = file_stem(f"{numbered.number} {numbered.title}")
    tables = 0
    for block in blocks:
        if isinstance(block, Chart):
            config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg", "filename": stem}}
            yield f"{stem}.html", block.figure.to_html(config=config, default_width="760px")
            continue
        tables += 1
        name = stem if tables == 1 else f"{stem}_part_{tables}"
        yield f"{name}.csv", as_csv(block) if isinstance(block, Journal) else csv_bytes(block.frame)
        if numbered.number.startswith("Table"):
            yield f"{name}.tex", as_latex(block)


def _table_path(table: str) -> str:
    return f"tables/{table}.csv"


def write_bytes(content: bytes, target: BinaryIO) -> None:
    target.write(content)
