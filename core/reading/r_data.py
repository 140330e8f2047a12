"""Reading R's files: one object from `saveRDS`, or a workspace from `save`. Nothing in them is executed."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Floats
from ..errors import InputError
from ..words import quoted
from . import limits
from .cells import SECONDS_PER_DAY, Cells, dates_from_days, periods_from_counts
from .encoding import decode_cells
from .frames import typed_table, with_value_labels
from .raw_table import RawTable
from .settings import ReadSettings
from .upload import Upload, choose_table, refusing_damage

RObject = Any  # rdata's, which is imported only when it is needed

_ORIGIN = "1970-01-01"
_YEAR_2_STARTS, _YEAR_9999_STARTS = np.array(["0002", "9999"], "M8[s]").astype(np.int64)
_LATIN_1 = 4  # a flag on a string
# A data frame's row names, where they only number its rows: the integers NA and minus the number of rows.
_NUMBERED_ROWS = re.compile(rb"\0\0\0\x0d\0\0\0\x02\x80\0\0\0([\x80-\xff]...)", re.DOTALL)


def read_r(upload: Upload, settings: ReadSettings, max_columns: int) -> RawTable:
    with refusing_damage(upload.name, "an R file"):
        parsed = _parse(upload)
        reader = _FrameReader(upload.name, [parsed.extra.encoding, settings.encoding])
        frames = dict(reader.frames("", parsed.object))
        if not frames:
            raise InputError(f'"{upload.name}" is an R file that holds no data frame. Save one, with saveRDS.')
        chosen = choose_table(upload.name, "data frame", list(frames), settings.sheet)
        raw = reader.table(frames[chosen], max_columns)
    note = f'Read from the data frame "{chosen}" of an R file.' if chosen else "Read as an R file."
    return replace(raw, notes=(note, *raw.notes), sheets=tuple(frames) if len(frames) > 1 else ())


def _parse(upload: Upload) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    for stated in _NUMBERED_ROWS.findall(upload.content):
        if stated != b"\x80\0\0\0":
            limits.check_rows(upload.name, -int.from_bytes(stated, signed=True))
    lengths = []

    def sequence(kind: bytes, state: RObject) -> Any:
        """R stores `1:n` as three numbers, however long it is."""
        lengths.append(int(state.value[0]))
        limits.check_rows(upload.name, lengths[-1])
        limits.check_size(upload.name, 8 * sum(lengths))
        return DEFAULT_ALTREP_MAP[kind](state)

    compact = {kind: partial(sequence, kind) for kind in (b"compact_intseq", b"compact_realseq")}
    constructors: dict[bytes, Any] = {**DEFAULT_ALTREP_MAP, **compact, b"deferred_string": _numbers_as_strings}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return parse_data(upload.content, altrep_constructor_dict=constructors)
        except (NotImplementedError, KeyError, RecursionError, ValueError) as error:
            if isinstance(error, ValueError) and "RObjectType" not in str(error):
                raise
            raise InputError(
                f'"{upload.name}" holds an R object of a kind that cannot be read. Save the data frame by itself, '
                "with saveRDS, or as CSV."
            ) from None


def _numbers_as_strings(state: RObject) -> Any:
    """Expand the result of `as.character(numbers)`, which R stores as the numbers. rdata would spell NA as "nan"."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    numbers, *options = state.value
    is_missing = np.isnan(_floats(numbers))
    filled = replace(numbers, value=np.where(is_missing, 0, np.ma.getdata(numbers.value)))
    info, strings = DEFAULT_ALTREP_MAP[b"deferred_string"](replace(state, value=(filled, *options)))
    for position in np.flatnonzero(is_missing):
        strings[position].value = None
    return info, strings


def _pairs(pairlist: RObject | None) -> Iterator[tuple[RObject, RObject]]:
    """The (name, value) pairs of a workspace or of a list of attributes. Each name is an R string."""
    while pairlist is not None and pairlist.info.type.name == "LIST":
        symbol = pairlist.tag.referenced_object or pairlist.tag
        value, pairlist = pairlist.value
        yield symbol.value, value


def _attribute(item: RObject, name: str) -> RObject | None:
    return next((value for key, value in _pairs(item.attributes) if key.value == name.encode()), None)


def _inherits(item: RObject, *classes: str) -> bool:
    stated = _attribute(item, "class")
    return stated is not None and any(string.value.decode() in classes for string in stated.value)


def _floats(vector: RObject) -> Floats:
    values = np.ma.filled(np.ma.asarray(vector.value).astype(np.float64), np.nan)
    return np.where(np.isnan(values), np.nan, values)  # R's NA is a signalling nan, which arithmetic warns of


@dataclass(frozen=True)
class _FrameReader:
    """Converts the data frames of one R file to `RawTable`s.

    `encodings` are tried in turn for text that is not UTF-8.
    """

    file: str
    encodings: list[str | None]

    def frames(self, name: str, item: RObject) -> Iterator[tuple[str, RObject]]:
        """The data frames in a workspace or a plain list, each with its name in R's notation, such as `data$train`."""
        if _inherits(item, "data.frame"):
            yield name, item
        elif item.info.type.name == "LIST" and not name:
            for key, value in _pairs(item):
                yield from self.frames(str(self._texts([key])[0]), value)
        elif item.info.type.name == "VEC" and _attribute(item, "class") is None:
            for position, (key, value) in enumerate(zip(self._names(item), item.value, strict=True), 1):
                yield from self.frames(f"{name}${key or position}".removeprefix("$"), value)

    def table(self, frame: RObject, max_columns: int) -> RawTable:
        row_names: RObject = _attribute(frame, "row.names")
        named_rows = row_names.info.type.name == "STR"
        numbered = not named_rows and len(row_names.value) == 2 and np.ma.is_masked(row_names.value[0])
        rows = abs(int(row_names.value[1])) if numbered else len(row_names.value)
        limits.check_table(self.file, rows, len(frame.value), max_columns)
        kept, left_out = [], []
        for name, vector in zip(self._names(frame), frame.value, strict=True):
            is_plain = vector.info.type.name in ("LGL", "INT", "REAL", "STR") and len(vector.value) == rows
            if is_plain or _inherits(vector, "POSIXlt"):
                kept.append((name, vector))
            else:
                left_out.append(name)
        if named_rows:
            kept.insert(0, ("", row_names))
        columns = [self._cells(vector) for _, vector in kept]
        if any(len(cells) != rows for cells in columns):
            raise ValueError("A column's length differs from the frame's.")
        raw = typed_table([name for name, _ in kept], columns, rows, self.file)
        labelled = {name: self._value_labels(vector) for name, vector in kept if _inherits(vector, "haven_labelled")}
        raw = with_value_labels(raw, labelled)
        if not left_out:
            return raw
        note = f"These columns were left out, because they are lists or matrices: {quoted(left_out)}."
        return replace(raw, left_out=tuple(left_out)).noting(note)

    def _cells(self, vector: RObject) -> Cells:
        if vector.info.type.name == "STR":
            return pa.array(self._texts(vector.value), pa.string())
        if _inherits(vector, "POSIXlt"):
            return _dates_of_posixlt(vector)
        if _inherits(vector, "integer64"):
            whole = vector.value.view(np.int64)
            return pa.array(whole, mask=whole == np.iinfo(np.int64).min)
        values = _floats(vector)
        if _inherits(vector, "factor"):
            levels: RObject = _attribute(vector, "levels")
            positions = pa.array(values - 1, from_pandas=True).cast(pa.int32())
            return pa.DictionaryArray.from_arrays(positions, self._cells(levels), ordered=_inherits(vector, "ordered"))
        if _inherits(vector, "Date"):
            return dates_from_days(values, _ORIGIN)
        if _inherits(vector, "POSIXct"):
            zone = _attribute(vector, "tzone")
            return _dates_of_times(values, self._texts(zone.value)[0] if zone else None)
        if _inherits(vector, "yearmon", "yearqtr"):
            # The package zoo stores the second quarter of 2009 as 2009.25.
            periods_per_year = 12 if _inherits(vector, "yearmon") else 4
            return periods_from_counts(np.round(values * periods_per_year), periods_per_year)
        cells = pa.array(np.where(_declared_missing(vector, values), np.nan, values), from_pandas=True)
        return cells.cast(pa.bool_()) if vector.info.type.name == "LGL" else cells

    def _value_labels(self, vector: RObject) -> dict[float, str]:
        """The value labels, by code, that the package haven has kept from a Stata or SPSS file."""
        labels = _attribute(vector, "labels")
        if labels is None or labels.info.type.name == "STR":
            return {}
        pairs = zip(_floats(labels), self._names(labels), strict=True)
        return {code: label for code, label in pairs if not np.isnan(code)}

    def _names(self, item: RObject) -> list[str]:
        names = _attribute(item, "names")
        return [name or "" for name in self._texts(names.value)] if names else [""] * len(item.value)

    def _texts(self, strings: list[RObject]) -> list[str | None]:
        """Decode R strings, with None for NA. Those not flagged as Latin-1 are UTF-8, or in the file's own encoding."""
        stored = [
            string.value.decode("cp1252", "replace").encode() if string.info.gp & _LATIN_1 else string.value
            for string in strings
        ]
        distinct = list(set(stored) - {None})
        decoded = dict(zip(distinct, decode_cells(self.file, distinct, self.encodings)[0], strict=True))
        return [decoded.get(text) for text in stored]


def _dates_of_posixlt(vector: RObject) -> Cells:
    """The dates of a POSIXlt, which is a list of vectors: seconds, minutes, hours, day, month, year and more."""
    day, month_from_0, years_since_1900 = map(_floats, vector.value[3:6])
    months_since_1970 = (years_since_1900 - 70) * 12 + month_from_0
    known = np.isfinite(months_since_1970)
    month_starts = np.where(known, months_since_1970, 0).astype(np.int64).astype("M8[M]").astype("M8[D]")
    return dates_from_days(np.where(known, month_starts.astype(np.int64) + day - 1, np.nan), _ORIGIN)


def _dates_of_times(seconds: Floats, zone: str | None) -> Cells:
    """The local dates of a POSIXct. A time that is infinite, or in the year 9999, means "never" and is a blank."""
    seconds = np.where((seconds > _YEAR_2_STARTS) & (seconds < _YEAR_9999_STARTS), seconds, np.nan)
    if zone:
        with suppress(KeyError, ValueError):  # the zone's name may be unknown on this computer
            utc = pd.DatetimeIndex(np.floor(seconds).astype("M8[s]"), tz="UTC")
            local_dates = utc.tz_convert(zone).tz_localize(None).to_numpy().astype("M8[D]")
            return pa.array(local_dates, from_pandas=True)
    # With no zone, they are in that of an unknown computer. If they share a time of day, summer time aside, it was
    # midnight there, and the date is that of the nearest midnight in UTC.
    times_of_day = np.unique(seconds[~np.isnan(seconds)] % SECONDS_PER_DAY)
    at_midnight = len(times_of_day) <= 3 and not (times_of_day % 900).any()
    return dates_from_days(seconds / SECONDS_PER_DAY + (0.5 if at_midnight else 0), _ORIGIN)


def _declared_missing(vector: RObject, values: Floats) -> Any:
    """Whether each value is one that SPSS declared missing, according to the attributes that haven keeps."""
    listed, span = _attribute(vector, "na_values"), _attribute(vector, "na_range")
    missing = np.isin(values, _floats(listed) if listed else [])
    return missing | ((values >= span.value[0]) & (values <= span.value[1])) if span else missing
