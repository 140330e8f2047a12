"""Columns of sampling weights, which nothing here uses."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from ..arrays import Floats
from ..detection.headings import spaced
from ..errors import Finding, InputError, Remedy
from ..panel.panel import Panel
from ..words import percent

_WEIGHT = re.compile(
    r"(weight(s|ing)?|gewicht(ung)?|\b(samp\w*|smpl?|fin\w*|pop|[afip])?(wt|wgt|wght)s?)(factor|var|final)?\d*\b"
    r"|^(w|ipw|sampl(e|ing) ?w|expansion ?factor|hochrechnungsfaktor|poids|ponderation|pesos?) ?\d*$"
)
_OF_SOMETHING_ELSE = re.compile(r"risk|risiko|index|portfolio|sector|industry|asset|capital|score|gross|kg|evidence")
# A weighted default rate that is this many times the plain one, or as many times less, changes what the PDs mean.
_SERIOUS_RATIO = 1.1

OVERSAMPLING_ANSWERS = (
    Remedy("It is a sample", {"data": {"oversampled": True}}),
    Remedy("It is the whole book", {"data": {"oversampled": False}}),
)


def unused_weights(panel: Panel, used: Collection[str | None]) -> Iterator[Finding]:
    table = panel.table
    for column in table.columns:
        if column not in used and _WEIGHT.search(spaced(column)) and not _OF_SOMETHING_ELSE.search(spaced(column)):
            with suppress(InputError):
                weights = panel.arranged.of(table.numbers(column))
                given = weights[np.isfinite(weights)]
                if given.size and 0 <= given.min() < given.max():
                    yield _finding(panel, column, weights)


def _finding(panel: Panel, column: str, weights: Floats) -> Finding:
    message = f'"{column}" looks like a column of sampling weights. It is not used: every row counts once.'
    known = (panel.outcome >= 0) & np.isfinite(weights)
    defaulted, weights = panel.outcome[known] == 1, weights[known]
    if not weights[defaulted].any():
        return Finding("weights", column, panel.rows, message)
    plain, weighted = float(defaulted.mean()), float(np.average(defaulted, weights=weights))
    message += f" The default rate is {percent(plain)}, and would be {percent(weighted)} with the weights."
    changes_the_rate = max(plain / weighted, weighted / plain) > _SERIOUS_RATIO
    if not changes_the_rate or panel.settings.data.oversampled is not None:
        return Finding("weights", column, panel.rows, message)
    message += " So PDs and profits describe this sample, and not the book behind it."
    return Finding("weights", column, panel.rows, message, True, OVERSAMPLING_ANSWERS, ("data.oversampled",))
