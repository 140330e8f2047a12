"""Adds native, editable tables to a slide, in the largest type that fits the space they are given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from ...exhibits.blocks import Excerpt, Line
from ...exhibits.look import LIGHT_TINTS
from .measuring import LINE_HEIGHT, Box, clean, count_lines, cut_to_lines, text_width
from .template import rgb

_SIZES = (20, 18, 16, 14, 12, 11, 10, 9, 8)
_NARROW_WIDTH = 7
_LARGEST_NARROW_SIZE = 16
"""A table in a column of a slide is set no larger than the sentences below it."""
_SMALLEST_ROOMY_SIZE = 11
"""Below this size, cells lose most of their padding, so that a scale of 25 grades fits on one slide."""
_MAX_STRETCH = 2.5
"""A small table is widened to at most this multiple of the width that its text needs."""
_MAX_LINES_IN_CELL = 3
_MAX_LINES_IN_HEADING = 5
_MAX_WORD_LENGTH = 20
"""A column is wide enough for its longest word, up to this many characters."""
_MAX_TEXT_LENGTH = 60
"""A column asks for the width of its longest text, up to this many characters."""
_VERTICAL_MARGIN = 0.015


@dataclass(frozen=True)
class _Layout:
    """The type size of a table in points, and the widths of the columns that fit in inches."""

    size: int
    widths: list[float]

    @property
    def text_widths(self) -> list[float]:
        return [width - 2 * _side_margin(self.size) for width in self.widths]

    def lines(self, row: Line, is_heading: bool) -> int:
        """The number of lines in the tallest cell of this row."""
        cells = zip(row, self.text_widths, strict=False)
        return max(count_lines(text, self.size, width, bold=is_heading) for text, width in cells)

    def height(self, lines: int) -> float:
        padding = 0.45 if self.size >= _SMALLEST_ROOMY_SIZE else 0.05
        return (LINE_HEIGHT * lines + padding) * self.size / 72 + 2 * _VERTICAL_MARGIN

    def row_heights(self, rows: Sequence[Line]) -> list[float]:
        return [self.height(self.lines(row, is_heading=position == 0)) for position, row in enumerate(rows)]

    def cut(self, row: Line, is_heading: bool) -> Line:
        """The cells of the columns that fit, each shortened if it would take too many lines."""
        cells = zip(row, self.text_widths, strict=False)
        lines = _MAX_LINES_IN_HEADING if is_heading else _MAX_LINES_IN_CELL
        return tuple(cut_to_lines(text, self.size, width, lines, bold=is_heading) for text, width in cells)


def add_excerpt(slide: Any, excerpt: Excerpt, box: Box) -> float:
    """Add a result table at the top of `box`, and return its height."""
    formats = list(excerpt.columns.values())
    rows = [tuple(format.heading for format in formats), *excerpt.written()]
    tints = [[LIGHT_TINTS.get(light) for light in row] for row in excerpt.lights_by_row()]
    is_numeric = [bool(format.style.excel) for format in formats]
    return add_grid(slide, rows, tints, is_numeric, box)


def add_grid(
    slide: Any, rows: Sequence[Line], tints: Sequence[Sequence[str | None]], is_numeric: Sequence[bool], box: Box
) -> float:
    """Add a table of texts at the top of `box`, and return its height.

    The first of `rows` holds the headings, and `tints` holds the background colours of the others. If even the smallest
    type is too large, the table ends with a line that counts the rows and columns that were left out.
    """
    rows = [tuple(map(clean, row)) for row in rows]
    layout = _choose_layout(rows, box)
    columns_left_out = len(rows[0]) - len(layout.widths)
    shown = [layout.cut(row, is_heading=position == 0) for position, row in enumerate(rows)]
    heights = layout.row_heights(shown)

    is_incomplete = columns_left_out > 0 or sum(heights) > box.height
    if is_incomplete:
        while len(shown) > 2 and sum(heights) + layout.height(1) > box.height:
            del shown[-1], heights[-1]
        heights.append(layout.height(1))

    frame = box._replace(width=sum(layout.widths), height=sum(heights))
    table = slide.shapes.add_table(len(heights), len(layout.widths), *map(Inches, frame)).table
    table.horz_banding = False
    for column, width in zip(table.columns, layout.widths, strict=True):
        column.width = Inches(width)
    for row, height in zip(table.rows, heights, strict=True):
        row.height = Inches(height)

    no_tints = [None] * len(layout.widths)
    for row, texts, colours in zip(table.rows, shown, [no_tints, *tints], strict=False):
        for cell, text, colour, align_right in zip(row.cells, texts, colours, is_numeric, strict=False):
            _fill_cell(cell, text, layout.size, colour, align_right)
    if is_incomplete:
        first, *others = table.rows[len(shown)].cells
        if others:
            first.merge(
                others[-1]
            )  # This comes first, because merging would move the others' text into the first cell.
        for cell in others:
            _fill_cell(cell, "", layout.size)
        _fill_cell(first, _left_out(len(rows) - len(shown), columns_left_out), layout.size)
    return frame.height


def _left_out(rows: int, columns: int) -> str:
    if columns:
        return "Only part of the table fits here. The report has all of it."
    return f"And {rows} more, in the report."


def _choose_layout(rows: Sequence[Line], box: Box) -> _Layout:
    """The largest type in which the whole table fits, or else the smallest type."""
    sizes = _SIZES if box.width > _NARROW_WIDTH else _SIZES[_SIZES.index(_LARGEST_NARROW_SIZE) :]
    layouts = [_Layout(size, _column_widths(rows, size, box.width)) for size in sizes]
    layouts = [layout for layout in layouts if len(layout.widths) == len(rows[0])] or layouts[-1:]
    roomy = [layout for layout in layouts if layout.size >= _SMALLEST_ROOMY_SIZE]
    for layout in layouts:
        cut_rows = [layout.cut(row, is_heading=position == 0) for position, row in enumerate(rows)]
        # Shortening one very long text is better than making the whole table hard to read.
        may_cut = layout not in roomy[:-1]
        if (may_cut or cut_rows == rows) and sum(layout.row_heights(cut_rows)) <= box.height:
            return layout
    return layouts[-1]


def _column_widths(rows: Sequence[Line], size: int, total: float) -> list[float]:
    """The widths of as many columns as fit in `total` inches.

    Each column first gets room for its longest word. What is left goes to the columns whose texts would be wrapped.
    """
    margins = 2 * _side_margin(size) + 0.02
    least: list[float] = []
    wanted: list[float] = []
    for heading, *cells in zip(*rows, strict=True):
        word_widths = [text_width(word[:_MAX_WORD_LENGTH], size, bold=True) for word in heading.split()]
        word_widths += [text_width(word[:_MAX_WORD_LENGTH], size) for cell in cells for word in cell.split()]
        longest_word = max([text_width("00", size), *word_widths])
        if least and sum(least) + longest_word + margins > total:
            break
        text_widths = [text_width(cell[:_MAX_TEXT_LENGTH], size) for cell in cells]
        half_heading = text_width(heading[:_MAX_TEXT_LENGTH], size, bold=True) / 2  # A heading may take two lines.
        least.append(longest_word + margins)
        wanted.append(max([longest_word, half_heading, *text_widths]) + margins)

    if sum(wanted) <= total:
        stretch = min(total / sum(wanted), _MAX_STRETCH)
        return [width * stretch for width in wanted]
    share_granted = max(total - sum(least), 0) / (sum(wanted) - sum(least) or 1)
    return [low + share_granted * (high - low) for low, high in zip(least, wanted, strict=True)]


def _side_margin(size: int) -> float:
    return 0.12 if size >= _SMALLEST_ROOMY_SIZE else 0.04


def _fill_cell(cell: Any, text: str, size: int, colour: str | None = None, align_right: bool = False) -> None:
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    cell.margin_top = cell.margin_bottom = Inches(_VERTICAL_MARGIN)
    cell.margin_left = cell.margin_right = Inches(_side_margin(size))
    paragraph = cell.text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.RIGHT if align_right else PP_ALIGN.LEFT
    run = paragraph.add_run()
    # An empty cell would take the theme's size, and make its row taller.
    run.text = text or " "
    run.font.size = Pt(size)
    if colour:
        cell.fill.solid()
        cell.fill.fore_color.rgb = rgb(colour)
