"""Short ways to score a panel in tests."""

import numpy as np
import pandas as pd

from core.models.catalogue import parse_model
from core.models.scoring import score
from core.models.validation import ValidationSettings


def scores_of(panel, kind, validation=None, others=(), **options):
    return score(panel, parse_model({"kind": kind, **options}), ValidationSettings.parse(validation or {}), others)


def risky_rows(firms=150, years=6, seed=0):
    """A frame in which `x` drives defaults and `noise` does not. Use it with `after_default = "keep"`."""
    rng = np.random.default_rng(seed)
    rows = firms * years
    frame = pd.DataFrame(
        {"firm": np.repeat(np.arange(firms), years), "period": np.tile(2001 + np.arange(years), firms)}
    )
    frame = frame.assign(x=rng.normal(size=rows), noise=rng.normal(size=rows))
    return frame.assign(default=(rng.logistic(size=rows) < 1.5 * frame["x"] - 2.5).astype(int))
