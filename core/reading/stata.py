"""Stata files, read through pandas."""

import warnings
from io import BytesIO

import pandas as pd

from ..errors import InputError
from . import limits
from .frames import read_frame
from .raw_table import RawTable
from .upload import Upload, refusing_damage
from .value_labels import with_value_labels

_STATA_PERIODS = {"%ty": "Y", "%tq": "Q", "%tm": "M"}


def read_stata(upload: Upload, most_columns: int) -> RawTable:
    with refusing_damage(upload.name, "a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if upload.content.startswith(b"<stata_dta>") and b"</stata_dta>" not in upload.content[-100:]:
            raise ValueError("The closing tag is missing.")
        with pd.read_stata(BytesIO(upload.content), iterator=True, convert_categoricals=False) as reader:
            limits.check_columns(upload.name, len(reader.variable_labels()), most_columns)
            # pandas has no public way to the number of rows, or to a variable's format and set of labels.
            rows, formats, label_sets = reader._nobs, reader._fmtlist, reader._lbllist
            limits.check_rows(upload.name, rows)
            frame, labels = reader.read(), reader.value_labels()
        if len(frame) != rows:
            raise InputError(
                f'"{upload.name}" should have {rows:,} rows but has {len(frame):,}: it was cut short. Export it again.'
            )
        for name, form in zip(frame.columns, formats, strict=True):
            if form[:3] in _STATA_PERIODS:
                frame[name] = frame[name].dt.to_period(_STATA_PERIODS[form[:3]])
        labelled = {name: labels[key] for name, key in zip(frame.columns, label_sets, strict=True) if key in labels}
        return with_value_labels(read_frame(upload.name, frame, most_columns), labelled).noting("Read as a Stata file.")
