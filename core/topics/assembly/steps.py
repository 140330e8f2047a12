"""The cached steps that count what the joins and the files of events matched."""

import pandas as pd

from ...errors import NotApplicable
from ...panel.firm_ids import MatchedIds
from ...panel.panel import Panel
from ...preparation.joins import matches
from ...study.pipeline import Pipeline


def joins(pipeline: Pipeline) -> pd.DataFrame:
    """The counts of matched rows and defaults for each join."""
    return pipeline.cached(matches.matches, _joined_panel(pipeline))


def examples(pipeline: Pipeline, position: int) -> pd.DataFrame:
    """A few of the rows that one join has no entry for."""
    panel = pipeline.panel()
    return pipeline.cached(matches.unmatched_examples, panel, panel.joins[position])


def all_examples(pipeline: Pipeline) -> pd.DataFrame:
    positions = range(len(_joined_panel(pipeline).joins))
    return pd.concat([examples(pipeline, position) for position in positions], ignore_index=True)


def unmatched_ids(pipeline: Pipeline, matched: MatchedIds) -> pd.DataFrame:
    """The ids that only one file, or only the panel, has."""
    return pipeline.cached(matches.unmatched_ids, pipeline.panel(), matched)


def all_unmatched_ids(pipeline: Pipeline) -> pd.DataFrame:
    """The unmatched ids of every file of events, and then of every join."""
    panel = pipeline.panel()
    of_events = panel.history.matched_ids if panel.history else ()
    of_joins = [join.matched_ids for join in panel.joins if join.matched_ids is not None]
    tables = [unmatched_ids(pipeline, matched) for matched in (*of_events, *of_joins)]
    tables = [table for table in tables if not table.empty]
    if not tables:
        raise NotApplicable("No id is unmatched.")
    return pd.concat(tables, ignore_index=True)


def _joined_panel(pipeline: Pipeline) -> Panel:
    if not pipeline.panel().joins:
        raise NotApplicable("No other table is joined to the panel.")
    return pipeline.panel()
