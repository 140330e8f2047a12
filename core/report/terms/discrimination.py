"""The terms of the discrimination tables."""

from .term import COUNT, NUMBER, P_VALUE, READING_Z, Term, Terms, coded, decimals, percent

VIEWS = {"pooled": "All periods pooled", "within_period": "Ranked within periods", "severe": "Severe defaults only"}
SAMPLES = {"matched": "Matched", "pairwise": "One pair's", "own": "Each model's own"}

TERMS: Terms = {
    "auc": Term(
        "AUC",
        decimals(3),
        "Area under the ROC curve: how often the model ranks a defaulter as riskier than a survivor. "
        "A coin toss gives 0.5 and a perfect model 1.",
    ),
    "auc_low": Term("95% from", decimals(3), "The lower end of the AUC's interval, allowing for repeated firms."),
    "auc_high": Term("95% to", decimals(3), "The upper end of the AUC's interval, allowing for repeated firms."),
    "accuracy_ratio": Term("Accuracy ratio", decimals(3), "2 × AUC − 1, also called Gini: 0 for a coin, 1 if perfect."),
    "se_cluster": Term("SE, by firm", decimals(4), "Standard error that allows for a firm's rows being alike."),
    "se_delong": Term("SE, DeLong", decimals(4), "Standard error that treats all rows as independent."),
    "se_hanley_mcneil": Term("SE, Hanley-McNeil", decimals(4), "Standard error from the AUC and the counts alone."),
    "z_chance": Term("z against chance", decimals(1), "(AUC − 0.5) over the Hanley-McNeil standard error."),
    "difference": Term("AUC gap", decimals(3), "The AUC of model A less that of model B."),
    "difference_low": Term("95% from", decimals(3), "The lower end of the gap's interval, for this pair alone."),
    "difference_high": Term("95% to", decimals(3), "The upper end of the gap's interval, for this pair alone."),
    "z_cluster": Term("z, by firm", decimals(2), f"The gap over its error, allowing for repeated firms. {READING_Z}"),
    "z_delong": Term("z, DeLong", decimals(2), f"The gap over DeLong's error. {READING_Z}"),
    "z_hanley_mcneil": Term("z, Hanley-McNeil", decimals(2), f"The gap over Hanley and McNeil's error. {READING_Z}"),
    "p_cluster": Term("p, one pair", P_VALUE, "How often two equally good models would differ this much."),
    "share_of_rows": Term("Rows refused", percent(1), "The share of all rows, counted from the riskiest."),
    "share_of_survivors": Term("Survivors refused", percent(1), "The share of survivors beyond the cut-off."),
    "share_of_defaults": Term("Share of defaults", percent(1)),
    "axis": Term("Curve", coded({"share_of_survivors": "ROC", "share_of_rows": "CAP"})),
    "share": Term("Refused", percent(1), "Of the survivors for the ROC curve, and of all rows for the CAP curve."),
    "low": Term("95% from", percent(1)),
    "high": Term("95% to", percent(1)),
    "always_above": Term("Never below", help="The model whose curve is nowhere below the other's, if either."),
    "crossings": Term("Crossings", COUNT, "How often the two curves cross. Close curves cross often by chance."),
    "share_a_above": Term("A is above", percent(0), "The share of the horizontal axis over which A's curve is higher."),
    "above_after": Term("Higher after it"),
    "decile": Term("Decile", COUNT, "1 is the riskiest tenth. Ties stay together, so a decile may be empty."),
    "caught": Term("Caught so far", percent(1), "The share of defaults in this decile and all riskier ones."),
    "cut_off": Term("Cut-off", percent(0), "The share of rows refused, from the riskiest."),
    "defaults_refused": Term("Defaults refused", COUNT),
    "defaults_accepted": Term("Defaults accepted", COUNT),
    "survivors_refused": Term("Survivors refused", COUNT),
    "survivors_accepted": Term("Survivors accepted", COUNT),
    "type_1_error": Term("Type I error", percent(1), "The share of defaults that would have been lent to."),
    "type_2_error": Term("Type II error", percent(1), "The share of survivors that would have been refused."),
    "kolmogorov_smirnov": Term(
        "KS", decimals(3), "Kolmogorov-Smirnov: the widest gap, at any cut-off, between defaults and survivors refused."
    ),
    "view": Term("View", coded(VIEWS)),
    "sample": Term("Sample", coded(SAMPLES), "Matched: the rows that all models score. Own: all that this one scores."),
    "auc_a": Term("AUC of A", decimals(3)),
    "auc_b": Term("AUC of B", decimals(3)),
    "median_assets": Term("Median assets", NUMBER, "Total assets, in the file's money unit."),
    "median_leverage": Term("Median leverage", percent(0), "Total liabilities over total assets."),
}

_IN_ANY_VIEW = {
    "discrimination": "AUC and accuracy ratio",
    "auc_tests": "Tests of the gaps in AUC",
    "curves": "ROC and CAP curves",
    "curve_bands": "Confidence bands of the curves",
    "dominance": "Which curve lies above which",
    "crossings": "Where the curves cross",
    "deciles": "Defaults by decile",
    "classification": "Errors at the cut-off",
}
TITLES = {
    **_IN_ANY_VIEW,
    **{f"view_{name}": f"{title}, in the chosen view" for name, title in _IN_ANY_VIEW.items()},
    "auc_by_period": "AUC by period",
    "auc_by_segment": "AUC by segment",
    "auc_by_horizon": "AUC by horizon",
    "auc_by_view": "AUC pooled, within periods and for severe defaults",
    "auc_by_sample": "AUC on the matched sample and on each model's own",
    "auc_pairwise": "AUC on each pair's sample",
}
