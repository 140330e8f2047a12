"""The lab's regressions as journal tables."""

from collections.abc import Sequence

import pandas as pd

from ..models.hazard.alternatives import ExitComparison
from ..models.hazard.estimation import Estimation, fits_table
from ..study.sentences.hazard import too_few_defaults
from .journal import Journal, journal
from .terms.hazard import EXITS, STATISTICS, term_label


def specifications(estimations: Sequence[Estimation], error: str = "cluster") -> Journal:
    """A column for each specification."""
    fits = fits_table((estimation.spec, estimation) for estimation in estimations)
    if (fits["exits"] == "censored").all():
        fits = fits.drop(columns=["exits", "events"])
    coefficients = pd.concat([estimation.coefficients() for estimation in estimations])
    return _journal(coefficients, fits, error, stars=not too_few_defaults(*estimations))


def exits(estimation: Estimation, comparison: ExitComparison, error: str = "cluster") -> Journal:
    """A column for each equation. Those of competing risks are one fit, whose statistics stand under the first."""
    coefficients = comparison.coefficients
    headings = (
        coefficients["exits"]
        .map(EXITS)
        .mask(coefficients["exits"] == "competing", "Competing: " + coefficients["event"])
    )
    coefficients = coefficients.assign(model=headings)
    columns = coefficients[["model", "exits"]].drop_duplicates()
    first = columns.drop_duplicates("exits").merge(comparison.fits.drop(columns="model"), on="exits")
    fits = columns[["model"]].merge(first.drop(columns=["exits", "defaults"]), how="left")
    return _journal(coefficients, fits, error, stars=not too_few_defaults(estimation))


def _journal(coefficients: pd.DataFrame, fits: pd.DataFrame, error: str, stars: bool) -> Journal:
    # Firth's fit has no sandwich errors, and its note says that the plain ones stand in.
    plain = {column: coefficients[column].fillna(coefficients["se"]) for column in ("se_white", "se_cluster")}
    return journal(
        coefficients.assign(**plain), fits, "model", error, label=term_label, statistics=STATISTICS, stars=stars
    )
