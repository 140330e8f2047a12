"""Freezing one of the study's models, the grades that it would give, and scoring a file with a frozen model."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, NotApplicable
from ...freezing import fit
from ...freezing.model import FrozenModel
from ...freezing.scale import FreezeSettings, MasterScale, grade_pds_of
from ...freezing.scoring import ScoredFile, score_file
from ...freezing.submodels import Submodel, SubmodelResult, on_rows
from ...models.boosting.variables import label_of_input
from ...models.catalogue import built_on, kind_of
from ...models.declaration import ModelOutput, ModelSpec
from ...models.fitted import Column, InputTable
from ...models.grades import Grades
from ...models.inputs import Inputs
from ...models.ready_made import ColumnSpec, FrozenSpec
from ...models.scorecard.model import BLANK
from ...models.scores import Scores
from ...panel.panel import Panel
from ...reading.cells import Labels
from ...settings import nearest
from ...words import quoted
from ...work import stage
from ..cache import Cache
from ..pipeline import Files, Pipeline
from ..study import Study
from .findings import incumbent, input_findings, is_oversampled, open_findings

NO_GRADE = "(none)"

_KEYS_FOR_SCORING = ("data", "columns", "constants", "units", "files", "ratios", "formulas", "joins", "calibration")


def freeze(pipeline: Pipeline, name: str) -> FrozenModel:
    """Freeze the study's model of this name, as its `[freeze]` table says. Raise `InputError` if it cannot be."""
    panel, study = pipeline.panel(), pipeline.study
    specs = _with_models_under_it(pipeline, name)
    for spec in specs:
        fit.require_freezable(spec, is_input=spec.name != name)
    scale = pipeline.cached(_master_scale, study.freeze, _rating_in_use(pipeline), _stated_scale(pipeline))
    scores = tuple(pipeline.scores(spec.name) for spec in specs)
    earlier = tuple(pipeline.frozen_model(spec) for spec in specs if isinstance(spec, FrozenSpec))
    last_period, remap = study.freeze.last_period, study.calibration.remap
    with stage(f"Freezing {name}"):
        last_fit = pipeline.cached(fit.fit_last, panel, specs, scores, earlier, study.validation, last_period, remap)
        oversampled, simulated = is_oversampled(pipeline), pipeline.files.simulated
        warnings = _warnings(pipeline, scores)
        return pipeline.cached(fit.finish, panel, last_fit, study.freeze, scale, oversampled, simulated, warnings)


def grade_distribution(pipeline: Pipeline, name: str) -> pd.DataFrame:
    """Return the borrowers and the exposure of the latest period in each grade that freezing this model would give.

    Rows that the model cannot score are in a last row, `(none)`. The exposure is blank unless that field is mapped.
    """
    model = freeze(pipeline, name)
    book = pipeline.cached(_latest_book, pipeline.panel(), model)
    by_grade = book.groupby("grade", observed=False)
    table = pd.DataFrame(
        {
            "grade_pd": [*model.scale.pds, np.nan],
            "upper_limit": [*model.scale.upper_limits, 1, np.nan],
            "rows": by_grade.size(),
            "share": by_grade.size() / len(book),
            "exposure": by_grade["exposure"].sum(min_count=int(book["exposure"].isna().all())),
            "mean_pd": by_grade["pd"].mean(),
        }
    )
    table.insert(5, "share_of_exposure", table["exposure"] / table["exposure"].sum())
    table = table.reset_index().astype({"grade": "str"})
    return table if table["rows"].iloc[-1] else table.iloc[:-1]


def grade_changes(pipeline: Pipeline, name: str) -> pd.DataFrame:
    """Return the borrowers and the exposure of the latest period for each old grade and each new one.

    The old grades are those of the rating in use. Empty cells are listed too, except for `(none)`.
    """
    rating = _rating_in_use(pipeline)
    if rating is None or rating.grades is None:
        raise NotApplicable(
            "There are no old grades to compare with. Mark a rating as the model in use.", keys=("verdict.incumbent",)
        )
    book = pipeline.cached(_latest_book, pipeline.panel(), freeze(pipeline, name))
    book = book.assign(old_grade=_grade_column(rating.grades, book.index.to_numpy()))
    cells = book.rename(columns={"grade": "new_grade"}).groupby(["old_grade", "new_grade"], observed=False)
    exposure = cells["exposure"].sum(min_count=int(book["exposure"].isna().all()))
    table = pd.DataFrame({"rows": cells.size(), "exposure": exposure}).reset_index()
    table = table.astype({"old_grade": "str", "new_grade": "str"})
    is_graded = (table["old_grade"] != NO_GRADE) & (table["new_grade"] != NO_GRADE)
    return table[is_graded | (table["rows"] > 0)].reset_index(drop=True)


def study_for_scoring(model: FrozenModel, given: Study) -> Study:
    """Return the part of a study that says how to read a file to score. Its outcome, filter and models play no part."""
    chosen = given.chosen()
    keys: dict[str, Any] = {key: chosen[key] for key in _KEYS_FOR_SCORING if key in chosen}
    keys["data"] = model.sources.settings.data.model_dump(include={"missing_values", "missing_values_in"})
    keys["data"] |= chosen.get("data", {})
    keys["files"] = {key: name for key, name in given.files.items() if key not in ("events", "more_rows")}
    keys["outcome"] = given.outcome.model_dump(include={"reporting_lag_months"}, exclude_unset=True)
    return Study.parse(keys)


def score(model: FrozenModel, files: Files, given: Study, cache: Cache | None = None) -> ScoredFile:
    """Score `files.panel` with a frozen model. `given` may be an empty study, and the open study is not involved."""
    study = study_for_scoring(model, given)
    reader = Pipeline(files, study, cache)
    series = {key: reader.companion(key) for key in study.companions()}
    joined = tuple(map(reader.joined, range(len(study.joins))))
    with stage("Scoring"):
        return reader.cached(
            score_file, model, reader.table(), study.panel_settings(), series, joined, study.calibration
        )


def _with_models_under_it(pipeline: Pipeline, name: str) -> tuple[ModelSpec, ...]:
    """Return the models that this one is built on, each after those that it needs, and last the model itself."""
    by_name = {spec.name: spec for spec in pipeline.study.models}
    if name not in by_name:
        cure = nearest(name, by_name) or f" Its models are {quoted(by_name, most=12)}."
        raise InputError(f'The study has no model named "{name}".{cure if by_name else " Add one."}')
    ordered: dict[str, ModelSpec] = {}

    def add(spec: ModelSpec) -> None:
        for other in built_on(spec, pipeline.study.models):
            if other not in ordered:
                add(by_name[other])
        ordered[spec.name] = spec

    add(by_name[name])
    return tuple(ordered.values())


def _warnings(pipeline: Pipeline, scores: tuple[Scores, ...]) -> tuple[str, ...]:
    """Return the serious findings, such as a leak, that are still open on the data and on these models."""
    found = [*input_findings(pipeline), *(finding for each in scores for finding in each.findings)]
    return tuple(finding.message for finding in open_findings(pipeline, found) if finding.serious)


def _rating_in_use(pipeline: Pipeline) -> Scores | None:
    name = incumbent(pipeline)
    if name is None or all(spec.name != name for spec in pipeline.study.models):
        return None
    return pipeline.scores(name)


def _stated_scale(pipeline: Pipeline) -> FrozenModel | Mapping[str, float] | None:
    """Return what states the whole scale of the model in use, including the grades that no borrower has."""
    for spec in pipeline.study.models:
        if spec.name == incumbent(pipeline):
            if isinstance(spec, FrozenSpec):
                return pipeline.frozen_model(spec)
            if isinstance(spec, ColumnSpec):
                return spec.grade_pds
    return None


def _master_scale(
    settings: FreezeSettings, rating: Scores | None, stated: FrozenModel | Mapping[str, float] | None
) -> MasterScale:
    if isinstance(stated, FrozenModel):
        if settings.grades is None and settings.upper_limits is None:
            return stated.scale
        return fit.master_scale(settings, dict(zip(stated.scale.labels, stated.scale.pds.tolist(), strict=True)))
    return fit.master_scale(settings, grade_pds_of(rating, stated) if rating else None)


def _latest_book(panel: Panel, model: FrozenModel) -> pd.DataFrame:
    """Return the PD, the grade and the exposure of the latest period's rows, indexed by their places in the panel."""
    rows = np.flatnonzero(panel.period == panel.period.max())
    pds = model.floored(model.predict(panel).unfloored_pds)
    grades = _grade_column(Grades(model.scale.labels, model.scale.places(pds)), rows)
    exposure = np.fmax(panel.values("exposure")[rows], 0) if panel.has("exposure") else np.nan
    return pd.DataFrame({"pd": pds[rows], "grade": grades, "exposure": exposure}, index=rows)


def _grade_column(grades: Grades, rows: np.ndarray) -> pd.Categorical:
    places = grades.place[rows]
    return pd.Categorical.from_codes(np.where(places < 0, len(grades), places), pd.Index([*grades.labels, NO_GRADE]))


def scale_in_use(pipeline: Pipeline) -> MasterScale | None:
    """Return the master scale of the rating in use, or None unless there is one that has one PD per grade."""
    rating, stated = _rating_in_use(pipeline), _stated_scale(pipeline)
    if isinstance(stated, FrozenModel):
        return stated.scale
    grade_pds = pipeline.cached(grade_pds_of, rating, stated) if rating else None
    return MasterScale.of(grade_pds) if grade_pds else None


def freezable(pipeline: Pipeline) -> list[str]:
    """Return the names of the study's models that can be frozen."""
    names = []
    for spec in pipeline.study.models:
        with suppress(InputError):
            fit.require_freezable(spec, is_input=False)
            names.append(spec.name)
    return names


def move(pipeline: Pipeline, name: str, earlier: int, later: int) -> pd.DataFrame:
    """Split the change in a model's score between two rows of the panel by input, with the later row's fit for both.

    The columns are `term`, `before`, `now` and `contribution`, which is positive towards default and is in log-odds
    for a fitted model. It is the effect of putting that input back to its earlier value. The largest comes first.
    """
    try:
        result = _under_one_fit(pipeline, name, earlier, later)
    except InputError:
        raise NotApplicable(f"A move under {name} cannot be split by input, as its fits are not kept.") from None
    rows = np.array([earlier, later])
    values = {term: _values_in(on_rows(column, rows)) for term, column in result.inputs.columns.items()}
    earlier_values = {term: None if before == BLANK else before for term, (before, _) in values.items()}
    with np.errstate(all="ignore"):
        effects = result.effects(earlier_values, rows)
    parts = [(label_of_input(term), *values[term], effect[1] - effect[0]) for term, effect in effects.items()]
    table = pd.DataFrame(parts, columns=["term", "before", "now", "contribution"])
    return table.sort_values("contribution", key=abs, ascending=False, kind="stable", ignore_index=True)


def _under_one_fit(pipeline: Pipeline, name: str, earlier: int, later: int) -> SubmodelResult:
    """Return a model's inputs for the panel's rows, together with the fit that scored the row `later`."""
    panel, study = pipeline.panel(), pipeline.study
    specs = _with_models_under_it(pipeline, name)
    spec, kind = specs[-1], kind_of(specs[-1])
    scores = tuple(pipeline.scores(each.name) for each in specs)
    if isinstance(spec, FrozenSpec):
        return pipeline.cached(_own_result, pipeline.frozen_model(spec), panel, is_other_study=True)
    if kind.learner is not None:
        for each in specs:
            fit.require_freezable(each, is_input=True)
        last_period = None
        if study.validation.scheme_for(panel) == "walk_forward":
            last_period = panel.calendar.label(panel.period[later] - panel.horizon)
        frozen = tuple(pipeline.frozen_model(each) for each in specs if isinstance(each, FrozenSpec))
        last_fit = pipeline.cached(fit.fit_last, panel, specs, scores, frozen, study.validation, last_period, False)
        return pipeline.cached(_own_result, last_fit.model, panel, is_other_study=False)
    if kind.linear is None:
        return pipeline.cached(_unfitted_result, spec, panel, scores[:-1])
    # The drivers hold the inputs as they entered the score, after any clipping within their period.
    columns = {term: np.full(panel.rows, np.nan) for term in kind.linear.weights}
    for row in (earlier, later):
        for driver in scores[-1].drivers(row).itertuples():
            columns[driver.term][row] = driver.value
    return SubmodelResult(_submodel_of(spec), InputTable(columns, panel.rows), ModelOutput(scores[-1].raw_score))


def _own_result(model: FrozenModel, panel: Panel, is_other_study: bool) -> SubmodelResult:
    return model.predict(model.sources.view_of(panel) if is_other_study else panel).results[-1]


def _unfitted_result(spec: ModelSpec, panel: Panel, others: tuple[Scores, ...]) -> SubmodelResult:
    return _submodel_of(spec).run(Inputs(panel, others))


def _submodel_of(spec: ModelSpec) -> Submodel:
    return Submodel(spec.model_dump(mode="json", exclude_none=True))


def _values_in(column: Column) -> list[float | str]:
    """Return an input's numbers, or its categories with `(blank)` for a blank."""
    if isinstance(column, Labels):
        return [str(column.names[code]) if code >= 0 else BLANK for code in column.codes]
    return [float(value) for value in column]
