"""The terms of the cohort tables."""

from .term import COUNT, P_VALUE, SIGNIFICANT, YES_NO, Term, Terms, coded, decimals

HALVES = {"riskier": "Riskier half of the cohorts", "safer": "Safer half of the cohorts"}

TERMS: Terms = {
    "first": Term("First model", help="The model that cuts the rows into cohorts."),
    "second": Term("Second model", help="The model that sorts the rows again inside each cohort."),
    "cohort": Term("Cohort", COUNT, "1 is the riskiest under the first model. Ties stay together."),
    "decile": Term("Decile", COUNT, "The group inside the cohort. 1 is the riskiest under the second model."),
    "half": Term("Cohorts", coded(HALVES)),
    "expected": Term("Expected", decimals(1), "The defaults that the first model alone expects among these rows."),
    "riskier_half_defaults": Term(
        "Defaults, riskier half", COUNT, "In the half of each cohort that the second model finds riskier."
    ),
    "riskier_half_expected": Term("Expected", decimals(1), "The defaults that the first model alone expects there."),
    "z_naive": Term(
        "z, naive",
        decimals(2),
        "Whether defaults bunch in the first deciles. A noisy copy passes too: do not trust it.",
    ),
    "z_net": Term("z, net", decimals(2), "Net of all that the first model knows, with the rows taken as independent."),
    "z_cluster": Term(
        "z, net by firm",
        decimals(2),
        "Net of the first model, and allowing for repeated firms. Above 1.96, one pair is unlikely to be chance.",
    ),
    "p_cluster": Term("p, one pair", P_VALUE, "How often a model with nothing new would give a z this far from 0."),
    "significant": Term("Beyond chance", YES_NO, SIGNIFICANT),
    "adds": Term("Adds", YES_NO, "The rows that the second model finds riskier default more, beyond chance."),
    "reason": Term("Why not tested"),
}

TITLES = {
    "cohort_tests": "Which model adds to which",
    "cohorts": "Defaults by cohort and decile",
    "cohort_halves": "Defaults by decile, in the riskier and the safer cohorts",
}
