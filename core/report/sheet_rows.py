"""Fills the sheets of a finished workbook with their rows, by writing the sheets' XML directly (ECMA-376).

XlsxWriter takes one call for each cell, so a million rows would take minutes, which is longer than a browser waits for
a download. Here Arrow builds the cells of a whole column at once.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..exhibits.formats import Format
from ..work import stage

_BLOCK_CELLS = 200_000
_MAX_TEXT_LENGTH = 32_767
_ZIP64_CELLS = 10_000_000
_PATTERN_CELL = re.compile(r'<c r="([A-Z]+)\d+" s="(\d+)"/>')
_LAST_ROW = re.compile(r'(<dimension ref="A1:[A-Z]+)\d+')
# XML cannot hold control characters, so Excel writes them as `_x000D_`. Text of that very form has its `_` escaped.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@dataclass(frozen=True, eq=False)
class SheetContent:
    """The table that belongs on a sheet, and the format of each of its columns.

    The sheet must already hold a row of headings and, below it, one blank cell in each column's style.
    """

    table: pd.DataFrame
    columns: list[Format]


def with_rows(book: bytes, sheets: Mapping[int, SheetContent]) -> bytes:
    """A copy of the workbook with the tables' rows filled in. The keys of `sheets` are positions, counted from 1."""
    filled = {f"xl/worksheets/sheet{position}.xml": rows for position, rows in sheets.items()}
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            rows = filled.get(name)
            is_huge = rows is not None and rows.table.size > _ZIP64_CELLS
            with target.open(name, "w", force_zip64=is_huge) as part:
                if rows is None:
                    part.write(source.read(name))
                else:
                    part.writelines(_sheet_xml(source.read(name).decode(), rows))
    return content.getvalue()


def _sheet_xml(xml: str, rows: SheetContent) -> Iterator[bytes]:
    """Yield a sheet's XML in pieces, with the table's rows in place of the row of blank cells."""
    start, end = xml.rindex("<row "), xml.rindex("</sheetData>")
    pattern = _PATTERN_CELL.findall(xml, start, end)  # This gives each column's letter and the number of its style.
    size = max(_BLOCK_CELLS // len(rows.columns), 1)
    yield _LAST_ROW.sub(rf"\g<1>{len(rows.table) + 1}", xml[:start], count=1).encode()
    with stage("Writing the workbook") as advance:
        for first in range(0, len(rows.table), size):
            block = rows.table.iloc[first : first + size]
            number = pa.array(np.arange(len(block)) + first + 2).cast(pa.string())
            cells = [
                _join(f'<c r="{letter}', number, f'" s="{style}"', _cell_contents(values, format), "</c>").fill_null("")
                for (letter, style), (_, values), format in zip(pattern, block.items(), rows.columns, strict=True)
            ]
            yield b"".join(_join('<row r="', number, '">', *cells, "</row>").cast(pa.binary()).to_pylist())
            advance((first + len(block)) / len(rows.table))
    yield xml[end:].encode()


def _cell_contents(values: pd.Series, format: Format) -> pa.Array:
    """For each value, the XML that follows the style in its cell's opening tag. It is null for a missing value.

    Numbers keep their full precision, and text is never a formula or a link.
    """
    if format.style.excel is None:
        if values.dtype == object:
            # `factorize` would take True for 1, and before pandas 3 it ends a text at a NUL.
            return pa.array(
                [None if pd.isna(value) else _text_cell(format.style.write(value)) for value in values], pa.string()
            )
        codes, distinct = values.factorize()
        texts = pa.array([_text_cell(format.style.write(value)) for value in distinct], pa.string())
        return texts.take(pa.array(codes, mask=codes < 0))
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    written = _join("><v>", pa.array(numbers, from_pandas=True).cast(pa.string()), "</v>")
    for infinity in np.unique(numbers[np.isinf(numbers)]):
        written = pc.if_else(numbers == infinity, _text_cell(str(infinity)), written)
    return written


def _text_cell(text: str) -> str:
    """The XML of a text cell, from the end of its style to just before its closing tag."""
    safe = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text[:_MAX_TEXT_LENGTH]))
    return f' t="inlineStr"><is><t xml:space="preserve">{safe}</t></is>'


def _join(*parts: pa.Array | str) -> pa.Array:
    """Concatenate these arrays and constant texts row by row. A row is null if any of its parts is."""
    return pc.binary_join_element_wise(*parts, "")
