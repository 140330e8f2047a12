"""The study's scorecards, each fitted on all periods and screened, and the scorecards that could be added."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ...errors import NotApplicable, applicable
from ...exhibits.tables import Step
from ...models.boosting.learner import BoostingSpec
from ...models.catalogue import CATALOGUE, built_on
from ...models.hazard.estimation import of_model
from ...models.inputs import Inputs
from ...models.lineup import Entry, adding
from ...models.ready_made import ColumnSpec
from ...models.scorecard.learner import MAX_CANDIDATES, ScorecardLearner, ScorecardSpec
from ...models.scorecard.screening import Development, OtherColumns, develop, other_columns, screen
from ...study.pipeline import Pipeline
from ..models.steps import offers

_SAME_AUC = 1e-9


def specs(pipeline: Pipeline) -> tuple[ScorecardSpec, ...]:
    return tuple(spec for spec in pipeline.study.models if isinstance(spec, ScorecardSpec))


def development(pipeline: Pipeline, spec: ScorecardSpec) -> Development:
    """Return a scorecard's fit on all periods. Raise `NotApplicable` if it cannot be fitted."""
    others = built_on(spec, pipeline.study.models)
    # Scoring comes first because it refuses an unknown candidate with the best message.
    pipeline.scores(spec.name)
    return pipeline.cached(develop, pipeline.panel(), spec, tuple(map(pipeline.scores, others)))


def developments(pipeline: Pipeline) -> list[Development]:
    """Return the fits of those scorecards that could be fitted."""
    with suppress(NotApplicable):
        return applicable(partial(development, pipeline), specs(pipeline))
    return []


def screening(pipeline: Pipeline, fit: Development) -> pd.DataFrame:
    return pipeline.cached(screen, fit, pipeline.scores(fit.spec.name).windows)


def twins(screening: pd.DataFrame, factor: str) -> list[str]:
    """Return the other candidates that rank the rows as this one does, such as debt and equity over assets.

    They are recognised in the screening table, by having the same rows and the same AUC.
    """
    candidate = screening.set_index("factor").loc[factor]
    same_ranking = (screening["rows"] == candidate["rows"]) & ((screening["auc"] - candidate["auc"]).abs() < _SAME_AUC)
    return [name for name in screening.loc[same_ranking, "factor"] if name != factor]


def of_each(table: Callable[[Pipeline, Development], pd.DataFrame]) -> Step:
    """Return the step that joins one table of each scorecard, under a first column `model`."""

    def step(pipeline: Pipeline) -> pd.DataFrame:
        fits = developments(pipeline)
        if not fits:
            raise NotApplicable("No scorecard has been fitted.")
        return pd.concat([of_model(fit.spec.name, table(pipeline, fit)) for fit in fits], ignore_index=True)

    return step


def challenger(pipeline: Pipeline) -> str | None:
    """Return the name of the study's first boosted challenger, or None if it has none."""
    return next((spec.name for spec in pipeline.study.models if isinstance(spec, BoostingSpec)), None)


def with_challenger(pipeline: Pipeline, spec: ScorecardSpec) -> Pipeline:
    """Return a copy of the pipeline that has a challenger on the scorecard's candidates, unless the study has one."""
    if challenger(pipeline):
        return pipeline
    own = own_candidates(pipeline)
    covariates = [name for name in spec.variables() if name not in own]
    entry = {"name": CATALOGUE["boosting"].name, "kind": "boosting", "covariates": covariates}
    return pipeline.edited({"models": adding(pipeline.study.models, entry)})


def own_candidates(pipeline: Pipeline) -> tuple[str, ...]:
    """Return the candidates of a scorecard with no covariates, which are built from the mapped fields."""
    return tuple(ScorecardLearner(ScorecardSpec()).candidates(Inputs(pipeline.panel())))


@dataclass(frozen=True)
class Starters:
    """The scorecards that one click can add to a study."""

    own: tuple[str, ...]
    """The candidates that are built from the mapped fields."""
    others: OtherColumns
    has_published_model: bool
    """Whether enough fields are mapped for a published model. If not, the other columns hold most of the data."""

    @property
    def on_mapped_fields(self) -> Entry:
        return {"name": CATALOGUE["scorecard"].name, "kind": "scorecard"}

    @property
    def with_other_columns(self) -> Entry:
        return self.on_mapped_fields | {"covariates": tuple(dict.fromkeys([*self.own, *self.others.usable]))}


def starters(pipeline: Pipeline) -> Starters:
    own = own_candidates(pipeline)
    own_models = [spec for spec in pipeline.study.models if isinstance(spec, ColumnSpec)]
    scores = tuple(column for spec in own_models for column in (spec.column, spec.pd_column) if column)
    others = pipeline.cached(other_columns, pipeline.panel(), scores, MAX_CANDIDATES - len(own))
    has_published_model = any(offer.family == "published" and not offer.obstacle for offer in offers(pipeline))
    return Starters(own, others, has_published_model)
