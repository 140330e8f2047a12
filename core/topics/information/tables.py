"""The tables of the information topic."""

from ...exhibits.formats import COUNT, NUMBER, P_VALUE, READING_Z, YES_NO, Format, decimals
from ...exhibits.tables import Tables
from . import steps

TRANSFORMS = {
    "normal_scores": "Normal scores",
    "winsorize": "Winsorized",
    "log_odds": "Log-odds",
    "none": "Untransformed",
}

TABLES = Tables(
    regression=Format("Regression"),
    p_cluster=Format("p, by firm", P_VALUE, "For this one test, allowing for repeated firms."),
)

INFORMATION = TABLES.add(
    "information",
    "Information content: the regressions",
    steps.table_of_all_regressions("fits"),
    "regression rows defaults log_likelihood pseudo_r2",
    reason=Format("Why not fitted"),
)
INFORMATION_COEFFICIENTS = TABLES.add(
    "information_coefficients",
    "Information content: the coefficients",
    steps.table_of_all_regressions("coefficients"),
    "regression wald_shumway",
    term=Format("Term"),
    estimate=Format("Estimate", NUMBER, "The change in the log-odds of default for one unit more."),
    se=Format("SE, plain", NUMBER, "Standard error that trusts the model and treats all rows as independent."),
    se_white=Format("SE, White", NUMBER, "Standard error that holds if the model's form is wrong."),
    se_cluster=Format("SE, by firm", NUMBER, "Standard error clustered by firm, as a firm's rows are correlated."),
)
LIKELIHOOD_TESTS = TABLES.add(
    "likelihood_tests",
    "Which model fits better (Vuong and Clarke)",
    lambda pipeline: steps.vuong_tests(pipeline).tests,
    "model_a model_b p_cluster p_holm significant",
    difference=Format("Gap in fit", decimals(1), "The log-likelihood of model A's regression less that of B's."),
    z_vuong=Format("z, Vuong", decimals(2), "Positive favours model A. It treats a firm's rows as independent."),
    z_vuong_cluster=Format(
        "z, Vuong by firm", decimals(2), f"Positive favours model A. It allows for repeated firms. {READING_Z}"
    ),
    z_clarke=Format(
        "z, Clarke", decimals(2), "Counts the rows that each fits better. With rare defaults it misleads: ignore it."
    ),
    same_fit=Format("Same fit", YES_NO, "The two regressions give every row the same probability."),
)
LIKELIHOOD_RATIOS = TABLES.add(
    "likelihood_ratios",
    "What each model adds to a regression",
    steps.table_of_all_regressions("ratios"),
    "p_cluster",
    added=Format("Added"),
    given=Format("To", help="The regression without the added models."),
    degrees=Format("Models added", COUNT, "The degrees of freedom."),
    likelihood_ratio=Format("Likelihood ratio", decimals(1), "Twice the gain in log-likelihood."),
    p=Format("p, plain", P_VALUE, "It treats a firm's rows as independent, so it is too small at long horizons."),
    likelihood_ratio_cluster=Format("Ratio, by firm", decimals(1), "Scaled for repeated firms (Rao and Scott)."),
)
