"""Turns a Plotly figure into something that PowerPoint can edit: bars, curves, or for a heatmap a shaded table."""

import html
import io
import math
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np
import xlsxwriter
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.enum.dml import MSO_LINE_DASH_STYLE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from ...arrays import Floats
from ...exhibits.blocks import Chart
from ...exhibits.look import Figure
from ..workbook import write_text
from . import tables
from .measuring import Box, clean
from .template import rgb

_TICK_STEPS = np.array([0.2, 0.5, 1, 2])
"""The distances between an axis's ticks that are tried, as multiples of a power of ten."""
_MAX_TICK_INTERVALS = 6
_SMALL_COUNTS = (None, 0, 1, 2, 3, 4, 5)
"""A chart of only these values gets whole-number ticks. Its axis would otherwise show half a default."""
_DARKEST_SHADE = np.array([240, 160, 80])
_CURVE_SHARES = np.arange(201) / 200
_GRID_COLOUR = "#E3E6EA"


def _workbook(cells: dict[tuple[int, int], str | float | None]) -> bytes:
    """The workbook behind a chart, from its cells by row and column.

    python-pptx's own workbook would hold a timestamp, and would run a name such as `=1+1`.
    """
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet()
        for (row, column), value in cells.items():
            if isinstance(value, str):
                write_text(sheet, row, column, value)
            else:
                sheet.write(row, column, value)
    return content.getvalue()


class _ChartData(CategoryChartData):
    @property
    def xlsx_blob(self) -> bytes:
        cells = {(row, 0): category.label for row, category in enumerate(self.categories, 1)}
        for column, series in enumerate(self, 1):
            cells |= {(row, column): value for row, value in enumerate([series.name, *series.values])}
        return _workbook(cells)


class _CurveData(XyChartData):
    @property
    def xlsx_blob(self) -> bytes:
        """The series lie one below another, with an empty row between them, where python-pptx's references expect."""
        cells = {}
        top = 0
        for series in self:
            cells[top, 1] = series.name
            for row, point in enumerate(series, top + 1):
                cells[row, 0], cells[row, 1] = point.x, point.y
            top += len(series) + 2
        return _workbook(cells)


def is_heatmap(chart: Chart) -> bool:
    return bool(chart.figure.data[0].type == "heatmap")


def add_chart(slide: Any, chart: Chart, box: Box) -> float:
    """Add the chart at the top of `box`, and return its height. Only the traces on the first value axis are drawn."""
    figure = chart.figure
    if is_heatmap(chart):
        return _add_heatmap(slide, figure, box)
    if figure.data[0].type == "scatter" and figure.data[0].mode == "lines":
        return _add_curves(slide, figure, box)
    is_horizontal = figure.layout.yaxis.ticktext is not None
    category_letter, value_letter = ("y", "x") if is_horizontal else ("x", "y")
    traces = [trace for trace in figure.data if trace.yaxis in (None, "y")]
    data = _chart_data(figure, traces, category_letter, value_letter)

    kind = XL_CHART_TYPE.COLUMN_CLUSTERED
    if is_horizontal:
        kind = XL_CHART_TYPE.BAR_CLUSTERED
        box = box._replace(height=min(box.height, 2.4 + 0.8 * len(data.categories)))
    native = slide.shapes.add_chart(kind, *map(Inches, box), data).chart
    _style(native, is_horizontal, _axis_title(figure, category_letter), _axis_title(figure, value_letter))
    if all(value in _SMALL_COUNTS for series in native.series for value in series.values):
        native.value_axis.major_unit = 1
    for series, trace in zip(native.series, traces, strict=True):
        series.invert_if_negative = False
        _colour_bars(series, trace.marker.color)
        if trace.text is not None:
            _label_bars(native, series, [text for each in traces for text in each.text or ()])
        margins = trace[f"error_{value_letter}"].array
        if margins is not None:
            _add_error_bars(series, margins)
            _widen_axis(native.value_axis, np.array(trace[value_letter]), np.array(margins))
    return box.height


def _chart_data(figure: Figure, traces: list[Any], category_letter: str, value_letter: str) -> Any:
    """The categories and a series for each trace. The letters, `x` or `y`, say which axis holds which."""
    categories = list(dict.fromkeys(category for trace in traces for category in trace[category_letter]))
    category_axis = figure.layout[f"{category_letter}axis"]
    labels = {}
    if category_axis.ticktext is not None:
        labels = dict(zip(category_axis.tickvals, category_axis.ticktext, strict=True))
    is_percent = "%" in (figure.layout[f"{value_letter}axis"].tickformat or "")
    data: Any = _ChartData("0.0%" if is_percent else "General")  # type: ignore[no-untyped-call]
    data.categories = [_text(labels.get(category, category)) for category in categories]
    for trace in traces:
        values = dict(zip(trace[category_letter], _numbers(trace[value_letter]), strict=True))
        data.add_series(_text(trace.name or ""), [values.get(category) for category in categories])
    return data


def _axis_title(figure: Figure, letter: str) -> str:
    return _text(figure.layout[f"{letter}axis"].title.text or "")


def _style(chart: Any, is_horizontal: bool, category_title: str, value_title: str) -> None:
    chart.font.size = Pt(14)
    chart.has_title = False
    chart.has_legend = len(chart.series) > 1
    if chart.has_legend:
        chart.legend.position = XL_LEGEND_POSITION.TOP
        chart.legend.include_in_layout = False
    chart.plots[0].gap_width = 60
    chart.plots[0].vary_by_categories = False
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    if is_horizontal:
        chart.category_axis.reverse_order = True
        chart.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    chart.value_axis.major_gridlines.format.line.color.rgb = rgb(_GRID_COLOUR)
    chart.value_axis.format.line.fill.background()
    _set_axis_title(chart.category_axis, category_title)
    _set_axis_title(chart.value_axis, value_title)


def _set_axis_title(axis: Any, title: str) -> None:
    if title:
        axis.axis_title.text_frame.text = title
        font = axis.axis_title.text_frame.paragraphs[0].runs[0].font
        font.size = Pt(14)
        font.bold = False


def _add_curves(slide: Any, figure: Figure, box: Box) -> float:
    """Add lines of one share against another, such as CAP curves. Both axes run from 0% to 100%."""
    data: Any = _CurveData("0%")  # type: ignore[no-untyped-call]
    for trace in figure.data:
        series = data.add_series(_text(trace.name))
        # LibreOffice drops some series if their lengths differ, so all curves are read at the same shares.
        for x, y in zip(_CURVE_SHARES, np.interp(_CURVE_SHARES, trace.x, trace.y), strict=True):
            series.add_data_point(float(x), round(float(y), 4))
    chart = slide.shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, *map(Inches, box), data).chart
    chart.font.size = Pt(12)
    chart.has_title = False
    chart.has_legend = True
    chart.legend.position = XL_LEGEND_POSITION.TOP
    chart.legend.include_in_layout = False
    for axis, letter in ((chart.category_axis, "x"), (chart.value_axis, "y")):
        axis.minimum_scale, axis.maximum_scale, axis.major_unit = 0, 1, 0.2
        axis.has_major_gridlines = True
        axis.major_gridlines.format.line.color.rgb = rgb(_GRID_COLOUR)
        axis.tick_labels.number_format = "0%"
        axis.tick_labels.number_format_is_linked = False
        _set_axis_title(axis, _axis_title(figure, letter))
    for series, trace in zip(chart.series, figure.data, strict=True):
        series.smooth = False
        series.marker.style = XL_MARKER_STYLE.NONE
        series.format.line.color.rgb = rgb(trace.line.color)
        series.format.line.width = Pt(trace.line.width)
        if trace.line.dash != "solid":
            series.format.line.dash_style = MSO_LINE_DASH_STYLE.DASH
    return box.height


def _label_bars(chart: Any, series: Any, texts: Iterable[str]) -> None:
    """Write each bar's value on it, with as many decimals as `texts` have, and hide the value axis."""
    chart.value_axis.has_major_gridlines = False
    chart.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.NONE
    chart.value_axis.major_tick_mark = XL_TICK_MARK.NONE
    decimals = max(len(text.partition(".")[2]) for text in texts)
    series.data_labels.show_value = True
    series.data_labels.number_format = f"#,##0.{'0' * decimals}".rstrip(".")
    series.data_labels.number_format_is_linked = False


def _colour_bars(series: Any, colours: Any) -> None:
    """Colour the bars. `colours` is one colour for the whole series, one for each bar, or None to keep the theme's."""
    if colours is None:
        return
    parts = [(series, colours)] if isinstance(colours, str) else zip(series.points, colours, strict=True)
    for part, colour in parts:
        part.format.fill.solid()
        part.format.fill.fore_color.rgb = rgb(colour)
    # PowerPoint draws a negative bar of its own colour in white, unless it is told not to.
    for point in series._element.xpath("c:dPt"):
        point.insert(1, parse_xml(f'<c:invertIfNegative {nsdecls("c")} val="0"/>'))


def _add_error_bars(series: Any, margins: Iterable[float]) -> None:
    """Add an error bar that reaches this far on each side of each bar's end. python-pptx has no method for them."""
    points = [f'<c:pt idx="{at}"><c:v>{margin or 0}</c:v></c:pt>' for at, margin in enumerate(_numbers(margins))]
    lengths = f'<c:numLit><c:ptCount val="{len(points)}"/>{"".join(points)}</c:numLit>'
    series._element.xpath("c:cat")[0].addprevious(
        parse_xml(
            f'<c:errBars {nsdecls("c", "a")}><c:errBarType val="both"/><c:errValType val="cust"/><c:noEndCap val="0"/>'
            f"<c:plus>{lengths}</c:plus><c:minus>{lengths}</c:minus>"
            '<c:spPr><a:ln w="19050"><a:solidFill><a:schemeClr val="tx1"/></a:solidFill></a:ln></c:spPr></c:errBars>'
        )
    )


def _widen_axis(axis: Any, values: Floats, margins: Floats) -> None:
    """Make the value axis cover the error bars. LibreOffice fits it to the bars alone, and would cut them off."""
    low, high = np.nanmin([0, *(values - margins)]), np.nanmax([0, *(values + margins)])
    if high > low:
        steps = 10 ** np.floor(np.log10(high - low)) * _TICK_STEPS
        step = next(step for step in steps if high - low <= _MAX_TICK_INTERVALS * step)
        axis.major_unit = step
        axis.minimum_scale = math.floor(low / step) * step
        axis.maximum_scale = math.ceil(high / step) * step


def _add_heatmap(slide: Any, figure: Figure, box: Box) -> float:
    """Add a heatmap as a table whose cells are shaded from white, for zero, to the darkest, for the largest value."""
    heatmap = figure.data[0]
    column_labels = _heatmap_labels(figure, "x")
    row_labels = _heatmap_labels(figure, "y")
    values = np.nan_to_num(np.array(heatmap.z, dtype=float))
    darkness = (values / (values.max() or 1)).clip(0)
    shades = (255 - darkness[..., None] * (255 - _DARKEST_SHADE)).astype(np.uint8)
    tints = [[None, *(bytes(shade).hex().upper() for shade in row)] for row in shades]
    headings = (_axis_title(figure, "y"), *column_labels)
    rows = [(label, *map(_text, texts)) for label, texts in zip(row_labels, heatmap.text, strict=True)]
    is_numeric = [False] + [True] * len(column_labels)
    return tables.add_grid(slide, [headings, *rows], tints, is_numeric, box)


def _heatmap_labels(figure: Figure, letter: str) -> list[str]:
    labels = figure.layout[f"{letter}axis"].ticktext
    if labels is None:
        labels = figure.data[0][letter]
    return [_text(label) for label in labels]


def _text(label: object) -> str:
    """A label of a Plotly figure as plain text, with its HTML escapes undone."""
    return clean(html.unescape(str(label).replace("<br>", " ")))


def _numbers(values: Iterable[Any]) -> list[float | None]:
    """The values as floats, with None for any that is missing or infinite."""
    return [float(value) if value is not None and math.isfinite(value) else None for value in values]
