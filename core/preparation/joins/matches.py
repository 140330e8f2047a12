"""Tables that show how well a joined table or a file of events matches the panel."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...panel.as_of import NO_FIRM, NONE_YET, TOO_OLD, JoinResult
from ...panel.calendar import months_of
from ...panel.firm_ids import MatchedIds
from ...panel.panel import Panel

REASONS = {NO_FIRM: "firm_absent", NONE_YET: "none_yet", TOO_OLD: "too_old"}
_EXAMPLES = 4


def matches(panel: Panel) -> pd.DataFrame:
    """The counts of matched rows and defaults, with a row for each join in the study's order."""
    table = pd.DataFrame([_counts(panel, join) for join in panel.joins])
    return table.astype(dict.fromkeys(["defaults", "defaults_matched", "oldest_months"], "Int64"))


def unmatched_examples(panel: Panel, join: JoinResult) -> pd.DataFrame:
    """A few rows that got no entry, for each reason. They are of different firms, with defaults first."""
    found = panel.firm_periods.select(join.found)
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


def unmatched_ids(panel: Panel, matched: MatchedIds) -> pd.DataFrame:
    """Every id that only the file has, and then every id that only the panel has, before any filter.

    `rows` counts the id's rows on the side that has it. `last_period` is the last of a firm's rows in the panel.
    """
    whole = panel.unfiltered
    rows_by_firm = np.bincount(whole.firm, minlength=len(whole.firm_names))
    absent = np.setdiff1d(np.flatnonzero(rows_by_firm), matched.firms_found)
    last_periods = pd.Series(whole.period[whole.firm_periods.last_rows(absent)])
    labels = {period: whole.calendar.label(period) for period in last_periods.unique() if whole.has_periods}
    in_file = len(matched.unmatched_ids)
    return pd.DataFrame(
        {
            "file": matched.file,
            "only_in": ["file"] * in_file + ["panel"] * len(absent),
            "firm": [*matched.unmatched_ids, *whole.firm_names[absent].tolist()],
            "rows": np.concatenate([matched.unmatched_rows, rows_by_firm[absent]]),
            "last_period": [None] * in_file + [labels.get(period) for period in last_periods],
        }
    )


def _counts(panel: Panel, join: JoinResult) -> dict[str, object]:
    found, is_default = panel.firm_periods.select(join.found), panel.outcome == 1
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
