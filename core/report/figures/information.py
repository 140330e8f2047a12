"""The information-content regressions as the page and the report print them."""

from ...evaluation.information import Information
from ...panel.fields import label_of
from ..journal import Journal, journal


def regression_table(information: Information, error: str) -> Journal:
    """The regressions that could be fitted, numbered."""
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
