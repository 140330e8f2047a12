"""SAS and SPSS files, read through ReadStat."""

import re
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from typing import Any

import pandas as pd
import pyarrow as pa

from . import limits
from .cells import SECONDS_A_DAY, Cells, dates_from_days
from .choice import choose_table
from .encoding import decode_cells
from .frames import typed_table
from .raw_table import RawTable
from .settings import ReadSettings
from .upload import Upload, refusing_damage
from .value_labels import with_value_labels

ReadStatFunction = Callable[..., tuple[pd.DataFrame, Any]]

_SAS_ORIGIN = "1960-01-01"
_SAS_FORMATS_OF_SECONDS = r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(B|E|IS)8601D[NTXZ]|NLDATM\w*"
_SAS_FORMATS_OF_DAYS = (
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]|(B|E|IS)8601DA|NLDATE\w*"
    r"|EURDF(DD|DE|MY)|JULIAN|JULDAY|NENGO|YEAR|QTRR?|MONTH|MONNAME|DAY|DOWNAME|WEEKDAY|WEEK[UVW]"
)
_SPSS_ORIGIN = "1582-10-14"
_SPSS_FORMATS_OF_SECONDS = r"[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR"
# Under it each byte is one character, so the bytes of a text can be had back.
_BYTE_FOR_BYTE = "ISO-8859-1"
_ENCODING_BYTE = 70
_RECORD = 80
_MEMBER = rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD"


def read_sas7bdat(upload: Upload, settings: ReadSettings, most_columns: int) -> RawTable:
    import pyreadstat

    with refusing_damage(upload.name, "a SAS file"):
        stated = None
        if upload.content[_ENCODING_BYTE]:
            with suppress(pyreadstat.ReadstatError, UnicodeError):
                stated = pyreadstat.read_sas7bdat(BytesIO(upload.content), metadataonly=True)[1].file_encoding
        frame, about = _read(pyreadstat.read_sas7bdat, upload, most_columns, encoding=_BYTE_FOR_BYTE)
        return _sas_table(upload.name, frame, about, [stated, settings.encoding])


def read_sas_transport(upload: Upload, settings: ReadSettings, most_columns: int) -> RawTable:
    """A transport file may hold several data sets, one after another, and states neither its rows nor its encoding."""
    import pyreadstat

    with refusing_damage(upload.name, "a SAS file"):
        members = _members(upload.content)
        chosen = choose_table(upload.name, "data set", list(members), settings.sheet)
        member = Upload(upload.name, members[chosen])
        frame, about = _read(pyreadstat.read_xport, member, most_columns, encoding=_BYTE_FOR_BYTE)
        rows = re.split(rb"HEADER RECORD\*{7}OBS(?s:.{57})", member.content, maxsplit=1)[1]
        if len(rows) % _RECORD or rows[len(frame) * sum(about.variable_storage_width.values()) :].strip(b" \0"):
            raise ValueError("The file ends inside a row.")
        raw = _sas_table(upload.name, frame, about, [settings.encoding])
    if len(members) == 1:
        return raw
    return replace(raw, sheets=tuple(members)).noting(f'The data set is "{chosen}".')


def read_spss(upload: Upload, most_columns: int) -> RawTable:
    import pyreadstat

    with refusing_damage(upload.name, "an SPSS file"):
        reader: ReadStatFunction = pyreadstat.read_sav if upload.content.startswith(b"$FL") else pyreadstat.read_por
        _try_header(reader, upload.content)
        frame, about = _read(reader, upload, most_columns)
        columns = [
            dates_from_days(frame[name].to_numpy() / SECONDS_A_DAY, _SPSS_ORIGIN)
            if _has_format(about, name, _SPSS_FORMATS_OF_SECONDS)
            else pa.array(frame[name], from_pandas=True)
            for name in frame.columns
        ]
        raw = with_value_labels(typed_table(list(frame.columns), columns, len(frame)), about.variable_value_labels)
    return raw.noting("Read as an SPSS file. A value that it declares missing is a blank.")


def _try_header(reader: ReadStatFunction, content: bytes) -> None:
    """Damaged value labels crash pyreadstat, and the dashboard with it. So another process reads the header first."""
    script = (
        "import io, sys, pyreadstat; "
        f"pyreadstat.{reader.__name__}(io.BytesIO(sys.stdin.buffer.read()), metadataonly=True, output_format='dict')"
    )
    trial = subprocess.run([sys.executable, "-P", "-c", script], input=content, capture_output=True, check=False)
    if trial.returncode not in (0, 1):  # 1 is an exception, which the reading proper will raise again
        raise ValueError("The header cannot be read.")


def _read(reader: ReadStatFunction, upload: Upload, most_columns: int, **options: str) -> tuple[pd.DataFrame, Any]:
    """The frame, with its dates as numbers, and ReadStat's account of it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        about = reader(BytesIO(upload.content), metadataonly=True, **options)[1]
        row_bytes = sum(max(8, width) for width in about.variable_storage_width.values())
        limits.check_table(upload.name, about.number_rows or 0, about.number_columns, most_columns, row_bytes)
        # Where the rows are not stated, one more than the limits allow is enough to refuse the file.
        most_rows = 0 if about.number_rows else min(limits.MOST_ROWS, limits.MOST_BYTES // row_bytes) + 1
        frame, about = reader(BytesIO(upload.content), disable_datetime_conversion=True, row_limit=most_rows, **options)
    if 0 < most_rows == len(frame):
        limits.refuse_more_rows(upload.name, row_bytes)
    return frame, about


def _members(content: bytes) -> dict[str, bytes]:
    """Each data set by its name, as a file of its own."""
    starts = [found.start() for found in re.finditer(_MEMBER, content) if found.start() % _RECORD == 0]
    name_width = 32 if b"LIBV8" in content[:_RECORD] else 8
    members = {}
    for start, end in zip(starts, [*starts[1:], len(content)], strict=True):
        name = content[start + 2 * _RECORD + 8 :][:name_width].decode(_BYTE_FOR_BYTE).strip(" \0")
        members[name] = content[: starts[0]] + content[start:end]
    return members


def _sas_table(name: str, frame: pd.DataFrame, about: Any, encodings: list[str | None]) -> RawTable:
    texts = [column for column in frame.columns if about.readstat_variable_types[column] == "string"]
    written = {text for column in texts for text in frame[column].dropna().unique()} | set(frame.columns)
    foreign = sorted(text for text in written if not text.isascii())
    decoded, encoding, findings = decode_cells(name, [text.encode(_BYTE_FOR_BYTE) for text in foreign], encodings)
    meant = dict(zip(written, written, strict=True)) | dict(zip(foreign, decoded, strict=True))

    def cells(column: str) -> Cells:
        if column in texts:
            return pa.array(frame[column].map(meant) if foreign else frame[column], pa.string(), from_pandas=True)
        if _has_format(about, column, _SAS_FORMATS_OF_SECONDS):
            return dates_from_days(frame[column].to_numpy() / SECONDS_A_DAY, _SAS_ORIGIN)
        if _has_format(about, column, _SAS_FORMATS_OF_DAYS):
            return dates_from_days(frame[column].to_numpy(), _SAS_ORIGIN)
        return pa.array(frame[column], from_pandas=True)

    raw = typed_table([meant[column] for column in frame.columns], list(map(cells, frame.columns)), len(frame))
    return replace(raw, findings=findings).noting(f"Read as a SAS file{f', with {encoding} text' if foreign else ''}.")


def _has_format(about: Any, column: str, formats: str) -> bool:
    """A format's name is followed by its width and decimals."""
    form = about.original_variable_types[column] or ""
    return about.readstat_variable_types[column] != "string" and bool(re.fullmatch(rf"(?i)({formats})[\d.]*", form))
