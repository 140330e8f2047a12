"""Writes `report.html`, and a frozen model's `model.html`. Both open offline, and print to A4."""

import json
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from ..exhibits.blocks import Chart, Excerpt, Line
from ..exhibits.formats import Format
from ..exhibits.look import LIGHT_TINTS
from ..freezing.model import FrozenModel
from ..topics.analysis import Analysis, Chapter
from ..topics.model_document import chapters as model_chapters
from ..topics.paper.parts import byline
from ..work import stage

_MAX_ROWS = 30
"""A table with more rows than this is left to the workbook."""

_PAGE_PIXELS = 680
"""The width of the printed part of an A4 page."""
_LARGEST_TYPE_PIXELS = 12
_SMALLEST_TYPE_PIXELS = 10
_MAX_UNBROKEN_LENGTH = 18
"""A text with more characters than this may take several lines in its cell."""
_KEY_COLUMNS = 2
"""When a wide table is printed in parts, each part repeats this many of its first columns."""

# These widths are in ems, for the widest font that a reader is likely to have.
_LETTER_WIDTH = 0.62
_BOLD_LETTER_WIDTH = 0.66
_ROOM_FOR_WIDE_LETTERS = 0.6
_CELL_PADDING = 1.2


@dataclass(frozen=True)
class TablePart:
    """The columns of a table that are printed side by side."""

    widths: dict[int, float]
    """Each column's least width in ems, by its position in the table."""

    @property
    def ems(self) -> float:
        """The width of the whole part."""
        return sum(width + _CELL_PADDING for width in self.widths.values())

    @property
    def type_size(self) -> float:
        """The largest type, in pixels, in which the part fits across the page."""
        return min(_LARGEST_TYPE_PIXELS, _PAGE_PIXELS / self.ems)


def report(analysis: Analysis) -> bytes:
    """The content of `report.html`, rendered from the Jinja templates in the folder `templates`."""
    with stage("Writing the report"):
        paper = analysis.paper()
        chapters = analysis.chapters()
        page = (
            _templates()
            .get_template("report.html")
            .render(
                title=analysis.study.report.title,
                byline=byline(analysis),
                paper=paper,
                tints=LIGHT_TINTS,
                chapters=chapters,
                glossary=_glossary(chapters, {model.name for model in analysis.study.models}),
                plotly=get_plotlyjs(),
            )
        )
    return page.encode()


def model_document(model: FrozenModel) -> bytes:
    """The content of `model.html`, in which every table is printed whole."""
    chapters = model_chapters(model)
    has_charts = any(isinstance(block, Chart) for _, blocks in chapters for block in blocks)
    templates = _templates()
    templates.tests["printed"] = lambda _excerpt: True
    page = templates.get_template("model.html").render(
        name=model.spec.name,
        version=model.version,
        chapters=chapters,
        tints=LIGHT_TINTS,
        plotly=get_plotlyjs() if has_charts else "",
    )
    return page.encode()


def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["drawing"] = lambda figure: json.loads(figure.to_json())
    templates.filters["across_the_page"] = across_the_page
    templates.tests["printed"] = _is_printed
    templates.globals["anchor"] = lambda topic, section: f"{topic}-{section.lower().replace(' ', '-')}"
    return templates


def across_the_page(rows: list[Line], formats: list[Format]) -> list[TablePart]:
    """Split a table's columns into as few parts as fit across the page in readable type. Most tables are one part."""
    widths = [_least_width(format, [row[position] for row in rows]) for position, format in enumerate(formats)]
    keys = dict(enumerate(widths[:_KEY_COLUMNS]))
    parts = [TablePart(keys)]
    for position in range(_KEY_COLUMNS, len(widths)):
        column = {position: widths[position]}
        wider = TablePart(parts[-1].widths | column)
        if wider.type_size >= _SMALLEST_TYPE_PIXELS:
            parts[-1] = wider
        else:
            parts.append(TablePart(keys | column))
    return parts


def _least_width(format: Format, cells: list[str]) -> float:
    """The width in ems that a column needs for its cells, and for the longest word of its heading."""

    def longest(texts: list[str]) -> int:
        return min(max(map(len, texts), default=0), _MAX_UNBROKEN_LENGTH)

    heading_words = format.heading.replace("-", "- ").split()
    for_heading = _BOLD_LETTER_WIDTH * longest(heading_words) + _ROOM_FOR_WIDE_LETTERS
    for_cells = _LETTER_WIDTH * longest(cells)
    if not format.style.excel:  # The column holds text, whose letters can be wider than digits.
        for_cells += _ROOM_FOR_WIDE_LETTERS
    return max(for_heading, for_cells)


def _is_printed(excerpt: Excerpt) -> bool:
    """Whether the report prints this table. A long one is printed only if it is cut to its top rows."""
    return bool(excerpt.top) or len(excerpt.frame) <= _MAX_ROWS


def _glossary(chapters: list[Chapter], models: set[str]) -> dict[str, str]:
    """The meaning of each heading in the printed tables. Headings that are the names of `models` are left out."""
    blocks = [block for chapter in chapters for part in (chapter.finding, *chapter.sections.values()) for block in part]
    printed = [block for block in blocks if isinstance(block, Excerpt) and _is_printed(block)]
    formats = [format for block in reversed(printed) for format in block.columns.values()]
    return {format.heading: format.help for format in formats if format.help and format.heading not in models}
