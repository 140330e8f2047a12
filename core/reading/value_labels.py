"""Numbers that stand for words, as Stata and SPSS store a category."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from .cells import holds_numbers, labels_of
from .raw_table import RawTable, tidy_name


def with_value_labels(raw: RawTable, value_labels: Mapping[str, Mapping[Any, str]]) -> RawTable:
    """A column of numbers is read as its labels if each of its values has one of its own."""
    cells, orders, codes = dict(raw.cells), dict(raw.orders), dict(raw.codes)
    for heading, labelled in value_labels.items():
        name = tidy_name(heading)
        if name not in cells or not holds_numbers(cells[name]):
            continue
        numbers = sorted(float(code) for code in labelled if not isinstance(code, str))
        labels = labels_of(pa.array([labelled[number] for number in numbers], pa.string()))
        if not numbers or len(labels.names) < len(numbers):
            continue
        words = labels.names[labels.codes].tolist()
        positions = pc.index_in(cells[name].cast(pa.float64(), safe=False), pa.array(numbers))
        if positions.null_count == cells[name].null_count:
            cells[name] = pa.array(words, pa.string()).take(positions)
            orders[name] = tuple(words)
            codes[name] = dict(zip(words, numbers, strict=True))
    return replace(raw, cells=cells, orders=orders, codes=codes)
