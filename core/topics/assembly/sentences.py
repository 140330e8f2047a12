"""Sentences that describe the study's joins, formulas and conditions on rows."""

from collections.abc import Iterator

import pandas as pd

from ...panel.as_of import JoinResult
from ...panel.fields import phrase_of
from ...panel.settings import PanelSettings
from ...words import count, listing, percent, quoted

_LACKING = {
    "firm_absent": "whose firm is not in it",
    "none_yet": "before their firm's first entry is known",
    "too_old": "whose latest entry is too old",
}


def finding(study: PanelSettings) -> str:
    parts = {"joined table": len(study.joins), "formula": len(study.formulas), "condition": len(conditions(study))}
    return f"The panel is built with {listing(count(number, noun) for noun, number in parts.items() if number)}."


def conditions(study: PanelSettings) -> list[tuple[str, str]]:
    """The label and the text of each condition on rows that the study sets."""
    given = {"Rows of the file that are the panel": study.data.rows, "Rows that the filter keeps": study.filter.where}
    return [(label, text) for label, text in given.items() if text]


def matched(counts: pd.Series) -> str:
    """How many rows and defaults a join has an entry for. `counts` is its row in the table of joins."""
    rows, defaults = counts["rows"], counts["defaults"]
    if counts["matched"] == rows:
        return f"It has an entry for all {count(rows, 'row')}."
    said = f"It has an entry for {counts['matched']:,} of {count(rows, 'row')} ({percent(counts['matched'] / rows)})"
    if pd.notna(defaults) and defaults:
        said += f" and {counts['defaults_matched']:,} of {count(defaults, 'default')}"
    return f"{said}. It has none for {listing(_lacking(counts))}."


def unmatched_ids(unmatched: pd.DataFrame) -> str:
    """The heading of one file's table of unmatched ids."""
    in_file = int((unmatched["only_in"] == "file").sum())
    return f"Unmatched ids: {in_file:,} only in this file, and {len(unmatched) - in_file:,} only in the panel"


def _lacking(counts: pd.Series) -> Iterator[str]:
    return (f"{count(counts[reason], 'row')} {words}" for reason, words in _LACKING.items() if counts[reason])


def rule(join: JoinResult, counts: pd.Series, study: PanelSettings) -> str:
    """How a join is matched, which columns it brings, and how old its entries are."""
    settings = join.settings
    keys = quoted(filter(None, (join.firm_column, settings.period)))
    said = f"Matched by {keys}, it brings {listing(join.columns, most=5)}."
    if fields := [phrase_of(field) for field, column in study.columns.items() if column in join.columns]:
        said += f" The mapping takes {listing(fields, most=4)} from it."
    if settings.lag_months:
        said += f" An entry is used from {count(settings.lag_months, 'month')} after its date."
    if pd.notna(oldest := counts["oldest_months"]) and oldest:
        said += f" The oldest in use is {count(oldest, 'month')} old."
    return said
