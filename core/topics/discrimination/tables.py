"""The tables of the discrimination topic."""

from collections.abc import Callable

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.views import MATCHED, View
from ...exhibits.formats import COUNT, FILE_MONEY, P_VALUE, READING_Z, Format, coded, decimals, percent
from ...exhibits.tables import ResultTable, Tables
from ...study.pipeline import Pipeline
from . import steps
from .sentences import view_in_words

VIEWS = {"pooled": "All periods pooled", "within_period": "Ranked within periods", "severe": "Severe defaults only"}
SAMPLES = {"matched": "Matched", "pairwise": "One pair's", "own": "Each model's own"}

TABLES = Tables(
    auc=Format(
        "AUC",
        decimals(3),
        "Area under the ROC curve: how often the model ranks a defaulter as riskier than a survivor. "
        "A coin toss gives 0.5 and a perfect model 1.",
    ),
    auc_low=Format("95% from", decimals(3), "The lower end of the AUC's interval, allowing for repeated firms."),
    auc_high=Format("95% to", decimals(3), "The upper end of the AUC's interval, allowing for repeated firms."),
    accuracy_ratio=Format("Accuracy ratio", decimals(3), "2 × AUC − 1, also called Gini: 0 for a coin, 1 if perfect."),
    se_cluster=Format("SE, by firm", decimals(4), "Standard error clustered by firm, as a firm's rows are correlated."),
    difference=Format("AUC gap", decimals(3), "The AUC of model A less that of model B."),
    z_cluster=Format("z, by firm", decimals(2), f"The gap over its error, allowing for repeated firms. {READING_Z}"),
    share_of_survivors=Format("Survivors refused", percent(1), "The share of survivors beyond the cut-off."),
    share_of_defaults=Format("Share of defaults", percent(1)),
)


_VIEW = Format("View", help="The rows and the outcome that these figures are for.")


def with_view(table: pd.DataFrame, view: View) -> pd.DataFrame:
    """Add a last column that names the view, so that a file cannot be mistaken for the verdict's figures."""
    if view == MATCHED:
        return table
    return table.assign(view=view_in_words(view))


def _add_with_view_variant(
    name: str, title: str, step: Callable[[Pipeline, steps.ViewResult], pd.DataFrame], shared: str, /, **own: Format
) -> ResultTable:
    """Declare a table for the matched sample, and a second one, `view_<name>`, for the study's chosen view."""

    def in_chosen_view(pipeline: Pipeline) -> pd.DataFrame:
        if (view := steps.chosen_view(pipeline)) == MATCHED:
            raise NotApplicable("No other view is chosen.")
        return with_view(step(pipeline, steps.viewed(pipeline, view)), view)

    table = TABLES.add(name, title, lambda pipeline: step(pipeline, steps.viewed(pipeline, MATCHED)), shared, **own)
    TABLES.add(f"view_{name}", f"{title}, in the chosen view", in_chosen_view, shared, **own, view=_VIEW)
    return table


DISCRIMINATION = _add_with_view_variant(
    "discrimination",
    "AUC and accuracy ratio",
    lambda _pipeline, shown: shown.result.table,
    "model rows defaults auc auc_low auc_high accuracy_ratio se_cluster in_sample",
    se_delong=Format("SE, DeLong", decimals(4), "Standard error that treats all rows as independent."),
    se_hanley_mcneil=Format("SE, Hanley-McNeil", decimals(4), "Standard error from the AUC and the counts alone."),
    z_chance=Format("z against chance", decimals(1), "(AUC − 0.5) over the Hanley-McNeil standard error."),
)
AUC_TESTS = _add_with_view_variant(
    "auc_tests",
    "Tests of the gaps in AUC",
    lambda _pipeline, shown: shown.result.tests,
    "model_a model_b difference z_cluster same_ranking p_holm significant p_year real",
    difference_low=Format("95% from, by firm", decimals(3), "The lower end of the gap's interval by firm."),
    difference_high=Format("95% to, by firm", decimals(3), "The upper end of the gap's interval by firm."),
    z_hanley_mcneil=Format("z, Hanley-McNeil", decimals(2), f"The gap over Hanley and McNeil's error. {READING_Z}"),
    z_delong=Format("z, DeLong", decimals(2), f"The gap over DeLong's error. {READING_Z}"),
    p_cluster=Format("p, by firm", P_VALUE, "How often two equally good models would differ by this much or more."),
    se_year=Format("SE, by year", decimals(4), "Standard error from leaving out one year at a time."),
    wide_low=Format("95% from", decimals(3), "The lower end of the wider of the intervals by firm and by year."),
    wide_high=Format("95% to", decimals(3), "The upper end of the wider of the intervals by firm and by year."),
)
CURVES = _add_with_view_variant(
    "curves",
    "ROC and CAP curves",
    steps.points,
    "model share_of_survivors share_of_defaults",
    share_of_rows=Format("Rows refused", percent(1), "The share of all rows, counted from the riskiest."),
)
CURVE_BANDS = _add_with_view_variant(
    "curve_bands",
    "Confidence bands of the curves",
    steps.both_bands,
    "model share_of_defaults",
    axis=Format("Curve", coded({"share_of_survivors": "ROC", "share_of_rows": "CAP"})),
    share=Format("Refused", percent(1), "Of the survivors for the ROC curve, and of all rows for the CAP curve."),
    low=Format("95% from", percent(1)),
    high=Format("95% to", percent(1)),
)
DOMINANCE = _add_with_view_variant(
    "dominance",
    "Which curve lies above which",
    lambda pipeline, shown: steps.dominance(pipeline, shown).table,
    "model_a model_b",
    always_above=Format("Never below", help="The model whose curve is nowhere below the other's, if either."),
    crossings=Format("Crossings", COUNT, "How often the two curves cross. Close curves cross often by chance."),
    share_a_above=Format("A is above", percent(0), "The share of the horizontal axis over which A's curve is higher."),
)
CROSSINGS = _add_with_view_variant(
    "crossings",
    "Where the curves cross",
    lambda pipeline, shown: steps.dominance(pipeline, shown).crossings,
    "model_a model_b share_of_survivors",
    above_after=Format("Higher after it"),
)
DECILES = _add_with_view_variant(
    "deciles",
    "Defaults by decile",
    steps.deciles,
    "model rows defaults share_of_defaults",
    decile=Format("Decile", COUNT, "1 is the riskiest tenth. Ties stay together, so a decile may be empty."),
    caught=Format("Cumulative share", percent(1), "The share of defaults in this decile and all riskier ones."),
)
CLASSIFICATION = _add_with_view_variant(
    "classification",
    "Errors at the cut-off",
    steps.classification,
    "model",
    cut_off=Format("Cut-off", percent(0), "The share of rows refused, from the riskiest."),
    defaults_refused=Format("Defaults refused", COUNT),
    defaults_accepted=Format("Defaults accepted", COUNT),
    survivors_refused=Format("Survivors refused", COUNT),
    survivors_accepted=Format("Survivors accepted", COUNT),
    type_1_error=Format("Type I error", percent(1), "The share of defaults that would have been lent to."),
    type_2_error=Format("Type II error", percent(1), "The share of survivors that would have been refused."),
    kolmogorov_smirnov=Format(
        "KS", decimals(3), "Kolmogorov-Smirnov: the widest gap, at any cut-off, between defaults and survivors refused."
    ),
)
AUC_BY_PERIOD = TABLES.add(
    "auc_by_period",
    "AUC by period",
    steps.by_period,
    "period model rows defaults auc auc_low auc_high accuracy_ratio se_cluster",
)
AUC_BY_SEGMENT = TABLES.add(
    "auc_by_segment",
    "AUC by segment",
    steps.by_segment,
    "segment model rows defaults auc auc_low auc_high accuracy_ratio se_cluster",
)
AUC_BY_HORIZON = TABLES.add(
    "auc_by_horizon",
    "AUC by horizon",
    steps.by_horizon,
    "horizon_months model rows defaults auc auc_low auc_high accuracy_ratio se_cluster",
)
AUC_BY_VIEW = TABLES.add(
    "auc_by_view",
    "AUC pooled, within periods and for severe defaults",
    steps.by_view,
    "model rows defaults auc auc_low auc_high accuracy_ratio se_cluster",
    view=Format("View", coded(VIEWS)),
)
AUC_BY_SAMPLE = TABLES.add(
    "auc_by_sample",
    "AUC on the matched sample and on each model's own",
    lambda pipeline: steps.other_samples(pipeline).own,
    "model rows defaults auc auc_low auc_high accuracy_ratio se_cluster firms default_rate",
    sample=Format("Sample", coded(SAMPLES), "Matched: the rows that all models score. Own: all that this one scores."),
    median_assets=Format("Median assets", FILE_MONEY, "Total assets, in the file's money unit."),
    median_leverage=Format("Median leverage", percent(0), "Total liabilities over total assets."),
)
AUC_PAIRWISE = TABLES.add(
    "auc_pairwise",
    "AUC on each pair's sample",
    lambda pipeline: steps.other_samples(pipeline).pairwise,
    "model_a model_b rows defaults difference z_cluster",
    auc_a=Format("AUC of A", decimals(3)),
    auc_b=Format("AUC of B", decimals(3)),
)
