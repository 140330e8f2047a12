"""Regressions laid out as a journal prints them: a column for each, and each error in brackets under its estimate."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ..exhibits.blocks import Journal
from ..exhibits.formats import Format
from ..stats.design import INTERCEPT
from ..stats.significance import two_sided
from ..words import fixed, number
from .hazard.tables import FITS, FIXED_TERMS

ERRORS = {"cluster": "Clustered by firm", "white": "White", "plain": "Plain", "shumway": "Shumway's Wald"}
"""The label of each choice of the statistic in brackets."""

ERROR_COLUMNS = {"cluster": "se_cluster", "white": "se_white", "plain": "se", "shumway": "wald_shumway"}
_NOTES = {
    "cluster": "Standard errors clustered by firm are in brackets.",
    "white": "White's standard errors, which treat a firm's rows as independent, are in brackets.",
    "plain": "Plain standard errors, which treat a firm's rows as independent, are in brackets.",
    "shumway": "Wald statistics, divided by the mean number of rows per firm, are in brackets.",
}
_STAR_LEVELS = (0.05, 0.01, 0.001)
_STATISTICS = {
    column: Format("Baseline") if column == "baseline" else FITS.columns[column]
    for column in (
        *("link", "baseline", "exits", "rows", "firms", "defaults", "events", "log_likelihood", "pseudo_r2", "aic"),
        *("auc_in_sample", "sigma_u", "rho", "p_sigma_u"),
    )
}


def journal(
    name: str,
    coefficients: pd.DataFrame,
    fits: pd.DataFrame,
    key: str,
    error: str = "cluster",
    *,
    label: Callable[[str], str] = str,
    numbered: bool = False,
    stars: bool = True,
) -> Journal:
    """Build a table with a column for each row of `fits`. The column `key` names the regression in both frames.

    `coefficients` has a `term`, an `estimate` and its errors, of which `error` chooses one (a key of `ERRORS`). Terms
    keep their order, with the constant last, and `label` gives their names. Switch off `stars` if there are too few
    defaults to call anything significant.
    """
    names = list(fits[key])
    rows = coefficients[coefficients[key].isin(names)]
    estimates = rows[[key, "term", "estimate", ERROR_COLUMNS[error]]].itertuples(index=False)
    cells = {
        (regression, term): _cell(estimate, spread, error == "shumway", stars)
        for regression, term, estimate, spread in estimates
    }
    terms = sorted(dict.fromkeys(rows["term"]), key=lambda term: (term in FIXED_TERMS, term == INTERCEPT))
    by_term = {term: [cells.get((name, term), _Coefficient("", "")) for name in names] for term in terms}
    headings = [_one_line(regression) for regression in names]
    if numbered:
        headings = [f"({place})" for place in range(1, len(names) + 1)]
    labels = {term: FIXED_TERMS.get(term) or _one_line(label(term)) for term in terms}
    note = _NOTES[error]
    if stars:
        note += " * p < 0.05, ** p < 0.01, *** p < 0.001."
    return Journal(
        name,
        headings=("", *headings),
        estimates=tuple((labels[term], *(cell.estimate for cell in line)) for term, line in by_term.items()),
        errors=tuple(("", *(cell.error for cell in line)) for line in by_term.values()),
        statistics=tuple(
            (format.heading, *map(format.write, fits[column]))
            for column, format in _STATISTICS.items()
            if column in fits and fits[column].notna().any()
        ),
        note=note,
    )


@dataclass(frozen=True)
class _Coefficient:
    estimate: str
    error: str


def _cell(estimate: float, spread: float, is_wald: bool, stars: bool) -> _Coefficient:
    """Write an estimate with its stars. `spread` is its standard error, or its Wald statistic if `is_wald`."""
    if not spread >= 0:
        return _Coefficient(_rounded(estimate), "")
    if is_wald:
        z = math.sqrt(spread)
        error = fixed(spread, 2)
    else:
        z = estimate / spread if spread else 0.0
        error = _rounded(spread)
    written = _rounded(estimate)
    if stars:
        written += "*" * sum(two_sided(z) < level for level in _STAR_LEVELS)
    return _Coefficient(written, f"({error})")


def _rounded(value: float) -> str:
    """Write a value with three decimals, or in a general format if it is tiny or huge."""
    return fixed(value, 3) if 0.01 <= abs(value) < 1000 else number(value, 2)


def _one_line(text: object) -> str:
    return " ".join(str(text).split())
