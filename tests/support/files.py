"""Files made in memory, as other programs would save them."""

import struct
import zipfile
from io import BytesIO
from xml.sax.saxutils import escape

import numpy as np
import pytest
import xlsxwriter

from core.errors import InputError
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from core.reading.upload import Upload


def read(content, name="panel.csv", **settings):
    return read_table(Upload(name, content.encode() if isinstance(content, str) else content), ReadSettings(**settings))


def column_of(cells, separator=",", **settings):
    """A table whose column `x` holds these cells."""
    rows = "".join(f'F{number}{separator}"{cell}"\n' for number, cell in enumerate(cells))
    return read(f"firm{separator}x\n{rows}", **settings)


def names(table, column):
    labels = table.labels(column)
    return np.append(labels.names, None)[labels.codes].tolist()


def numbers(table, column):
    return [None if np.isnan(value) else value for value in table.numbers(column)]


def dates(table, column):
    return table.dates(column).astype(str).tolist()


def refusal(action, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        action(*arguments, **keywords)
    return caught.value


def zipped(members):
    file = BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def xlsx(sheets, corner=(0, 0), hidden=(), merged=()):
    """`merged` holds the first row, the last row and the column of each merged cell, counted from the corner."""
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yy"}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for first, last, column in merged:
                sheet.merge_range(corner[0] + first, corner[1] + column, corner[0] + last, corner[1] + column, None)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
            if name in hidden:
                sheet.hide()
    return file.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return ods_of(body)


def ods_of(body):
    content = (
        "<office:document-content><office:body><office:spreadsheet>"
        f'<table:table table:name="Panel">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


def saved(frame, method, **options):
    """A DataFrame as one of pandas' writers saves it."""
    file = BytesIO()
    getattr(frame, method)(file, **options)
    return file.getvalue()


def sas_transport(columns, formats):
    """Columns of whole numbers from 0 up, in version 5 of SAS's transport format."""

    def records(content):
        return content + b" " * (-len(content) % 80)

    def heading(kind, numbers="0" * 30):
        return records(f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{numbers}".encode())

    def ibm_float(number):
        digits = len(f"{number:x}")
        return ((64 + digits) << 56 | number << (56 - 4 * digits) if number else 0).to_bytes(8)

    stamp = b"01JAN20:00:00:00"
    variables = b"".join(
        struct.pack(">4h8s40s8s", 1, 0, 8, at + 1, name.encode().ljust(8), b" " * 40, formats.get(name, b"").ljust(8))
        + struct.pack(">20xl52x", 8 * at)
        for at, name in enumerate(columns)
    )
    parts = [
        heading("LIBRARY"),
        b"SAS     SAS     SASLIB  9.4".ljust(64) + stamp + records(stamp),
        heading("MEMBER", "000000000000000001600000000140") + heading("DSCRPTR"),
        b"SAS     PANEL   SASDATA 9.4".ljust(64) + stamp + records(stamp),
        heading("NAMESTR", f"{len(columns):010}".ljust(30, "0")) + records(variables) + heading("OBS"),
        records(b"".join(ibm_float(number) for row in zip(*columns.values(), strict=True) for number in row)),
    ]
    return b"".join(parts)
