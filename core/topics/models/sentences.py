"""Sentences that describe the chosen models, their coverage and their validation."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...models.catalogue import kind_of
from ...models.declaration import ModelSpec
from ...models.ready_made import ColumnSpec
from ...models.scores import Scores
from ...models.validation import FOLDS, ValidationSettings
from ...panel.fields import phrase_of
from ...panel.panel import Panel
from ...stats.design import INTERCEPT
from ...words import count, listing, percent
from ..data.sentences import defaults_among


def finding(coverage: pd.DataFrame, panel: Panel, defaulting_firms: int) -> str:
    running = coverage[coverage["failure"].isna()]
    if coverage.empty:
        return "No model is chosen yet. Tick one, add a column of the file, or fit a model on several."
    if running.empty:
        return "None of the chosen models can run on this panel."
    rows = int(running["matched_rows"].iloc[0])
    models = count(len(running), "model")
    share = f"all {count(panel.rows, 'row')}"
    if rows != panel.rows:
        share = f"{rows:,} of the {count(panel.rows, 'row')}"
    if not panel.has_outcome:
        return f"The models score {share}. With no outcome in the panel, none can be tested."
    verb = "is tested on" if len(running) == 1 else "are compared on"
    return f"{models} {verb} {share}, with {defaults_among(running['matched_defaults'].iloc[0], defaulting_firms)}."


def in_sample(models: Iterable[Scores]) -> str:
    """Warn that the models scored in sample look too good. Empty if there are none."""
    fitted = [model.name for model in models if model.in_sample and not model.failure]
    return f"The results flatter {listing(fitted)}, fitted on the very defaults that are tested." if fitted else ""


def validation(settings: ValidationSettings, panel: Panel) -> str:
    scheme = settings.scheme_for(panel)
    if scheme == "in_sample":
        return "Fitted models are tested on the same defaults that they learnt from. This flatters them."
    if scheme == "cross_validation":
        folds = f"The firms are split into {FOLDS} groups, and each group is scored by a model fitted on the others."
        if settings.scheme != scheme:
            return f"A panel with one period has no past to learn from, so it is cross-validated. {folds}"
        if panel.period.min() < panel.period.max():
            return f"{folds} The fits see later periods of other firms, which no lender could."
        return folds
    past = (
        "all the outcomes"
        if settings.window_years is None
        else f"the last {count(settings.window_years, 'year')} of outcomes"
    )
    return f"Each {panel.calendar.unit} is scored by a model fitted on {past} known by then, as a lender's would be."


def scoring_starts(fitted: Iterable[Scores], panel: Panel) -> list[str]:
    """The period in which each fitted model's scores really start, which may be later than the one asked for."""
    names_by_start = defaultdict(list)
    for scores in fitted:
        if scores.scored:
            start = int(panel.period[~np.isnan(scores.raw_score)].min())
            names_by_start[start].append(scores.name)
    return [
        f"Scoring starts in {panel.calendar.label(start)} for {listing(names)}."
        for start, names in sorted(names_by_start.items())
    ]


def scored(scores: Scores) -> str:
    """State how many rows a model scores. If some have no score, the sentence introduces a list of reasons."""
    rows = len(scores.raw_score)
    if scores.scored == rows:
        return f"It scores all {count(rows, 'row')}."
    share = percent(scores.scored / rows)
    return f"It scores {scores.scored:,} of {count(rows, 'row')} ({share}). Reasons why the rest have no score:"


def reading(scores: Scores) -> str:
    """State whether a higher score is riskier or safer, and whether the score gives a PD."""
    direction = f"A higher score is {scores.higher_is}."
    if scores.probability_months is None:
        return f"{direction} It ranks firms, and gives no probability."
    within = f"a probability of default within {count(scores.probability_months, 'month')}"
    return f"The score is {within}." if scores.is_probability else f"{direction} It implies {within}."


def importances(table: pd.DataFrame) -> str:
    top = table[table["window"] == table["window"].iloc[-1]].nlargest(3, "importance")
    share = percent(top["importance"].sum())
    return f"In its last fit, {share} of the permutation importance comes from: {'; '.join(top['term'])}."


def coefficients(table: pd.DataFrame) -> str:
    if table["window"].nunique() == 1:
        return "It was fitted once. The Hazard page tests its coefficients."
    slopes = table[table["term"] != INTERCEPT].groupby("term", sort=False)["estimate"]
    changes_sign = (slopes.min() < 0) & (slopes.max() > 0)
    fits = f"{table['window'].nunique()} fits"
    if not changes_sign.any():
        return f"Every coefficient keeps its sign over the {fits}."
    unsteady = listing(map(phrase_of, changes_sign.index[changes_sign]))
    return f"Over the {fits} the sign changes for {unsteady}, so read little into those signs."


def in_a_line(spec: ModelSpec) -> str:
    """Describe a model in one line, for a reader who has not met it."""
    kind = kind_of(spec)
    inputs = listing(map(phrase_of, spec.variables()), most=5)
    if isinstance(spec, ColumnSpec):
        what = {"rating": "A rating", "score": "A ranking by one figure"}.get(spec.scale, "A probability of default")
        return f"{what}, taken from the data as it is: {inputs}."
    if kind.family == "published":
        return f"A published formula whose weights were fitted to other firms. {kind.source}."
    if kind.family == "structural":
        return f"How far the value of the firm's assets is from its debt, relative to its volatility. {kind.source}."
    summary = kind.summary.format(inputs=inputs or "a baseline alone")
    return f"{summary}, fitted to this panel's defaults."
