"""Builds the deck: a cover, and a slide for each part of the committee's paper. Thin parts share a slide.

A slide's title is the part's finding, and its method is in the speaker's notes. Text is set in the largest size that
fits. Whatever does not fit even in the smallest size is shortened on the slide, and given whole in the notes.
"""

import io
import re
import zipfile
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Literal, NamedTuple

from pptx.enum.text import MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from ...exhibits import blocks
from ...exhibits.blocks import Block
from ...topics.analysis import Analysis
from ...topics.paper.parts import Part, byline
from ...work import stage
from . import charts, tables, template
from .measuring import Box, clean

_MIN_SLIDES = 6
_MAX_SLIDES = 14
_MAX_ROWS_IN_COLUMNS = (3, 5)
"""The rows of a table that leaves a shared slide roomy, in the left column and in the right."""

# Lengths are in inches.
_GAP = 0.15
_BULLET_INDENT = 0.25
_KEY_FIGURES_HEIGHTS = (2.1, 3.0)
"""The least and the greatest height of the row of key figures."""
_MAX_FOOTNOTE_HEIGHT = 0.9
_MAX_TEXT_BELOW_EXHIBIT = 1.5
_TEXT_THAT_GOES_BESIDE = 1.1
"""Sentences that are taller than this go beside a tall exhibit, not below it."""
_MAX_ROWS_OF_SHORT_TABLE = 8
_MAX_ROWS_WITH_LARGE_TEXT = 14
_MAX_TEXT_IN_COLUMN = 2.8
_LEFT_COLUMN_SHARE = 0.56
_CHART_SHARES = (0.68, 0.6, 0.53, 0.47)
_TABLE_SHARE = 0.7
"""These two are the shares of the slide's width that an exhibit takes when sentences stand beside it. A chart
takes the largest share that leaves room for them."""

# Type sizes are in points, and are tried in this order.
_COVER_TITLE_SIZES = (44, 36, 32, 28, 24, 20)
_COVER_BYLINE_SIZES = (20, 18, 16, 14)
_TITLE_SIZES = (26, 22, 20, 18, 15)
_TEXT_SIZES = (20, 18, 16, 14, 12)
_TEXT_SIZES_WITH_EXHIBIT = (18, 16, 14, 12)
_TEXT_SIZES_WITH_LONG_TABLE = (14, 12)
_TEXT_SIZES_IN_COLUMN = (16, 14, 12)
_SHARED_TEXT_SIZE = 14
_COLUMN_HEADING_SIZES = (16, 14)
_KEY_VALUE_SIZES = (34, 28, 24, 20, 16)
_KEY_LABEL_SIZES = (16, 14, 13, 12, 11)
_FOOTNOTE_SIZE = 12

# A full stop within a name such as "U.S. Bank" or "St. Paul" does not end a sentence.
_BETWEEN_SENTENCES = re.compile(r"(?<=\.)(?<![A-Z]\.)(?<![A-Z][a-z]\.) (?=[A-Z])")


class _Paragraph(NamedTuple):
    text: str
    kind: Literal["point", "caution", "heading"] = "point"


_SEE_NOTES = _Paragraph("The speaker's notes have the rest.")


@dataclass(frozen=True)
class _Content:
    """What one part, or several merged parts, put on a slide or in one of its two columns."""

    title: str
    key_figures: list[blocks.KeyFigures]
    exhibit: blocks.Chart | blocks.Excerpt | None
    paragraphs: list[_Paragraph]
    footnote: str

    @classmethod
    def of(cls, part: Part, part_blocks: list[Block]) -> "_Content":
        leads = (block.text for block in part_blocks if isinstance(block, blocks.Lead))
        exhibits = (block for block in part_blocks if isinstance(block, blocks.Chart | blocks.Excerpt))
        cautions_first = sorted(part_blocks, key=lambda block: not isinstance(block, blocks.Caution))
        return cls(
            title=next(leads, part.heading),
            key_figures=[block for block in part_blocks if isinstance(block, blocks.KeyFigures)],
            exhibit=next(exhibits, None),
            paragraphs=[paragraph for block in cautions_first for paragraph in _paragraphs_of(block)],
            footnote=clean(" ".join(block.text for block in part_blocks if isinstance(block, blocks.Note))),
        )

    def text_height(self, box: Box, size: int) -> float:
        return _indented(box).height_of([paragraph.text for paragraph in self.paragraphs], size)


@dataclass(frozen=True)
class _Plan:
    """The content of one slide. `right` is its second column, and `methods` go into the speaker's notes."""

    main: _Content
    methods: tuple[str, ...]
    right: _Content | None = None

    def columns(self) -> list[tuple[_Content, Box]]:
        body = template.BODY
        if self.right is None:
            return [(self.main, body)]
        width = body.width * _LEFT_COLUMN_SHARE
        left_box = body._replace(width=width - 2 * _GAP)
        right_box = body._replace(left=body.left + width, width=body.width - width)
        return [(self.main, left_box), (self.right, right_box)]

    def joined_by(self, other: "_Plan") -> "_Plan | None":
        """This slide with the other's content, or None if it has no column left for the other's exhibit.

        An exhibit brings its sentences into the right column. Sentences alone follow those of this slide.
        """
        guest = other.main
        paragraphs = [paragraph for paragraph in guest.paragraphs if paragraph not in self.main.paragraphs]
        methods = (*self.methods, *other.methods)
        if guest.exhibit is not None:
            return None if self.right else _Plan(self.main, methods, replace(guest, paragraphs=paragraphs))
        if all(paragraph.kind != "heading" for paragraph in paragraphs):
            paragraphs = [_Paragraph(guest.title, "heading"), *paragraphs]
        footnote = f"{self.main.footnote} {guest.footnote}".strip()
        main = replace(self.main, paragraphs=[*self.main.paragraphs, *paragraphs], footnote=footnote)
        return _Plan(main, methods, self.right)

    def is_roomy(self) -> bool:
        """Whether every table is short, and all sentences fit in readable type."""
        for (content, box), max_rows in zip(self.columns(), _MAX_ROWS_IN_COLUMNS, strict=False):
            if content.exhibit is not None and _table_rows(content.exhibit) > max_rows:
                return False
            room = box.height if content.exhibit is None else _MAX_TEXT_IN_COLUMN
            if content.text_height(box, _SHARED_TEXT_SIZE) > room:
                return False
        return True


def _plan_slides(paper: list[tuple[Part, list[Block]]]) -> list[_Plan]:
    """The slides after the cover. A part moves to the slide that it `joins` if that is roomy or the deck is long."""
    plans = {part.name: _Plan(_Content.of(part, part_blocks), (part.method,)) for part, part_blocks in paper}
    for needs_room, most_slides in ((True, _MIN_SLIDES), (False, _MAX_SLIDES)):
        for part, _ in paper:
            if 1 + len(plans) <= most_slides or part.name not in plans or part.joins not in plans:
                continue
            merged = plans[part.joins].joined_by(plans[part.name])
            if merged and (merged.is_roomy() or not needs_room):
                plans[part.joins] = merged
                del plans[part.name]
    return list(plans.values())


def deck(analysis: Analysis) -> bytes:
    """The content of `committee.pptx`. The same inputs give the same bytes."""
    settings = analysis.study.report
    with stage("Writing the deck"):
        presentation = template.blank()
        _add_cover(presentation, settings.title, byline(analysis))
        for plan in _plan_slides(analysis.paper()):
            slide = _add_slide(presentation, plan)
            template.add_footer(slide, settings.title, analysis.files.simulated)
        template.list_notes_master(presentation)
        properties = presentation.core_properties
        properties.title = clean(settings.title)
        properties.author = properties.last_modified_by = clean(settings.author or "")
        properties.comments = ""
        properties.created = properties.modified = datetime(2000, 1, 1)
        content = io.BytesIO()
        presentation.save(content)
    return _without_timestamps(content)


def _add_cover(presentation: Any, title: str, byline: list[str]) -> None:
    cover = presentation.slides.add_slide(presentation.slide_layouts[template.COVER_LAYOUT])
    _set_title(cover, title, template.COVER_TITLE, _COVER_TITLE_SIZES)
    box = template.COVER_BYLINE
    lines = [clean(line) for line in byline]
    size = box.largest_size(lines, _COVER_BYLINE_SIZES)
    if not box.holds(lines, size):
        lines = [box._replace(height=box.height / len(lines)).cut(line, size) for line in lines]
    for position, line in enumerate(lines):
        _add_paragraph(cover.placeholders[1].text_frame, position, line, size)


def _add_slide(presentation: Any, plan: _Plan) -> Any:
    """Add a slide of one or two columns. The right column has its own finding as a heading."""
    slide = presentation.slides.add_slide(presentation.slide_layouts[template.CONTENT_LAYOUT])
    for_notes = _set_title(slide, plan.main.title, template.TITLE, _TITLE_SIZES)
    placeholder = slide.placeholders[1]
    for content, box in plan.columns():
        if content is plan.right:
            free = _add_column_heading(slide, content.title, box, for_notes)
            _fill_column(slide, content, free, _add_sentence_box(slide, box), for_notes)
        else:
            _fill_column(slide, content, box, placeholder, for_notes)
    slide.notes_slide.notes_text_frame.text = "\n".join(map(clean, [*for_notes, *plan.methods]))
    return slide


def _fill_column(slide: Any, content: _Content, box: Box, sentence_box: Any, for_notes: list[str]) -> None:
    """Fill `box` with, from the top: the key figures, the chart or table, and as many sentences as fit."""
    free = box
    if content.footnote:
        free = _add_footnote(slide, content.footnote, free, for_notes)
    for key_figures in content.key_figures:
        free = _add_key_figures(slide, key_figures, free, for_notes)
    sizes: tuple[int, ...] = _TEXT_SIZES
    if content.exhibit is not None and box.width < template.BODY.width:
        sizes = _TEXT_SIZES_IN_COLUMN
        text_height = min(content.text_height(free, _SHARED_TEXT_SIZE), _MAX_TEXT_IN_COLUMN)
        free = _add_above_text(slide, content.exhibit, free, text_height)
    elif content.exhibit is not None:
        is_long = _table_rows(content.exhibit) > _MAX_ROWS_WITH_LARGE_TEXT
        sizes = _TEXT_SIZES_WITH_LONG_TABLE if is_long else _TEXT_SIZES_WITH_EXHIBIT
        free = _add_exhibit(slide, content.exhibit, content, free, sizes[0])
    for_notes += _set_sentences(sentence_box, content.paragraphs, free, sizes)


def _add_column_heading(slide: Any, text: str, box: Box, for_notes: list[str]) -> Box:
    """Add a heading at the top of `box`, and return the space below it. A shortened text is added to `for_notes`."""
    text = clean(text)
    room = box._replace(height=_MAX_FOOTNOTE_HEIGHT)
    size = room.largest_size([text], _COLUMN_HEADING_SIZES, bold=True)
    shown = room.cut(text, size, bold=True)
    if shown != text:
        for_notes.append(text)
    height = box.height_of([shown], size, bold=True)
    frame = slide.shapes.add_textbox(*map(Inches, box._replace(height=height))).text_frame
    frame.word_wrap = True
    _add_paragraph(frame, 0, shown, size).runs[0].font.bold = True
    return box.below(height + _GAP / 2)


def _add_sentence_box(slide: Any, box: Box) -> Any:
    """Add a text box for the sentences of the right column, since the layout has only one placeholder for text."""
    shape = slide.shapes.add_textbox(*map(Inches, box))
    shape.text_frame.word_wrap = True
    shape.text_frame.auto_size = MSO_AUTO_SIZE.NONE
    return shape


def _set_title(slide: Any, title: str, box: Box, sizes: tuple[int, ...]) -> list[str]:
    """Fit the title into its box. If it had to be shortened, return it whole for the notes."""
    title = clean(title)
    size = box.largest_size([title], sizes, bold=True)
    shown = box.cut(title, size, bold=True)
    slide.shapes.title.text = shown
    if size != sizes[0]:  # The largest size is the layout's own, which a change of theme can then restyle.
        slide.shapes.title.text_frame.paragraphs[0].runs[0].font.size = Pt(size)
    return [] if shown == title else [title]


def _add_footnote(slide: Any, text: str, box: Box, for_notes: list[str]) -> Box:
    """Add small print at the foot of `box`, and return the space above it. A shortened text is added to `for_notes`."""
    shown = box._replace(height=_MAX_FOOTNOTE_HEIGHT).cut(text, _FOOTNOTE_SIZE)
    if shown != text:
        for_notes.append(text)
    above = box._replace(height=box.height - box.height_of([shown], _FOOTNOTE_SIZE))
    frame = slide.shapes.add_textbox(*map(Inches, box.below(above.height))).text_frame
    frame.word_wrap = True
    _add_paragraph(frame, 0, shown, _FOOTNOTE_SIZE)
    return above


def _add_key_figures(slide: Any, key_figures: blocks.KeyFigures, box: Box, for_notes: list[str]) -> Box:
    """Add a row of tiles at the top of `box`, and return the space below. Shortened texts are added to `for_notes`."""
    figures = key_figures.figures
    least_height, greatest_height = _KEY_FIGURES_HEIGHTS
    tile = box._replace(width=(box.width + _GAP) / len(figures) - _GAP, height=greatest_height)
    values = [clean(figure.value) for figure in figures]
    captions = [[clean(figure.label), clean(figure.note)] for figure in figures]

    one_line_sizes = [size for size in _KEY_VALUE_SIZES if all(tile.lines(value, size, True) == 1 for value in values)]
    value_size = max(one_line_sizes, default=_KEY_VALUE_SIZES[-1])
    value_height = _GAP + max(tile.height_of([value], value_size, bold=True) for value in values)
    caption_box = tile.below(value_height)
    caption_size = min(caption_box.largest_size(caption, _KEY_LABEL_SIZES, bold=True) for caption in captions)
    caption_height = max(caption_box.height_of(caption, caption_size, bold=True) for caption in captions)
    tile = tile._replace(height=min(max(value_height + caption_height, least_height), greatest_height))

    for position, (value, caption) in enumerate(zip(values, captions, strict=True)):
        shown = caption
        if not caption_box.holds(caption, caption_size, bold=True):
            half = caption_box._replace(height=caption_box.height / 2)
            shown = [half.cut(text, caption_size, bold=True) for text in caption]
            for_notes.append(f"{caption[0]}: {value}. {caption[1]}")
        frame = _add_tile(slide, tile._replace(left=box.left + position * (tile.width + _GAP)))
        value_font = _add_paragraph(frame, 0, value, value_size).runs[0].font
        value_font.bold = True
        value_font.color.theme_color = template.ACCENT_COLOUR
        _add_paragraph(frame, 1, shown[0], caption_size).runs[0].font.bold = True
        _add_paragraph(frame, 2, shown[1], caption_size - 1)
        for paragraph in frame.paragraphs:
            paragraph.alignment = PP_ALIGN.LEFT
    return box.below(tile.height + 2 * _GAP)


def _add_tile(slide: Any, box: Box) -> Any:
    """Add a shaded text box, and return its text frame."""
    shape = slide.shapes.add_textbox(*map(Inches, box))
    shape.fill.solid()
    shape.fill.fore_color.theme_color = template.TILE_COLOUR
    frame = shape.text_frame
    frame.word_wrap = True
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.margin_top = Inches(_GAP)
    return frame


def _add_exhibit(slide: Any, exhibit: blocks.Chart | blocks.Excerpt, content: _Content, box: Box, size: int) -> Box:
    """Add a chart or a table, and return the space that is left for the sentences of `content` in this type size.

    The sentences go below the exhibit, or beside it if both need the slide's height.
    """
    text_height = content.text_height(box, size)
    share = _share_beside_text(exhibit, content, box, size)
    if share < 1 and text_height > _TEXT_THAT_GOES_BESIDE:
        _draw(slide, exhibit, box._replace(width=box.width * share - _GAP))
        return box._replace(left=box.left + box.width * share, width=box.width * (1 - share))
    if _table_rows(exhibit) > _MAX_ROWS_WITH_LARGE_TEXT:
        # Smaller sentences are better than a table that loses its last rows.
        text_height = content.text_height(box, _TEXT_SIZES_WITH_LONG_TABLE[-1])
    return _add_above_text(slide, exhibit, box, min(text_height, _MAX_TEXT_BELOW_EXHIBIT))


def _add_above_text(slide: Any, exhibit: blocks.Chart | blocks.Excerpt, box: Box, text_height: float) -> Box:
    """Add a chart or a table that leaves at least `text_height` free below it, and return the space that is left."""
    height = _draw(slide, exhibit, box._replace(height=box.height - text_height - _GAP))
    return box.below(height + _GAP)


def _draw(slide: Any, exhibit: blocks.Chart | blocks.Excerpt, box: Box) -> float:
    """Add a chart or a table at the top of `box`, and return its height."""
    if isinstance(exhibit, blocks.Chart):
        return charts.add_chart(slide, exhibit, box)
    return tables.add_excerpt(slide, exhibit, box)


def _share_beside_text(exhibit: blocks.Chart | blocks.Excerpt, content: _Content, box: Box, size: int) -> float:
    """The share of the width that the exhibit takes if sentences stand beside it, or 1 if they never do."""
    if isinstance(exhibit, blocks.Excerpt):
        return _TABLE_SHARE if _table_rows(exhibit) > _MAX_ROWS_OF_SHORT_TABLE else 1
    if charts.is_heatmap(exhibit):
        return 1
    for share in _CHART_SHARES:
        if content.text_height(box._replace(width=box.width * (1 - share)), size) <= box.height:
            return share
    return _CHART_SHARES[-1]


def _table_rows(exhibit: blocks.Chart | blocks.Excerpt) -> int:
    """The number of rows in the table that the exhibit becomes, or 0 if it becomes a bar chart."""
    if isinstance(exhibit, blocks.Excerpt):
        return len(exhibit.written())
    if charts.is_heatmap(exhibit):
        return len(exhibit.figure.data[0].z)
    return 0


def _paragraphs_of(block: Block) -> list[_Paragraph]:
    """The bullet points that a block becomes. Titles, footnotes and exhibits have none."""
    match block:
        case str():
            return [_Paragraph(block)]
        case blocks.Caution():
            return [_Paragraph(block.text, "caution")]
        case blocks.Answer():
            return [_Paragraph(block.question, "heading"), *map(_Paragraph, _BETWEEN_SENTENCES.split(block.text))]
        case blocks.Items():
            return list(map(_Paragraph, block.texts))
        case blocks.Facts():
            return [_Paragraph(f"{label}: {value}") for label, value in block.pairs]
    return []


def _set_sentences(placeholder: Any, paragraphs: list[_Paragraph], box: Box, sizes: tuple[int, ...]) -> list[str]:
    """Fill the placeholder in the largest size that fits, and return the texts that even the smallest leaves out."""
    if not paragraphs:
        placeholder.element.getparent().remove(placeholder.element)
        return []
    texts = [clean(paragraph.text) for paragraph in paragraphs]
    room = _indented(box)
    size = room.largest_size(texts, sizes)

    shown, left_out = paragraphs, []
    if not room.holds(texts, size):
        room = room.below(room.height_of([_SEE_NOTES.text], size))
        fitting = len(paragraphs) - 1
        while fitting > 0 and (not room.holds(texts[:fitting], size) or paragraphs[fitting - 1].kind == "heading"):
            fitting -= 1
        start_of_first = paragraphs[0]._replace(text=room.cut(texts[0], size))
        shown = [*(paragraphs[:fitting] or [start_of_first]), _SEE_NOTES]
        left_out = texts[fitting:]

    box.place(placeholder)
    for position, (text, kind) in enumerate(shown):
        paragraph = _add_paragraph(placeholder.text_frame, position, clean(text), size)
        if kind == "caution":
            paragraph.runs[0].font.color.theme_color = template.CAUTION_COLOUR
        elif kind == "heading":
            paragraph.runs[0].font.bold = True
            template.remove_bullet(paragraph)
    return left_out


def _indented(box: Box) -> Box:
    """The part of a box that the text of its bullet points can use."""
    return box._replace(width=box.width - _BULLET_INDENT)


def _add_paragraph(frame: Any, position: int, text: str, size: int) -> Any:
    """Write and return the paragraph at this position. A new text frame already has an empty one at position 0."""
    paragraph = frame.add_paragraph() if position else frame.paragraphs[0]
    run = paragraph.add_run()
    run.text = text
    run.font.size = Pt(size)
    return paragraph


def _without_timestamps(content: io.BytesIO) -> bytes:
    """A copy of the zip file whose members do not record when they were written."""
    undated = io.BytesIO()
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
