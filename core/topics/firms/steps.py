"""The watchlist, and one firm's record."""

from contextlib import suppress
from typing import Any

import pandas as pd

from ...errors import NotApplicable
from ...evaluation import watchlist as watching
from ...evaluation.sample import nothing_scored
from ...evaluation.watchlist import FirmRecord, Pds, Watchlist
from ...models.scores import Scores
from ...panel.fields import label_of
from ...study.pipeline import Pipeline
from ...study.steps import calibration, comparison


def periods(pipeline: Pipeline) -> tuple[int, ...]:
    """The periods in which any model scores a firm, the latest first."""
    if scored := pipeline.cached(watching.scored_periods, pipeline.panel(), pipeline.all_scores()):
        return scored
    raise nothing_scored(pipeline.all_scores())


def ordering_model(pipeline: Pipeline) -> str | None:
    """The model that orders the watchlist on the page, in the deck and in the tables. None stands for the mean rank.

    It is the recommended model. Where nothing is concluded, it is the incumbent, or else the highest AUC if enough
    firms default to name one.
    """
    in_use = pipeline.study.verdict.incumbent
    with suppress(NotApplicable):
        decision = comparison.decision_without_mix(pipeline)
        if decision.conclusive:
            return decision.recommended
        if not in_use and not comparison.matched(pipeline).too_few_defaults:
            return decision.ranking[0]
    return in_use


def verdict_view(pipeline: Pipeline) -> dict[str, Any]:
    """The change to the study that restores each model's own PDs. Empty if scores are not being remapped."""
    return {"calibration": {"remap": None}} if pipeline.study.calibration.remap else {}


def pds(pipeline: Pipeline) -> Pds:
    """The PDs of each model that has any, by the model's name."""
    found = {}
    for scores in pipeline.all_scores():
        with suppress(NotApplicable):
            found[scores.name] = calibration.probabilities(pipeline, scores.name)
    return found


def watchlist(pipeline: Pipeline, period: int, by: str | None) -> Watchlist:
    return pipeline.cached(watching.watchlist, pipeline.panel(), pipeline.all_scores(), pds(pipeline), period, by)


def latest(pipeline: Pipeline) -> Watchlist:
    """The watchlist for the latest period in its default order, as the page first shows it and the report prints it."""
    return watchlist(pipeline, periods(pipeline)[0], ordering_model(pipeline))


def latest_without_pds(pipeline: Pipeline) -> Watchlist:
    """The latest watchlist with ranks and grades only, for a file whose default rate differs from the loan book's."""
    period, model = periods(pipeline)[0], ordering_model(pipeline)
    return pipeline.cached(watching.watchlist, pipeline.panel(), pipeline.all_scores(), {}, period, model)


def record(pipeline: Pipeline, name: str) -> FirmRecord:
    """The history of scores of the firm called `name`. Raise `NotApplicable` if it is unknown or has no score."""
    panel = pipeline.panel()
    firm = pipeline.cached(watching.find_firm, panel, name)
    if firm is None:
        raise NotApplicable(
            f'No firm in the panel is called "{name}".', advice="Type its whole id, as the file has it."
        )
    found = pipeline.cached(watching.history, panel, pipeline.all_scores(), pds(pipeline), firm)
    if found.table.empty:
        raise NotApplicable(f"No model has a score for {found.firm}.")
    return found


def curves(pipeline: Pipeline, firm: FirmRecord, period: str) -> pd.DataFrame:
    """The firm's PD curve in one period, a row for each model that has one."""
    try:
        table = calibration.curves(pipeline, int(pipeline.panel().period[firm.rows[period]]))
    except NotApplicable:
        return pd.DataFrame()
    return table[table["firm"] == firm.firm]


def drivers(pipeline: Pipeline, firm: FirmRecord, period: str, model: str) -> pd.DataFrame:
    """Each input's contribution to the firm's score under `model` in one period, with inputs named by their labels."""
    table = pipeline.cached(Scores.drivers, pipeline.scores(model), firm.rows[period])
    return table.assign(term=table["term"].map(label_of))


def explaining_model(pipeline: Pipeline, firm: FirmRecord, period: str | None, preferred: str | None) -> str:
    """The model whose drivers are shown first: `preferred` if it can explain the firm's score, or else one that can."""
    latest = firm.latest(period)
    models: list[str] = sorted(latest["model"], key=lambda model: model != preferred)
    for model in models:
        if drivers(pipeline, firm, latest["period"].iloc[0], model)["contribution"].notna().any():
            return model
    return models[0]
