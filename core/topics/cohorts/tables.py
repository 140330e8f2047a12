"""The tables of the cohorts topic."""

from ...exhibits.formats import COUNT, P_VALUE, YES_NO, Format, coded, decimals, percent
from ...exhibits.tables import Tables
from ..description import CORRELATIONS, DESCRIPTION_TESTS
from . import steps

HALVES = {"riskier": "Riskier half of the cohorts", "safer": "Safer half of the cohorts"}
_SAMPLES = {"matched": "Rows that all models score", "pairwise": "Rows that each pair scores"}

TABLES = Tables(
    sample=Format("Sample", coded(_SAMPLES)),
    first=Format("First model", help="The model that cuts the rows into cohorts."),
    second=Format("Second model", help="The model that sorts the rows again inside each cohort."),
    decile=Format("Decile", COUNT, "The group inside the cohort. 1 is the riskiest under the second model."),
    expected=Format("Expected", decimals(1), "The defaults that the first model alone expects among these rows."),
)

COHORT_TESTS = TABLES.add(
    "cohort_tests",
    "Tests of incremental information",
    lambda pipeline: steps.cohorts(pipeline).tests,
    "first second same_ranking p_holm p_year significant",
    riskier_half_defaults=Format(
        "Defaults, riskier half", COUNT, "In the half of each cohort that the second model finds riskier."
    ),
    riskier_half_expected=Format("Expected", decimals(1), "The defaults that the first model alone expects there."),
    z_naive=Format(
        "z, naive",
        decimals(2),
        "Tests whether defaults bunch in the first deciles. Do not rely on it: a noisy copy of a model passes too.",
    ),
    z_net=Format("z, net", decimals(2), "Controls for the first model's score, and treats rows as independent."),
    z_cluster=Format(
        "z, net by firm",
        decimals(2),
        "Net of the first model, and allowing for repeated firms. Above 1.96, one pair is unlikely to be chance.",
    ),
    p_cluster=Format("p, by firm", P_VALUE, "How often a model that adds nothing would give a z this far from 0."),
    adds=Format("Adds, by firm", YES_NO, "Uses only the test by firm, corrected for the number of pairs."),
    p_corrected=Format(
        "p, corrected",
        P_VALUE,
        "The larger of the p-values by firm and by year, with Holm's correction for the number of models tried.",
    ),
    real=Format(
        "Adds, pooled",
        YES_NO,
        "With all periods pooled, the rows that the second model finds riskier default more, by firm and by year.",
    ),
    wrong_way=Format("Wrong way", YES_NO, "The rows that it finds riskier default less, by firm and by year."),
    reason=Format("Why not tested"),
)
COHORTS = TABLES.add(
    "cohorts",
    "Defaults by cohort and decile",
    lambda pipeline: steps.cohorts(pipeline).cells,
    "first second decile rows defaults expected",
    cohort=Format("Cohort", COUNT, "1 is the riskiest under the first model. Ties stay together."),
)
COHORT_HALVES = TABLES.add(
    "cohort_halves",
    "Defaults by decile, in the riskier and the safer cohorts",
    steps.halves,
    "first second decile rows defaults expected",
    half=Format("Cohorts", coded(HALVES)),
)
MEAN_SCORES = TABLES.add(
    "mean_scores",
    "Mean scores of defaulters and survivors",
    steps.mean_scores,
    "model",
    measure=Format("Measure", coded({"score": "Score", "probability": "Probability"}), "A probability is a fraction."),
    mean_all=DESCRIPTION_TESTS.columns["mean_all"],
    mean_defaulters=DESCRIPTION_TESTS.columns["mean_defaulters"],
    mean_survivors=DESCRIPTION_TESTS.columns["mean_survivors"],
    t_welch=DESCRIPTION_TESTS.columns["t_welch"],
    z_mean=DESCRIPTION_TESTS.columns["z_mean"],
    spearman_outcome=Format(
        "Correlation with default",
        decimals(2),
        "Spearman's correlation of risk with default. It is small when defaults are rare.",
    ),
)
AGREEMENT = TABLES.add(
    "agreement",
    "How far the models agree",
    steps.in_both_samples("table"),
    "sample model_a model_b rows",
    spearman=CORRELATIONS.columns["spearman"],
    p_spearman=Format("p", P_VALUE, "Tests for zero correlation. It treats a firm's rows as independent."),
    same_quartile=Format(
        "Same quartile", percent(0), "The share of rows that both put in the same quarter. Chance alone gives 25%."
    ),
)
AGREEMENT_QUARTILES = TABLES.add(
    "agreement_quartiles",
    "One model's quartiles against another's",
    steps.in_both_samples("quartiles"),
    "sample model_a model_b rows",
    quartile_a=Format("Quartile under A", COUNT, "1 is the riskiest."),
    quartile_b=Format("Quartile under B", COUNT, "1 is the riskiest."),
    share=Format("Share of rows", percent(1)),
)
