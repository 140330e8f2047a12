"""The study's regressions as journal tables. The many dummies of a baseline are left out unless `in_full`."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ..evaluation.information import Information
from ..models.hazard.alternatives import ExitComparison
from ..models.hazard.estimation import Estimation, fits_table
from ..panel.fields import label_of
from ..study.sentences.hazard import too_few_defaults
from .journal import Journal, journal
from .terms.hazard import BASELINES, EXITS, term_label

_SANDWICHES = {"cluster": "se_cluster", "white": "se_white"}


def information_content(information: Information, error: str) -> Journal:
    """A numbered column for each regression that could be fitted."""
    models = set(information.models)
    models_first = information.coefficients.sort_values("term", key=lambda terms: ~terms.isin(models), kind="stable")
    return journal(
        models_first,
        information.fits[information.fits["reason"].isna()],
        "regression",
        error,
        label=lambda term: term if term in models else label_of(term),
        numbered=True,
        stars=not information.too_few_defaults,
    )


def specifications(estimations: Sequence[Estimation], error: str = "cluster", in_full: bool = False) -> Journal:
    """A column for each specification."""
    fits = fits_table((estimation.spec, estimation) for estimation in estimations)
    if (fits["exits"] == "censored").all():
        fits = fits.drop(columns=["exits", "events"])
    if any(estimation.spec.baseline for estimation in estimations):
        fits["baseline"] = [_baseline(estimation) for estimation in estimations]
    coefficients = pd.concat([estimation.coefficients() for estimation in estimations])
    return _journal(coefficients, fits, error, in_full, stars=not too_few_defaults(*estimations))


def exits(estimation: Estimation, comparison: ExitComparison, error: str = "cluster", in_full: bool = False) -> Journal:
    """A column for each equation. Those of competing risks are one fit, whose statistics stand under the first."""
    table = comparison.coefficients
    table = table.assign(
        model=table["exits"].map(EXITS).mask(table["exits"] == "competing", "Competing: " + table["event"])
    )
    columns = table[["model", "exits"]].drop_duplicates()
    first = columns.drop_duplicates("exits").merge(comparison.fits.drop(columns="model"), on="exits")
    fits = columns[["model"]].merge(first.drop(columns=["exits", "defaults", "aic"]), how="left")
    if estimation.spec.baseline:
        fits["baseline"] = _baseline(estimation)
    return _journal(table, fits, error, in_full, stars=not too_few_defaults(estimation))


def _baseline(estimation: Estimation) -> str:
    return ", ".join(BASELINES[part] for part in estimation.spec.baseline) or "Constant"


def _journal(coefficients: pd.DataFrame, fits: pd.DataFrame, error: str, in_full: bool, stars: bool) -> Journal:
    shown, note = coefficients[~coefficients["baseline_dummy"] | in_full], ""
    if (column := _SANDWICHES.get(error)) and (lacking := list(shown.loc[shown[column].isna(), "model"].unique())):
        shown = shown.assign(**{column: shown[column].fillna(shown["se"])})
        note = f" Only plain errors exist for {', '.join(lacking)}."
    table = journal(shown, fits, "model", error, label=term_label, stars=stars)
    return replace(table, note=table.note + note)
