"""Stata files, read through pandas."""

import re
import warnings
from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from . import limits
from .cells import SECONDS_A_DAY, Cells, dates_from_days, periods_from_counts
from .frames import read_frame
from .raw_table import RawTable
from .upload import Upload, refusing_damage
from .value_labels import with_value_labels

_STATA_ORIGIN = "1960-01-01"
# A minus sign aligns the display to the left, and %d is the old spelling of %td. Display details may follow.
_STATA_TIME_FORMAT = re.compile(r"%-?(?:t(?=[cCdwmqhy])|(?=d))(?P<unit>.)")
_STATA_PERIODS_PER_YEAR = {"h": 2, "q": 4, "m": 12}


def read_stata(upload: Upload, most_columns: int) -> RawTable:
    with refusing_damage(upload.name, "a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if upload.content.startswith(b"<stata_dta>") and b"</stata_dta>" not in upload.content[-100:]:
            raise ValueError("The closing tag is missing.")
        with pd.read_stata(
            BytesIO(upload.content), iterator=True, convert_categoricals=False, convert_dates=False
        ) as reader:
            limits.check_columns(upload.name, len(reader.variable_labels()), most_columns)
            # pandas has no public way to the number of rows, or to a variable's format and set of labels.
            rows, formats, label_sets = reader._nobs, reader._fmtlist, reader._lbllist
            limits.check_rows(upload.name, rows)
            frame, labels = reader.read(), reader.value_labels()
        if len(frame) != rows:
            raise InputError(
                f'"{upload.name}" should have {rows:,} rows but has {len(frame):,}: it was cut short. Export it again.'
            )
        raw = read_frame(upload.name, frame, most_columns)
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
    return dates_from_days(counts / (1000 * SECONDS_A_DAY), _STATA_ORIGIN)
