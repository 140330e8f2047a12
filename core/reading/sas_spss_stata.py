"""Reading SAS and SPSS files through ReadStat, and Stata files through pandas."""

import re
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Floats
from ..errors import InputError
from . import limits
from .cells import SECONDS_PER_DAY, Cells, dates_from_days, periods_from_counts
from .encoding import decode_cells
from .frames import read_frame, typed_table, with_value_labels
from .raw_table import RawTable
from .settings import ReadSettings
from .upload import Upload, choose_table, refusing_damage

ReadStatFunction = Callable[..., tuple[pd.DataFrame, Any]]

_SAS_ORIGIN = "1960-01-01"
_SAS_FORMATS_OF_SECONDS = r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(B|E|IS)8601D[NTXZ]|NLDATM\w*"
_SAS_FORMATS_OF_DAYS = (
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]|(B|E|IS)8601DA|NLDATE\w*"
    r"|EURDF(DD|DE|MY)|JULIAN|JULDAY|NENGO|YEAR|QTRR?|MONTH|MONNAME|DAY|DOWNAME|WEEKDAY|WEEK[UVW]"
)
_SPSS_ORIGIN = "1582-10-14"
_SPSS_FORMATS_OF_SECONDS = r"[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR"
# Latin-1 maps each byte to one character, so the original bytes can be recovered and decoded later.
_LATIN_1 = "ISO-8859-1"
_ENCODING_BYTE = 70
_RECORD_BYTES = 80
_MEMBER = rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD"

_STATA_ORIGIN = "1960-01-01"
# A minus sign aligns the display to the left, and %d is the old spelling of %td. Display details may follow.
_STATA_TIME_FORMAT = re.compile(r"%-?(?:t(?=[cCdwmqhy])|(?=d))(?P<unit>.)")
_STATA_PERIODS_PER_YEAR = {"h": 2, "q": 4, "m": 12}


def read_sas7bdat(upload: Upload, settings: ReadSettings, max_columns: int) -> RawTable:
    import pyreadstat

    with refusing_damage(upload.name, "a SAS file"):
        stated = None
        if upload.content[_ENCODING_BYTE]:
            with suppress(pyreadstat.ReadstatError, UnicodeError):
                stated = pyreadstat.read_sas7bdat(BytesIO(upload.content), metadataonly=True)[1].file_encoding
        frame, metadata = _read_within_limits(pyreadstat.read_sas7bdat, upload, max_columns, encoding=_LATIN_1)
        return _sas_table(upload.name, frame, metadata, [stated, settings.encoding])


def read_sas_transport(upload: Upload, settings: ReadSettings, max_columns: int) -> RawTable:
    """Read one data set of an .xpt file. The format states neither its number of rows nor its encoding."""
    import pyreadstat

    with refusing_damage(upload.name, "a SAS file"):
        members = _data_sets(upload.content)
        chosen = choose_table(upload.name, "data set", list(members), settings.sheet)
        member = Upload(upload.name, members[chosen])
        frame, metadata = _read_within_limits(pyreadstat.read_xport, member, max_columns, encoding=_LATIN_1)
        rows = re.split(rb"HEADER RECORD\*{7}OBS(?s:.{57})", member.content, maxsplit=1)[1]
        if len(rows) % _RECORD_BYTES or rows[len(frame) * sum(metadata.variable_storage_width.values()) :].strip(
            b" \0"
        ):
            raise ValueError("The file ends inside a row.")
        raw = _sas_table(upload.name, frame, metadata, [settings.encoding])
    if len(members) == 1:
        return raw
    return replace(raw, sheets=tuple(members)).noting(f'The data set is "{chosen}".')


def read_spss(upload: Upload, max_columns: int) -> RawTable:
    import pyreadstat

    with refusing_damage(upload.name, "an SPSS file"):
        reader: ReadStatFunction = pyreadstat.read_sav if upload.content.startswith(b"$FL") else pyreadstat.read_por
        _try_header(reader, upload.content)
        frame, metadata = _read_within_limits(reader, upload, max_columns)
        columns = []
        for name in frame.columns:
            if _has_format(metadata, name, _SPSS_FORMATS_OF_SECONDS):
                columns.append(dates_from_days(frame[name].to_numpy() / SECONDS_PER_DAY, _SPSS_ORIGIN))
            else:
                columns.append(pa.array(frame[name], from_pandas=True))
        raw = with_value_labels(typed_table(list(frame.columns), columns, len(frame)), metadata.variable_value_labels)
    return raw.noting("Read as an SPSS file. A value that it declares missing is a blank.")


def _try_header(reader: ReadStatFunction, content: bytes) -> None:
    """Read the header in another process first, because damaged value labels crash pyreadstat's whole process."""
    script = (
        "import io, sys, pyreadstat; "
        f"pyreadstat.{reader.__name__}(io.BytesIO(sys.stdin.buffer.read()), metadataonly=True, output_format='dict')"
    )
    trial = subprocess.run([sys.executable, "-P", "-c", script], input=content, capture_output=True, check=False)
    if trial.returncode not in (0, 1):  # 1 is an exception, which the reading proper will raise again
        raise ValueError("The header cannot be read.")


def _read_within_limits(
    reader: ReadStatFunction, upload: Upload, max_columns: int, **options: str
) -> tuple[pd.DataFrame, Any]:
    """The data, with dates left as numbers, and ReadStat's metadata."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        metadata = reader(BytesIO(upload.content), metadataonly=True, **options)[1]
        row_bytes = sum(max(8, width) for width in metadata.variable_storage_width.values())
        limits.check_table(upload.name, metadata.number_rows or 0, metadata.number_columns, max_columns, row_bytes)
        # Where the rows are not stated, one more than the limits allow is enough to refuse the file.
        max_rows = 0  # ReadStat's value for no limit
        if not metadata.number_rows:
            max_rows = min(limits.MAX_ROWS, limits.MAX_BYTES // row_bytes) + 1
        frame, metadata = reader(
            BytesIO(upload.content), disable_datetime_conversion=True, row_limit=max_rows, **options
        )
    if 0 < max_rows == len(frame):
        limits.refuse_too_many_rows(upload.name, row_bytes)
    return frame, metadata


def _data_sets(content: bytes) -> dict[str, bytes]:
    """Split a transport file into one file per data set, keyed by the data set's name."""
    starts = [found.start() for found in re.finditer(_MEMBER, content) if found.start() % _RECORD_BYTES == 0]
    name_width = 32 if b"LIBV8" in content[:_RECORD_BYTES] else 8
    members = {}
    for start, end in zip(starts, [*starts[1:], len(content)], strict=True):
        name = content[start + 2 * _RECORD_BYTES + 8 :][:name_width].decode(_LATIN_1).strip(" \0")
        members[name] = content[: starts[0]] + content[start:end]
    return members


def _sas_table(name: str, frame: pd.DataFrame, metadata: Any, encodings: list[str | None]) -> RawTable:
    texts = [column for column in frame.columns if metadata.readstat_variable_types[column] == "string"]
    written = {text for column in texts for text in frame[column].dropna().unique()} | set(frame.columns)
    foreign = sorted(text for text in written if not text.isascii())
    decoded, encoding, findings = decode_cells(name, [text.encode(_LATIN_1) for text in foreign], encodings)
    decoded_by_text = dict(zip(written, written, strict=True)) | dict(zip(foreign, decoded, strict=True))

    def cells(column: str) -> Cells:
        if column in texts:
            return pa.array(
                frame[column].map(decoded_by_text) if foreign else frame[column], pa.string(), from_pandas=True
            )
        if _has_format(metadata, column, _SAS_FORMATS_OF_SECONDS):
            return dates_from_days(frame[column].to_numpy() / SECONDS_PER_DAY, _SAS_ORIGIN)
        if _has_format(metadata, column, _SAS_FORMATS_OF_DAYS):
            return dates_from_days(frame[column].to_numpy(), _SAS_ORIGIN)
        return pa.array(frame[column], from_pandas=True)

    raw = typed_table(
        [decoded_by_text[column] for column in frame.columns], list(map(cells, frame.columns)), len(frame)
    )
    note = f"Read as a SAS file, with {encoding} text." if foreign else "Read as a SAS file."
    return replace(raw, findings=findings).noting(note)


def _has_format(metadata: Any, column: str, formats: str) -> bool:
    """Whether a numeric column's display format, apart from its width and decimals, matches the pattern `formats`."""
    form = metadata.original_variable_types[column] or ""
    return metadata.readstat_variable_types[column] != "string" and bool(re.fullmatch(rf"(?i)({formats})[\d.]*", form))


def read_stata(upload: Upload, max_columns: int) -> RawTable:
    with refusing_damage(upload.name, "a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if upload.content.startswith(b"<stata_dta>") and b"</stata_dta>" not in upload.content[-100:]:
            raise ValueError("The closing tag is missing.")
        with pd.read_stata(
            BytesIO(upload.content), iterator=True, convert_categoricals=False, convert_dates=False
        ) as reader:
            limits.check_columns(upload.name, len(reader.variable_labels()), max_columns)
            # pandas offers no public access to the number of rows, or to a variable's format and set of labels.
            rows, formats, label_sets = reader._nobs, reader._fmtlist, reader._lbllist
            limits.check_rows(upload.name, rows)
            frame, labels = reader.read(), reader.value_labels()
        if len(frame) != rows:
            raise InputError(
                f'"{upload.name}" should have {rows:,} rows but has {len(frame):,}: it was cut short. Export it again.'
            )
        raw = read_frame(upload.name, frame, max_columns)
        cells = dict(raw.cells)
        for name, (_, column), display_format in zip(raw.cells, frame.items(), formats, strict=True):
            time_format = _STATA_TIME_FORMAT.match(display_format)
            if time_format and pd.api.types.is_numeric_dtype(column):
                cells[name] = _stata_times(column.to_numpy(np.float64), time_format["unit"])
        labelled = {name: labels[key] for name, key in zip(frame.columns, label_sets, strict=True) if key in labels}
        return with_value_labels(replace(raw, cells=cells), labelled).noting("Read as a Stata file.")


def _stata_times(counts: Floats, unit: str) -> Cells:
    """Convert Stata's counts since 1960 to dates or periods. `unit` is the letter that follows `%t` in the format."""
    if unit == "y":
        return periods_from_counts(counts, 1)
    if unit in _STATA_PERIODS_PER_YEAR:
        return periods_from_counts(counts, _STATA_PERIODS_PER_YEAR[unit], first_year=1960)
    if unit == "d":
        return dates_from_days(counts, _STATA_ORIGIN)
    if unit == "w":
        # Each of Stata's years has 52 weeks, and its first week starts on 1 January.
        years = (np.nan_to_num(counts // 52).astype(np.int64) + 1960 - 1970).astype("M8[Y]")
        return dates_from_days(years.astype("M8[D]").astype(np.int64) + 7 * (counts % 52), "1970-01-01")
    return dates_from_days(counts / (1000 * SECONDS_PER_DAY), _STATA_ORIGIN)
