"""How many rows each model scores, and what the gaps of one cost the comparison of all."""

import numpy as np
import pandas as pd

from ..panel.panel import Panel
from .scores import Scores

_COLUMNS = (
    *("model", "kind", "in_sample", "failure", "rows_scored", "share_scored", "defaults_scored"),
    *("rows_testable", "matched_rows", "matched_defaults", "rows_lost", "defaults_lost"),
)


def coverage(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """One row per model. The last two columns are what the matched sample would gain if that model were removed."""
    blank = {scores.name: np.isnan(scores.raw_score) for scores in models if scores.failure is None}
    blanks = sum(blank.values(), np.zeros(panel.rows, dtype=np.int8))
    testable = panel.outcome >= 0 if panel.has_outcome else np.ones(panel.rows, dtype=bool)
    defaults = panel.outcome == 1
    matched, nearly = testable & (blanks == 0), testable & (blanks == 1)
    rows = []
    for scores in models:
        lost = nearly & blank.get(scores.name, False) & (len(blank) > 1)
        rows.append(
            {
                "model": scores.name,
                "kind": scores.kind,
                "in_sample": scores.in_sample,
                "failure": scores.failure,
                "rows_scored": scores.scored,
                "share_scored": scores.scored / panel.rows,
                "defaults_scored": np.count_nonzero(defaults & ~np.isnan(scores.raw_score)),
                "rows_testable": np.count_nonzero(testable & ~np.isnan(scores.raw_score)),
                "matched_rows": np.count_nonzero(matched),
                "matched_defaults": np.count_nonzero(matched & defaults),
                "rows_lost": np.count_nonzero(lost),
                "defaults_lost": np.count_nonzero(lost & defaults),
            }
        )
    return pd.DataFrame(rows, columns=_COLUMNS)
