"""How many of the panel's rows and defaults each join found an entry for, and which it did not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...panel.as_of import NO_FIRM, NONE_YET, TOO_OLD, Joined
from ...panel.calendar import months_of
from ...panel.panel import Panel

REASONS = {NO_FIRM: "firm_absent", NONE_YET: "none_yet", TOO_OLD: "too_old"}
_EXAMPLES = 4


def matches(panel: Panel) -> pd.DataFrame:
    """A row for each join, in the study's order."""
    table = pd.DataFrame([_counts(panel, join) for join in panel.joins])
    return table.astype(dict.fromkeys(["defaults", "defaults_matched", "oldest_months"], "Int64"))


def unmatched_examples(panel: Panel, join: Joined) -> pd.DataFrame:
    """A few rows for each reason, of different firms, with defaults first."""
    found = panel.arranged.of(join.found)
    rows = np.concatenate([*_examples(panel, found)])
    return pd.DataFrame(
        {
            "join": join.settings.name,
            "firm": panel.firm_names[panel.firm[rows]],
            "period": [panel.calendar.label(period) if panel.has_periods else None for period in panel.period[rows]],
            "outcome": pd.Series(panel.outcome[rows], dtype="Int64").mask(panel.outcome[rows] < 0),
            "reason": [REASONS[reason] for reason in found[rows]],
        }
    )


def _counts(panel: Panel, join: Joined) -> dict[str, object]:
    found, is_default = panel.arranged.of(join.found), panel.outcome == 1
    matched, dates = join.matched(panel)
    ages = months_of(panel.forecast_dates[matched]) - months_of(dates)
    return {
        "join": join.settings.name,
        "rows": panel.rows,
        "matched": int(matched.sum()),
        "defaults": int(is_default.sum()) if panel.has_outcome else None,
        "defaults_matched": int((is_default & matched).sum()) if panel.has_outcome else None,
        **{name: int(np.count_nonzero(found == reason)) for reason, name in REASONS.items()},
        "oldest_months": int(ages.max()) if join.settings.period and len(ages) else None,
    }


def _examples(panel: Panel, found: Ints) -> Iterator[Ints]:
    for reason in REASONS:
        rows = np.flatnonzero(found == reason)
        rows = rows[np.argsort(panel.outcome[rows] != 1, kind="stable")]
        yield rows[np.sort(np.unique(panel.firm[rows], return_index=True)[1])[:_EXAMPLES]]
