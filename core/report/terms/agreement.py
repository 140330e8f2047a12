"""The terms of the agreement tables."""

from . import description
from .term import COUNT, P_VALUE, Term, Terms, coded, decimals, percent

SAMPLES = {"matched": "Rows that all models score", "pairwise": "Rows that each pair scores"}

TERMS: Terms = {
    **description.TERMS,
    "measure": Term("Measure", coded({"score": "Score", "probability": "Probability"}), "A probability is a fraction."),
    "spearman_outcome": Term(
        "Correlation with default", decimals(2), "Of the ranks of risk. Rare defaults keep it small."
    ),
    "sample": Term("Sample", coded(SAMPLES)),
    "p_spearman": Term("p", P_VALUE, "Against no correlation. It treats a firm's rows as independent."),
    "same_quartile": Term(
        "Same quartile", percent(0), "The share of rows that both put in the same quarter. Chance alone gives 25%."
    ),
    "quartile_a": Term("Quartile under A", COUNT, "1 is the riskiest."),
    "quartile_b": Term("Quartile under B", COUNT, "1 is the riskiest."),
    "share": Term("Share of rows", percent(1)),
}

TITLES = {
    "mean_scores": "Mean scores of defaulters and survivors",
    "agreement": "How far the models agree",
    "agreement_quartiles": "One model's quartiles against another's",
}
