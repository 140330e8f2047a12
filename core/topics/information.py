"""Information content: how well each model's score explains defaults in a logit regression.

The regressions are cached in batches, so a page fits only those that it shows.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from ..errors import InputError, NotApplicable, Remedy
from ..evaluation import information
from ..evaluation.information import Information, InformationSettings, Regression, VuongTests, regress, summarise
from ..evaluation.regressors import MIN_PERIODS, Regressors, regressors_of, with_controls
from ..evaluation.sample import Names, Sample
from ..exhibits.blocks import Blocks, Caution, Details, Lead, Note
from ..exhibits.formats import COUNT, NUMBER, P_VALUE, READING_Z, YES_NO, Format, decimals
from ..exhibits.tables import Step, Tables
from ..models.catalogue import kind_of, owner_of
from ..models.hazard.variables import BASELINE_RATE
from ..panel.fields import label_of, phrase_of
from ..panel.panel import Panel
from ..settings import nearest
from ..stats.links import LARGEST_LOG_ODDS
from ..study.pipeline import Pipeline
from ..words import count, exact_percent, fixed, listing, percent
from . import cautions
from .discrimination.sentences import TOO_FEW, real_gaps
from .journal import journal
from .topic import Topic

# Cached steps


_USUAL_CONTROLS = ("size", "leverage", "equity_volatility", "book_to_market", "equity_return")


def compute_regressors(pipeline: Pipeline) -> Regressors:
    settings = pipeline.study.information
    share = settings.winsorize if settings.transform == "winsorize" else 0.0
    return pipeline.on_sample(regressors_of, settings.transform, share, settings.baseline)


def compute_vuong_tests(pipeline: Pipeline) -> VuongTests:
    """Test which single model's regression fits best, and whether its lead is significant."""
    plain = compute_regressors(pipeline)
    return pipeline.cached(information.vuong_tests, plain, _single_model_regressions(pipeline, plain))


def compute_overview(pipeline: Pipeline) -> Information:
    """Regress default on the baseline rate, on each model alone, and on the chosen models together."""
    return _summary(pipeline, compute_regressors(pipeline))


def compute_pairs_with(pipeline: Pipeline, model: str) -> Information:
    """Regress default on `model` alone, and on `model` together with each other model."""
    plain = compute_regressors(pipeline)
    alone = _single_model_regressions(pipeline, plain)
    pairs = pipeline.cached(regress, plain, tuple(pair for pair in combinations(plain.scores, 2) if model in pair))
    return pipeline.cached(summarise, plain, (*(one for one in alone if one.models == (model,)), *pairs), alone)


def compute_controlled(pipeline: Pipeline) -> Information:
    """Regress default on the controls alone, with each model, and with the chosen models together.

    Only rows that have every control are used. Raise `NotApplicable` if the study has no controls.
    """
    settings = pipeline.study.information
    sample = pipeline.sample()
    names = [spec.name for spec in pipeline.study.models]
    if not settings.controls:
        usual = [name for name in _USUAL_CONTROLS if sample.panel.has(name) and name not in names]
        remedy = Remedy(f"Use {listing(map(phrase_of, usual))}", {"information": {"controls": usual}})
        advice = "Choose controls, to see whether a model adds information to a few simple variables."
        raise NotApplicable("The study has no control variables.", (remedy,) if usual else (), advice=advice)
    owners = [owner_of(name, names) for name in settings.controls]
    others = tuple(pipeline.scores(owner) for owner in owners if owner)
    plain = compute_regressors(pipeline)
    return _summary(
        pipeline, pipeline.cached(with_controls, plain, sample, others, settings.controls, settings.winsorize)
    )


def possible_controls(pipeline: Pipeline) -> tuple[str, ...]:
    """The names on offer as controls: those already chosen, the panel's variables, and the models' other outputs."""
    study = pipeline.study
    outputs = [f"{spec.name}.{output}" for spec in study.models for output in kind_of(spec).outputs]
    return tuple(dict.fromkeys([*study.information.controls, *pipeline.panel().variables(), *outputs]))


def table_of_all_regressions(part: Literal["fits", "coefficients", "ratios"]) -> Step:
    """Return a step that stacks one table over all regressions: single, paired, joint and with controls."""

    def step(pipeline: Pipeline) -> pd.DataFrame:
        plain = compute_regressors(pipeline)
        summaries = [_summary(pipeline, plain, pipeline.cached(regress, plain, tuple(combinations(plain.scores, 2))))]
        with suppress(NotApplicable):
            summaries.append(compute_controlled(pipeline))
        frames = [getattr(summary, part) for summary in summaries]
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)

    return step


def _single_model_regressions(pipeline: Pipeline, terms: Regressors) -> tuple[Regression, ...]:
    return pipeline.cached(regress, terms, ((), *((name,) for name in terms.scores)))


def _summary(pipeline: Pipeline, terms: Regressors, pairs: tuple[Regression, ...] = ()) -> Information:
    shown = (*_single_model_regressions(pipeline, terms), *pairs)
    models = _models_regressed_together(pipeline, terms)
    if all(regression.models != models for regression in shown):
        shown += pipeline.cached(regress, terms, (models,))
    return pipeline.cached(summarise, terms, shown)


def _models_regressed_together(pipeline: Pipeline, terms: Regressors) -> Names:
    """The models in the joint regression: those chosen (by default all) that have scores and are not controls."""
    chosen = pipeline.study.information.together
    names = [spec.name for spec in pipeline.study.models]
    for name in chosen:
        if name not in names:
            kept = {"information": {"together": [other for other in chosen if other in names]}}
            raise InputError(
                f'"{name}" is among the models to regress together, but is not one of the study\'s models.'
                + (nearest(name, names) or " Take it out."),
                [Remedy(f"Take {name} out", kept)],
                ("information.together",),
            )
    return tuple(name for name in terms.scores if name in (chosen or names) and name not in terms.controls)


# Tables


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
    table_of_all_regressions("fits"),
    "regression rows defaults log_likelihood pseudo_r2",
    reason=Format("Why not fitted"),
)
INFORMATION_COEFFICIENTS = TABLES.add(
    "information_coefficients",
    "Information content: the coefficients",
    table_of_all_regressions("coefficients"),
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
    lambda pipeline: compute_vuong_tests(pipeline).tests,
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
    table_of_all_regressions("ratios"),
    "p_cluster",
    added=Format("Added"),
    given=Format("To", help="The regression without the added models."),
    degrees=Format("Models added", COUNT, "The degrees of freedom."),
    likelihood_ratio=Format("Likelihood ratio", decimals(1), "Twice the gain in log-likelihood."),
    p=Format("p, plain", P_VALUE, "It treats a firm's rows as independent, so it is too small at long horizons."),
    likelihood_ratio_cluster=Format("Ratio, by firm", decimals(1), "Scaled for repeated firms (Rao and Scott)."),
)


# Sentences


CLARKE = (
    "Do not rely on Clarke's test. It counts rows, nearly all of which are survivors, and so it usually names a winner "
    "even between two equally good models. It is shown only because the literature prints it."
)

_MAX_SHARE_CLIPPED = 0.25


def describe_best_fit(vuong: VuongTests) -> str:
    if vuong.too_few_defaults:
        return TOO_FEW
    if not vuong.pseudo_r2:
        return "No model's regression could be fitted."
    best, *others = vuong.pseudo_r2
    fit = f"(pseudo-R² {fixed(vuong.pseudo_r2[best], 3)})"
    if not others:
        return f"Only {best} is fitted here {fit}, so there is no other model to compare it with."
    lead = f"{best} explains defaults best {fit}"
    if vuong.unfitted:
        lead = f"Leaving out {listing(vuong.unfitted)}, which could not be fitted, {lead}"
    if tied := vuong.tied_with(best):
        return f"{lead}, but the data cannot tell it apart from {listing(tied, 'or')}."
    return f"{lead}, and leads {'every other model' if len(others) > 1 else others[0]} by more than chance."


def describe_tests(vuong: VuongTests) -> str:
    if vuong.too_few_defaults:
        return TOO_FEW
    same = vuong.tests[vuong.tests["same_fit"]]
    twins = "".join(f" {row.model_a} and {row.model_b} give the same fit." for row in same.head(3).itertuples())
    return real_gaps(vuong.tests["significant"], "fit") + twins


def describe_additions(information: Information, given: str, known: str) -> str:
    """State which models significantly improve the regression named `given`, which the sentence calls `known`."""
    improves = information.additions_to(given)
    if information.too_few_defaults:
        return TOO_FEW
    if not improves:
        return f"Nothing can be tested against {known}."
    adding = [model for model, real in improves.items() if real]
    not_significant = [model for model in improves if model not in adding]
    if not adding:
        return f"Added to {known}, no model improves the fit by more than chance would."
    rest = f" For {listing(not_significant)}, the gain could be chance." if not_significant else ""
    return f"{listing(adding)} {'each improve' if adding[1:] else 'improves'} the fit of {known}.{rest}"


def describe_coefficients(settings: InformationSettings) -> str:
    """Explain what a coefficient means under the chosen transform of the scores."""
    unit = {
        "normal_scores": "one standard deviation of the model's normal scores, so the models can be compared",
        "winsorize": f"one unit of the score, with {exact_percent(settings.winsorize)} clipped at each end and "
        "probabilities as log-odds",
        "log_odds": "one unit of the model's own log-odds, so 1 means that its PDs are neither too spread nor too flat",
        "none": "one unit of the score",
    }[settings.transform]
    return (
        "Information content is how well a score explains defaults in a logit regression, and each column is one "
        "such regression. Scores are signed so that higher is riskier. A coefficient is the rise in "
        f"the log-odds of default for {unit}. The verdict does not use these tests, because they measure fit "
        "rather than ranking, and are clustered by firm but not by year."
    )


def describe_preparation(settings: InformationSettings, has_controls: bool) -> str:
    """State how the regressors were transformed. This goes in the table's footnote and its downloads."""
    clipped = f"winsorized at {exact_percent(settings.winsorize)} at each end"
    scores = {
        "normal_scores": "as normal scores",
        "winsorize": clipped,
        "log_odds": "as log-odds",
        "none": "as they are",
    }[settings.transform]
    said = f"Scores enter {scores}."
    if has_controls and settings.winsorize:
        said += f" Numeric controls are {clipped}."
    return said


def describe_rows(regressors: Regressors, sample: Sample, settings: InformationSettings) -> str:
    """State why there is no baseline rate, or how many rows are lost for lack of one. Empty if neither applies."""
    if settings.baseline and BASELINE_RATE not in regressors.shared:
        return f"There is no baseline rate: it needs {MIN_PERIODS} periods with a known earlier default rate."
    lost = sample.size - len(regressors.rows)
    if not lost:
        return ""
    return f"The regressions leave out {count(lost, 'row')} with no earlier default rate for the baseline."


def describe_controls(settings: InformationSettings, panel: Panel) -> str:
    said = ["These regressions use only the rows that have every control."]
    return " ".join([*said, *panel.stand_ins(name for name in settings.controls if panel.has(name))])


def describe_cautions(information: Information, regressors: Regressors, settings: InformationSettings) -> list[str]:
    """Warn about regressions that could not be fitted, and about scores whose log-odds are often clipped."""
    failed = information.fits.dropna(subset="reason").groupby("reason", sort=False)["regression"]
    said = []
    for reason, names in failed:
        labels = ["the baseline alone" if name == BASELINE_RATE else name for name in names]
        said.append(f"Not fitted: {listing(labels, most=3)}. {reason}")
    if settings.transform != "log_odds":
        return said
    for name, values in regressors.scores.items():
        share = float(np.mean(np.abs(values) == LARGEST_LOG_ODDS))
        if share > _MAX_SHARE_CLIPPED:
            said.append(
                f"{percent(share)} of the scores of {name} are clipped at ±{fixed(LARGEST_LOG_ODDS, 2)} and lose their "
                "order, which may understate it. Normal scores keep the whole ranking."
            )
    return said


# Sections


def finding(pipeline: Pipeline) -> Blocks:
    result = compute_vuong_tests(pipeline)
    yield from cautions.on_rankings(pipeline)
    yield Lead(describe_best_fit(result))
    yield from cautions.on_absent_models(pipeline)


def overview(pipeline: Pipeline) -> Blocks:
    yield from _regressions(pipeline, compute_overview(pipeline), "information")


def pairs(pipeline: Pipeline, model: str) -> Blocks:
    """Show the regressions that pair `model` with each other model."""
    result = compute_pairs_with(pipeline, model)
    yield describe_additions(result, model, model)
    yield from _regressions(pipeline, result, "information_pairs")


def controlled(pipeline: Pipeline) -> Blocks:
    result = compute_controlled(pipeline)
    yield describe_additions(result, "controls", "the controls")
    yield from _regressions(pipeline, result, "information_controls", has_controls=True)


def tests(pipeline: Pipeline) -> Blocks:
    result = compute_vuong_tests(pipeline)
    if result.tests.empty:
        reason = "These tests compare one model's regression with another's, so they need two models."
        raise NotApplicable(reason, keys=("models",))
    yield describe_tests(result)
    z = ["z_vuong_cluster", "z_vuong", "z_clarke"]
    yield LIKELIHOOD_TESTS.show(result.tests, ["model_a", "model_b", "difference", "significant", "p_holm", *z])
    yield Caution(CLARKE)


def _regressions(pipeline: Pipeline, result: Information, name: str, has_controls: bool = False) -> Blocks:
    """Show a journal-style table with a numbered column for each regression that could be fitted, and its notes."""
    settings = pipeline.study.information
    regressors = compute_regressors(pipeline)
    yield from map(Caution, describe_cautions(result, regressors, settings))
    if result.coefficients.empty:
        return
    models = set(result.models)
    table = journal(
        name,
        result.coefficients.sort_values("term", key=lambda terms: ~terms.isin(models), kind="stable"),
        result.fits[result.fits["reason"].isna()],
        "regression",
        settings.standard_error,
        label=lambda term: term if term in models else label_of(term),
        numbered=True,
        stars=not result.too_few_defaults,
    )
    yield replace(table, note=f"{describe_preparation(settings, has_controls)} {table.note}")
    notes = [describe_coefficients(settings), describe_rows(regressors, pipeline.sample(), settings)]
    if has_controls:
        notes.append(describe_controls(settings, pipeline.panel()))
    yield Note(" ".join(filter(None, notes)))
    if len(result.ratios):
        ratios = LIKELIHOOD_RATIOS.show(result.ratios, name=f"{name}_ratios")
        yield Details("Likelihood-ratio tests of what each model adds", [ratios])


TOPIC = Topic(
    "information",
    "How much information does each score hold?",
    TABLES,
    finding,
    {"Information content": overview},
    method="information",
    method_label="Information content",
)
