"""How a table's columns are headed, rounded and explained, on a page, in the report and in the workbook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ... import words
from ...panel.checks.defaults import ENOUGH_DEFAULTS
from ...stats.significance import LEVEL


@dataclass(frozen=True)
class Style:
    """`write` turns a value into text for a reader. `excel` is the number format, or None for a column of text."""

    write: Callable[[Any], str]
    excel: str | None


def decimals(places: int) -> Style:
    return Style(partial(words.fixed, decimals=places), f"#,##0.{'0' * places}".rstrip("."))


def percent(places: int) -> Style:
    return Style(partial(words.percent, decimals=places), f"0.{'0' * places}".rstrip(".") + "%")


def coded(meanings: Mapping[Any, str]) -> Style:
    """For a column of codes, such as `out_of_time`. A value that is not listed is shown as it is."""
    return Style(lambda code: meanings.get(code, str(code)), None)


TEXT = Style(str, None)
COUNT = decimals(0)
NUMBER = Style(words.number, "General")
MONEY = Style(words.money, "#,##0.0")
P_VALUE = Style(words.p_value, '[<0.001]"< 0.001";0.000')
YES_NO = coded({True: "Yes", False: "No"})


@dataclass(frozen=True)
class Term:
    heading: str
    style: Style = TEXT
    help: str = ""

    def write(self, value: Any) -> str:
        return words.BLANK if pd.isna(value) else self.style.write(value)


Terms = Mapping[str, Term]

READING_Z = "Beyond ±1.96 a single gap is unlikely to be chance."
SIGNIFICANT = f"The corrected p-value is under {LEVEL}, and at least {ENOUGH_DEFAULTS} firms default."

COMMON: Terms = {
    "model": Term("Model"),
    "model_a": Term("Model A"),
    "model_b": Term("Model B"),
    "firm": Term("Firm"),
    "period": Term("Period"),
    "segment": Term("Segment"),
    "rows": Term("Rows", COUNT, "One row is one firm in one period."),
    "firms": Term("Firms", COUNT),
    "defaults": Term("Defaults", COUNT, "Rows followed by a default within the horizon."),
    "default_rate": Term("Default rate", percent(2), "Defaults as a share of the rows."),
    "horizon_months": Term("Horizon (months)", COUNT, "How far ahead a default is counted."),
    "in_sample": Term("In sample", YES_NO, "Fitted on the very defaults that it is tested on, which flatters it."),
    "p_holm": Term("p, all pairs", P_VALUE, "The p-value by firm, raised for testing many pairs at once (Holm)."),
    "significant": Term("Real gap", YES_NO, SIGNIFICANT),
    "same_ranking": Term("Same ranking", YES_NO, "The two models put every row in the same order."),
    "log_likelihood": Term("Log-likelihood", decimals(1), "How well the fit explains the outcomes. Higher is better."),
    "pseudo_r2": Term("Pseudo-R²", decimals(3), "McFadden's: 0 for a constant alone, and 1 for perfect foresight."),
    "wald_shumway": Term("Wald, Shumway", decimals(2), "(Estimate/SE)², divided by the mean number of rows per firm."),
}


def term_of(column: object, values: pd.Series, terms: Terms) -> Term:
    """A column that no term describes is named by the analyst, as a model's scores are, and keeps its name."""
    known = terms.get(str(column)) or COMMON.get(str(column))
    if known:
        return known
    return Term(str(column), {"f": NUMBER, "i": COUNT, "u": COUNT, "b": YES_NO}.get(values.dtype.kind, TEXT))
