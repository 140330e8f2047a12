"""How a table's columns are headed, rounded and explained, on a page, in the report and in the workbook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from .. import words
from ..stats.significance import ENOUGH_DEFAULTS, LEVEL


@dataclass(frozen=True)
class Style:
    """How a column's values are written.

    `write` turns one value into text. `excel` is the number format in the workbook, or None for a column of text.
    """

    write: Callable[[Any], str]
    excel: str | None


def decimals(places: int) -> Style:
    """The style of a number with this many decimal places."""
    return Style(partial(words.fixed, decimals=places), f"#,##0.{'0' * places}".rstrip("."))


def percent(places: int) -> Style:
    """The style of a fraction that is shown as a percentage with this many decimal places."""
    return Style(partial(words.percent, decimals=places), f"0.{'0' * places}".rstrip(".") + "%")


def in_currency(money_unit: float, currency: str | None) -> Style:
    """The style of amounts that are counted in `money_unit` currency units, and are shown like `EUR 1.25 million`."""
    return Style(lambda size: words.amount(size * money_unit / 1e6, currency), "#,##0.0")


def coded(meanings: Mapping[Any, str]) -> Style:
    """The style that shows a column of codes, such as `out_of_time`, by their meanings. Others stay as they are."""
    return Style(lambda code: meanings.get(code, str(code)), None)


TEXT = Style(str, None)
COUNT = decimals(0)
NUMBER = Style(words.number, "General")
MONEY = Style(words.money, "#,##0.0")
"""For amounts in millions. The column's heading says so."""
FILE_MONEY = Style(words.money, "#,##0.0")
"""For amounts in the money unit of the user's file, which `Format.with_unit` adds to the heading."""
P_VALUE = Style(words.p_value, '[<0.001]"< 0.001";0.000')
YES_NO = coded({True: "Yes", False: "No"})


@dataclass(frozen=True)
class Format:
    """How one column is shown: its heading, the style of its values, and the help that explains the heading."""

    heading: str
    style: Style = TEXT
    help: str = ""

    def write(self, value: Any) -> str:
        return words.BLANK if pd.isna(value) else self.style.write(value)

    def with_unit(self, money_unit: float, currency: str | None) -> "Format":
        """The same format, whose heading ends in the unit if the column holds amounts from the user's file."""
        if self.style is FILE_MONEY:
            return replace(self, heading=f"{self.heading} ({words.money_unit(money_unit, currency)})")
        return self


ColumnFormats = Mapping[str, Format]
"""The format of each column of a table, by the column's name."""

READING_Z = "Beyond ±1.96 a single gap is unlikely to be chance."
SIGNIFICANT = f"The corrected p-value is under {LEVEL}, and at least {ENOUGH_DEFAULTS} firms default."

COMMON: ColumnFormats = {
    "model": Format("Model"),
    "model_a": Format("Model A"),
    "model_b": Format("Model B"),
    "firm": Format("Firm"),
    "period": Format("Period"),
    "segment": Format("Segment"),
    "rows": Format("Rows", COUNT, "One row is one firm in one period."),
    "firms": Format("Firms", COUNT),
    "defaults": Format("Defaults", COUNT, "Rows followed by a default within the horizon."),
    "default_rate": Format("Default rate", percent(2), "Defaults as a share of the rows."),
    "horizon_months": Format("Horizon (months)", COUNT, "How far ahead a default is counted."),
    "in_sample": Format("In sample", YES_NO, "Fitted on the very defaults that it is tested on, which flatters it."),
    "p_holm": Format("p, all pairs", P_VALUE, "The p-value by firm, raised for testing many pairs at once (Holm)."),
    "significant": Format("Beyond chance, by firm", YES_NO, SIGNIFICANT),
    "p_year": Format("p, by year", P_VALUE, "Allows for a model that errs for a whole year. It takes five years."),
    "real": Format("Real gap", YES_NO, "It passes the test by firm and, where there is one, the test by year."),
    "same_ranking": Format("Same ranking", YES_NO, "The two models put every row in the same order."),
    "log_likelihood": Format("Log-likelihood", decimals(1), "How well the outcomes are explained. Higher is better."),
    "pseudo_r2": Format("Pseudo-R²", decimals(3), "McFadden's: 0 for a constant alone, and 1 for perfect foresight."),
    "wald_shumway": Format("Wald, Shumway", decimals(2), "(Estimate/SE)², divided by the mean rows per firm."),
}
"""The formats of columns that the tables of several topics have."""
