"""Journal-style regression tables of hazard models. Age and period dummies are shown only if `in_full` is set."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from ...exhibits.blocks import Journal
from ...models.hazard.alternatives import ExitComparison
from ...models.hazard.diagnostics import collinear_terms, winsorizing_limits
from ...models.hazard.estimation import Estimation, fits_table
from ...words import exact_percent, listing
from ..journal import ERROR_COLUMNS, journal
from .tables import BASELINES, EXITS, term_label

_SANDWICH_ERRORS = ("cluster", "white")


def specifications(estimations: Sequence[Estimation], error: str = "cluster", in_full: bool = False) -> Journal:
    """Build a regression table with a column for each specification."""
    fits = fits_table((estimation.spec, estimation) for estimation in estimations)
    if (fits["exits"] == "censored").all():
        fits = fits.drop(columns=["exits", "events"])
    if any(estimation.spec.baseline for estimation in estimations):
        fits["baseline"] = [_baseline(estimation) for estimation in estimations]
    coefficients = pd.concat([estimation.coefficients() for estimation in estimations])
    stars = not any(estimation.too_few_defaults for estimation in estimations)
    table = _journal("hazard_models", coefficients, fits, error, in_full, stars)
    return _with_preparation(table, estimations)


def exits(estimation: Estimation, comparison: ExitComparison, error: str = "cluster", in_full: bool = False) -> Journal:
    """Build a regression table that compares treatments of other exits, with a column for each equation.

    The competing-risks equations are one fit, so their statistics appear under the first of them.
    """
    table = comparison.coefficients
    table = table.assign(
        model=table["exits"].map(EXITS).mask(table["exits"] == "competing", "Competing: " + table["event"])
    )
    columns = table[["model", "exits"]].drop_duplicates()
    first = columns.drop_duplicates("exits").merge(comparison.fits.drop(columns="model"), on="exits")
    fits = columns[["model"]].merge(first.drop(columns=["exits", "defaults", "aic"]), how="left")
    if estimation.spec.baseline:
        fits["baseline"] = _baseline(estimation)
    printed = _journal("exits", table, fits, error, in_full, stars=not estimation.too_few_defaults)
    return _with_preparation(printed, [estimation] * len(fits))


def _with_preparation(table: Journal, estimations: Sequence[Estimation]) -> Journal:
    """Add each column's winsorizing limits, and notes on collinearity. `estimations` has one entry for each column."""
    limits = [_written_limits(estimation) for estimation in estimations]
    lines = [("Winsorized at each end", *map(_winsorized_share, estimations))]
    for name in dict.fromkeys(chain(*limits)):
        label = " ".join(term_label(name).split())
        lines.append((f"Limits: {label}", *(own.get(name, "") for own in limits)))
    notes = [table.note]
    if any(limits):
        notes.append("A covariate beyond its limits enters at the limit, which can change signs and stars.")
    for estimation in dict.fromkeys(estimations):
        if collinear := collinear_terms(estimation):
            notes.append(f"Nearly collinear in {estimation.spec.name}: {listing(map(term_label, collinear))}.")
    return replace(table, statistics=(*table.statistics, *lines), note=" ".join(notes))


def _winsorized_share(estimation: Estimation) -> str:
    winsorizers = estimation.fit.recipe.winsorizers.values()
    if any(winsorizer.winsorized for winsorizer in winsorizers):
        return exact_percent(estimation.spec.winsorize)
    if any(winsorizer.ranks is not None for winsorizer in winsorizers):
        return "No: normal scores"
    return "No"


def _written_limits(estimation: Estimation) -> dict[str, str]:
    """Each winsorized covariate's limits, to four significant digits. The table `fit_limits` has them in full."""
    return {
        row.variable: f"[{row.low:.4g}, {row.high:.4g}]".replace("-", "−")
        for row in winsorizing_limits(estimation).itertuples()
    }


def _baseline(estimation: Estimation) -> str:
    return ", ".join(BASELINES[part] for part in estimation.spec.baseline) or "Constant"


def _journal(
    name: str, coefficients: pd.DataFrame, fits: pd.DataFrame, error: str, in_full: bool, stars: bool
) -> Journal:
    shown = coefficients[~coefficients["baseline_dummy"] | in_full]
    note = ""
    column = ERROR_COLUMNS[error]
    if error in _SANDWICH_ERRORS and shown[column].isna().any():
        lacking = shown.loc[shown[column].isna(), "model"].unique()
        shown = shown.assign(**{column: shown[column].fillna(shown["se"])})
        note = f" Only plain errors exist for {', '.join(lacking)}."
    table = journal(name, shown, fits, "model", error, label=term_label, stars=stars)
    return replace(table, note=table.note + note)
