"""The models' scores, and the account of how they came about, as tidy tables."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..panel.panel import Panel
from .catalogue import CATALOGUE
from .coverage import failure_message
from .scores import Scores


def scores_table(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """Return each row's firm, period and outcome, and each model's raw score.

    The column `row` is the row's position in the input, unless a model has that name.
    """
    outcome = pd.arrays.IntegerArray(panel.outcome, panel.outcome < 0, copy=True)
    scores: dict[str, Floats | Ints] = {model.name: model.raw_score for model in models}
    scores.setdefault("row", panel.input_rows.astype(np.int64))
    return pd.DataFrame(_keys(panel) | {"outcome": outcome} | scores, copy=False)


def probabilities_table(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """Return each row's probability of default under the models that have one besides their raw score."""
    implied = {
        model.name: model.probability for model in models if model.probability is not None and not model.is_probability
    }
    return pd.DataFrame(_keys(panel) | implied, copy=False) if implied else pd.DataFrame()


def _keys(panel: Panel) -> dict[str, pd.Categorical]:
    first, last = int(panel.period.min()), int(panel.period.max())
    periods = [panel.calendar.label(period) for period in range(first, last + 1)]
    return {
        "firm": pd.Categorical.from_codes(panel.firm, panel.firm_names),
        "period": pd.Categorical.from_codes(panel.period - first, periods, ordered=True),
    }


def zones_table(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """Count the rows and the defaults in each zone of a published score, such as Altman's grey zone."""
    rows = []
    for model in models:
        zones = CATALOGUE[model.kind].zones
        if zones is None or model.failure:
            continue
        zone = zones.of(model.raw_score)
        for place, (low, high) in enumerate(pairwise((-np.inf, *zones.limits, np.inf))):
            outcome = panel.outcome[zone == place]
            known, defaults = np.count_nonzero(outcome >= 0), np.count_nonzero(outcome == 1)
            rate = defaults / known if known else np.nan
            rows.append((model.name, zones.names[place], low, high, len(outcome), defaults, rate))
    return pd.DataFrame(rows, columns=["model", "zone", "zone_from", "zone_to", "rows", "defaults", "default_rate"])


def unscored_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    """Return the number of rows that each model leaves without a score, for each reason."""
    rows = [(model.name, reason, count) for model in models for reason, count in model.unscored.items()]
    return pd.DataFrame(rows, columns=["model", "reason", "rows"])


def stand_ins_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    """Return a row for each sentence about something that a model filled in or assumed."""
    rows = [(model.name, sentence) for model in models for sentence in model.stand_ins]
    return pd.DataFrame(rows, columns=["model", "stand_in"])


def windows_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    """Return the numbers of training rows and defaults in each fit of each model, and the reason if it failed."""
    rows = [
        (model.name, fit.label, fit.rows, fit.defaults, failure_message(fit.failure, fit.advice))
        for model in models
        for fit in model.windows
    ]
    return pd.DataFrame(rows, columns=["model", "window", "training_rows", "training_defaults", "failure"])


def coefficients_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    """The coefficients of each fitted model in each window."""
    return _weights(models, "coefficients").reindex(columns=["model", "window", "term", "estimate", "se"])


def importances_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    """The importance of each variable to the challenger in each window."""
    table = _weights(models, "importances").reindex(columns=["model", "window", "term", "estimate"])
    return table.rename(columns={"estimate": "importance"})


def _weights_are(model: Scores) -> str | None:
    learner = CATALOGUE[model.kind].learner
    return learner.weights_are if learner else None


def _weights(models: tuple[Scores, ...], wanted: str) -> pd.DataFrame:
    parts = [
        window.weights.assign(model=model.name, window=window.label)
        for model in models
        for window in model.windows
        if window.weights is not None and _weights_are(model) == wanted
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
