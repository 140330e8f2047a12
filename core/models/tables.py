"""The models' scores, and the account of how they came about, as tidy tables."""

import numpy as np
import pandas as pd

from ..panel.panel import Panel
from .catalogue import CATALOGUE
from .scores import Scores


def scores_table(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """Each row's outcome, and each model's score as published."""
    outcome = pd.arrays.IntegerArray(panel.outcome, panel.outcome < 0, copy=True)
    return pd.DataFrame(_keys(panel) | {"outcome": outcome} | {model.name: model.published for model in models})


def probabilities_table(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """The probability that its authors read from a score, for the models whose score is not itself one."""
    implied = {
        model.name: model.probability for model in models if model.probability is not None and not model.is_probability
    }
    return pd.DataFrame(_keys(panel) | implied) if implied else pd.DataFrame()


def _keys(panel: Panel) -> dict[str, pd.Categorical]:
    first, last = int(panel.period.min()), int(panel.period.max())
    periods = [panel.calendar.label(period) for period in range(first, last + 1)]
    return {
        "firm": pd.Categorical.from_codes(panel.firm, panel.firm_names),
        "period": pd.Categorical.from_codes(panel.period - first, periods, ordered=True),
    }


def zones_table(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """The rows in each published zone, and how many of those with a known outcome defaulted."""
    rows = []
    for model in models:
        zones = CATALOGUE[model.kind].zones
        if zones is None or model.failure:
            continue
        cells = np.bincount(3 * (zones.of(model.published) + 1) + panel.outcome + 1, minlength=3 * len(zones.names) + 3)
        limits = (-np.inf, *zones.limits, np.inf)
        for place, (unknown, survivors, defaults) in enumerate(cells.reshape(-1, 3)[1:].tolist()):
            rate = defaults / (survivors + defaults) if survivors + defaults else np.nan
            size = unknown + survivors + defaults
            rows.append((model.name, zones.names[place], *limits[place : place + 2], size, defaults, rate))
    return pd.DataFrame(rows, columns=["model", "zone", "zone_from", "zone_to", "rows", "defaults", "default_rate"])


def unscored_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    rows = [(model.name, reason, count) for model in models for reason, count in model.unscored.items()]
    return pd.DataFrame(rows, columns=["model", "reason", "rows"])


def stand_ins_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    rows = [(model.name, sentence) for model in models for sentence in model.stand_ins]
    return pd.DataFrame(rows, columns=["model", "stand_in"])


def windows_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    """What each fit learnt from, and why it failed if it did."""
    rows = [(model.name, fit.label, fit.rows, fit.defaults, fit.failure) for model in models for fit in model.windows]
    return pd.DataFrame(rows, columns=["model", "window", "training_rows", "training_defaults", "failure"])


def coefficients_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    return _weights(models, "coefficients").reindex(columns=["model", "window", "term", "estimate", "se"])


def importances_table(models: tuple[Scores, ...]) -> pd.DataFrame:
    table = _weights(models, "importances").reindex(columns=["model", "window", "term", "estimate"])
    return table.rename(columns={"estimate": "importance"})


def _weights(models: tuple[Scores, ...], wanted: str) -> pd.DataFrame:
    parts = [
        window.weights.assign(model=model.name, window=window.label)
        for model in models
        for window in model.windows
        if window.weights is not None and CATALOGUE[model.kind].weights_are == wanted
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
