"""The deck's slide master, layouts and theme. The look is defined there, so a change of theme restyles every slide."""

import copy
import re
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Inches, Pt

from .measuring import FONT, Box, clean, text_width

COVER_LAYOUT = 0
CONTENT_LAYOUT = 1

ACCENT_COLOUR = MSO_THEME_COLOR.ACCENT_1
CAUTION_COLOUR = MSO_THEME_COLOR.ACCENT_2
TILE_COLOUR = MSO_THEME_COLOR.BACKGROUND_2
_THEME_COLOURS = {"dk2": "1C2430", "lt2": "F1F5F9", "accent1": "0B6AA8", "accent2": "A85400"}

COVER_TITLE = Box(0.9, 1.4, 11.5, 2.4)
COVER_BYLINE = Box(0.9, 3.9, 11.5, 2.6)
TITLE = Box(0.6, 0.3, 12.13, 1.1)
BODY = Box(0.6, 1.5, 12.13, 5.4)
_FOOTER = Box(0.6, 7.0, 9.2, 0.35)
_FOOTER_SIZE = 11
_PLACEHOLDERS = {
    PP_PLACEHOLDER.TITLE: TITLE,
    PP_PLACEHOLDER.BODY: BODY,
    PP_PLACEHOLDER.DATE: Box(9.9, 7.0, 1.8, 0.35),
    PP_PLACEHOLDER.FOOTER: _FOOTER,
    PP_PLACEHOLDER.SLIDE_NUMBER: Box(11.8, 7.0, 0.93, 0.35),
}


def rgb(colour: str) -> Any:
    """A colour such as `#0B6AA8`, in the form that python-pptx takes."""
    return RGBColor.from_string(colour.removeprefix("#"))  # type: ignore[no-untyped-call]


def blank() -> Any:
    """A presentation with no slides. It is python-pptx's own template, restyled, in 16:9 and with only two layouts."""
    presentation: Any = Presentation()
    presentation.slide_width = Inches(13.333)
    presentation.slide_height = Inches(7.5)
    del presentation.element.sldSz.attrib["type"]
    for layout in list(presentation.slide_layouts)[CONTENT_LAYOUT + 1 :]:
        presentation.slide_layouts.remove(layout)
    _style_master(presentation.slide_master)
    _style_cover(presentation.slide_layouts[COVER_LAYOUT])
    _style_theme(presentation.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    return presentation


def _style_master(master: Any) -> None:
    for shape in master.placeholders:
        _PLACEHOLDERS[shape.placeholder_format.type].place(shape)
    for style in master.element.xpath("//p:titleStyle/a:lvl1pPr | //p:sp[.//p:ph[@type='ftr']]//a:lvl1pPr"):
        style.set("algn", "l")
    master.element.xpath("//p:titleStyle//a:defRPr")[0].attrib.update({"sz": "2600", "b": "1"})
    master.element.xpath("//p:bodyStyle/a:lvl1pPr")[0].attrib.update({"marL": "228600", "indent": "-228600"})
    master.element.xpath("//p:bodyStyle/a:lvl1pPr/a:spcBef/a:spcPct")[0].set("val", "35000")
    master.element.xpath("//p:bodyStyle/a:lvl1pPr/a:defRPr")[0].set("sz", "2000")


def _style_cover(cover: Any) -> None:
    COVER_TITLE.place(cover.placeholders[0])
    COVER_BYLINE.place(cover.placeholders[1])
    subtitle = cover.element.xpath("//p:sp[.//p:ph[@type='subTitle']]//a:lvl1pPr")[0]
    subtitle.set("algn", "l")
    subtitle.remove(subtitle.find(qn("a:defRPr")))
    large = '<a:defRPr sz="4400"><a:solidFill><a:schemeClr val="accent1"/></a:solidFill></a:defRPr>'
    title = cover.element.xpath("//p:sp[.//p:ph[@type='ctrTitle']]//a:lstStyle")[0]
    title.append(parse_xml(f"<a:lvl1pPr {nsdecls('a')}>{large}</a:lvl1pPr>"))


def _style_theme(theme: Any) -> None:
    """Set the colours and the font. python-pptx holds the theme only as bytes."""
    for name, colour in _THEME_COLOURS.items():
        theme.blob = re.sub(rf'(?<=<a:{name}><a:srgbClr val=")\w{{6}}'.encode(), colour.encode(), theme.blob)
    theme.blob = theme.blob.replace(b'<a:latin typeface="Calibri"', f'<a:latin typeface="{FONT}"'.encode())


def list_notes_master(presentation: Any) -> None:
    """Declare the notes master in presentation.xml. python-pptx does not, and Keynote is said to refuse such a deck."""
    relationship = presentation.part.relate_to(presentation.notes_master.part, RELATIONSHIP_TYPE.NOTES_MASTER)
    entry = f'<p:notesMasterId r:id="{relationship}"/>'
    master_list = parse_xml(f"<p:notesMasterIdLst {nsdecls('p', 'r')}>{entry}</p:notesMasterIdLst>")
    if presentation.element.find(qn("p:notesMasterIdLst")) is None:
        presentation.element.find(qn("p:sldMasterIdLst")).addnext(master_list)


def remove_bullet(paragraph: Any) -> None:
    properties = paragraph._p.get_or_add_pPr()
    properties.attrib.update({"marL": "0", "indent": "0"})
    properties.append(parse_xml(f"<a:buNone {nsdecls('a')}/>"))


def add_footer(slide: Any, title: str, simulated: bool) -> None:
    """Add the slide's number and a one-line footer with the deck's title. A slide inherits neither from its layout."""
    remark = " · simulated data" if simulated else ""
    room_for_title = _FOOTER._replace(width=_FOOTER.width - text_width(remark, _FOOTER_SIZE))
    for shape in slide.slide_layout.placeholders:
        kind = shape.placeholder_format.type
        if kind not in (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER):
            continue
        element = copy.deepcopy(shape.element)
        unused_id = max(other.shape_id for other in slide.shapes) + 1
        element.xpath(".//p:cNvPr")[0].set("id", str(unused_id))
        slide.shapes.element.append(element)
        if kind == PP_PLACEHOLDER.FOOTER:
            footer = slide.shapes[-1]
            footer.text = room_for_title.cut(clean(title), _FOOTER_SIZE) + remark
            paragraph = footer.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.LEFT
            for run in paragraph.runs:
                run.font.size = Pt(_FOOTER_SIZE)
                run.font.name = "+mn-lt"  # This means the theme's body font.
