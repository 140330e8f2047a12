"""Panels with rival models whose worth is known."""

import numpy as np
import pandas as pd
from scipy.special import expit

from core.evaluation.sample import matched_sample
from core.models.scores import Scores
from support import studies
from support.panels import panel_of


def rivals(firms=400, years=8, seed=0):
    """`good` and `other` each see half of what drives default, and `copy` is `good` with noise."""
    random = np.random.default_rng(seed)
    rows = firms * years
    good, other, noise = random.normal(size=(3, rows))
    default = random.random(rows) < expit(-3.5 + 1.4 * good + 0.8 * other)
    return pd.DataFrame(
        {
            "firm": np.repeat([f"F{firm:04}" for firm in range(firms)], years),
            "period": np.tile(np.arange(2001, 2001 + years), firms),
            "default": default.astype(int),
            "good": good,
            "other": other,
            "copy": good + 0.3 * noise,
        }
    )


def rivals_in_a_cycle(firms=600, years=16, seed=0):
    """As `rivals`, with good and bad years. `year_only` knows which they are, and `timer` is `good` plus that."""
    frame = rivals(firms, years, seed)
    shift = 1.3 * np.cos(2 * frame["period"])
    odds = -3.5 + 1.4 * frame["good"] + 0.8 * frame["other"] + shift
    default = np.random.default_rng(seed + 1).random(len(frame)) < expit(odds)
    return frame.assign(default=default.astype(int), year_only=shift, timer=frame["good"] + shift / 1.4)


KEEP = {"flag": "ahead", "after_default": "keep"}


def sample_of(frame, *names, **outcome):
    panel = panel_of(frame, outcome=KEEP | outcome)
    return matched_sample(panel, tuple(Scores(name, frame[name].to_numpy(dtype=float)) for name in names))


def study_of(frame, *names, **tables):
    """Firms go on after a default, so that every row of the frame is in the panel."""
    return studies.column_study(frame, *names, **{"outcome": KEEP} | tables)


def results_of(frame, *names, **tables):
    return studies.results_of(frame, *names, **{"outcome": KEEP} | tables)
