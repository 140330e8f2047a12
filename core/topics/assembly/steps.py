"""What the joins matched."""

import pandas as pd

from ...errors import NotApplicable
from ...panel.panel import Panel
from ...preparation.joins import matches
from ...study.pipeline import Pipeline


def joins(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(matches.matches, _joined_panel(pipeline))


def examples(pipeline: Pipeline, position: int) -> pd.DataFrame:
    panel = pipeline.panel()
    return pipeline.cached(matches.unmatched_examples, panel, panel.joins[position])


def all_examples(pipeline: Pipeline) -> pd.DataFrame:
    positions = range(len(_joined_panel(pipeline).joins))
    return pd.concat([examples(pipeline, position) for position in positions], ignore_index=True)


def _joined_panel(pipeline: Pipeline) -> Panel:
    if not pipeline.panel().joins:
        raise NotApplicable("No other table is joined to the panel.")
    return pipeline.panel()
