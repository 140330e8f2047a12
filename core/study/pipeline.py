"""The steps from the files to the panel, the scores and the matched sample. Each runs when it is first needed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Concatenate, Self

import pandas as pd

from ..detection.guess import Guess, caveat, guess
from ..errors import InputError, Remedy
from ..evaluation.sample import Sample, matched_sample
from ..freezing.model import FrozenModel
from ..models.catalogue import built_on, kind_of
from ..models.estimator import Estimator
from ..models.lineup import removing
from ..models.presets import default_models
from ..models.ready_made import FrozenSpec
from ..models.scores import Scores
from ..models.scoring import score
from ..panel.observations import Observations
from ..panel.panel import Panel
from ..panel.settings import is_events_key
from ..preparation.build import assemble_best_effort, build_panel
from ..preparation.formulas.conditions import choose_rows
from ..preparation.joins.editing import about_join, read_settings_of
from ..reading.read import check_more_rows, read_companion, read_more_rows, read_table, with_more_rows
from ..reading.table import Table
from ..reading.upload import Upload
from ..work import cached_property, compute_once, side_by_side, stage
from .cache import Arguments, Cache, Result
from .lineup import with_models
from .study import Study


@dataclass(frozen=True, eq=False)
class Files:
    """The data of a study, held in memory. None of it is a path, so a study cannot make the pipeline read the disk."""

    panel: Upload | pd.DataFrame | Table
    """The panel's file. It is an already parsed `Table` if the study cannot change, so that the bytes can be freed."""
    companions: Mapping[str, Upload] = field(default_factory=dict)
    """The other files, by the name that the study's `files` table or one of its joins gives them."""
    simulated: bool = False
    workbook: Upload | None = None
    """The file that `panel` was read from. It is kept only if `panel` is a `Table` and another of its sheets is joined.
    """
    estimators: Mapping[str, Estimator] = field(default_factory=dict)
    """The user's own estimators, by the name of their model. They can be given only from Python."""

    @property
    def name(self) -> str:
        return "a DataFrame" if isinstance(self.panel, pd.DataFrame) else self.panel.name


class Pipeline:
    """Computes the panel, the scores and the matched sample from the files and a study, lazily and with a cache.

    `given` is the study as the analyst wrote it, and `study` has the guesses filled in. `cached(function, *arguments)`
    calls a pure function or recalls its result, and every topic's steps go through it.
    """

    def __init__(self, files: Files, study: Study, cache: Cache | None = None) -> None:
        self.files = files
        self.given = study
        self._cache = cache or Cache()
        self.cached = self._cache.call
        self._once: dict[object, Any] = {}
        self._scores: dict[str, Scores] = {}

    def table(self) -> Table:
        """The panel's file, followed by the rows of any files of more rows."""
        return self._table

    @cached_property
    def _table(self) -> Table:
        first = self._first_table()
        names = self.given.more_row_files()
        if not names:
            return first
        others: list[Table] = []
        for name in names:
            with self._offering_to_leave_out(name):
                table = self.more_rows(name)
                check_more_rows(table, [first, *others])
            others.append(table)
        with stage("Reading the file"):
            return self.cached(with_more_rows, first, tuple(others))

    def more_rows(self, name: str) -> Table:
        """One of the study's files of more rows, by itself."""
        with stage("Reading the file"):
            return self.cached(read_more_rows, self._upload(name), self.given.read_settings(), name)

    @contextmanager
    def _offering_to_leave_out(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            leave_out = Remedy(f'Leave out "{name}"', self.given.without_more_rows(name))
            raise InputError(error.message, [*error.remedies, leave_out], error.keys or ("files.more_rows",)) from None

    def _upload(self, name: str) -> Upload:
        if name not in self.files.companions:
            raise InputError(f'The study uses "{name}", but that file is not here. Upload it too.')
        return self.files.companions[name]

    def _first_table(self) -> Table:
        if isinstance(self.files.panel, Table):
            return self.files.panel
        with stage("Reading the file"):
            return self.cached(read_table, self.files.panel, self.given.read_settings())

    def guess(self) -> Guess:
        """Guess the mapping of columns.

        If the study maps no columns, the guess uses only the rows that it selects, and includes the columns of its
        joins and formulas.
        """
        table = self.table()
        given = self.given
        if given.sets("columns"):
            return self.cached(guess, table)
        with suppress(InputError):
            table = self.cached(choose_rows, table, given.panel_settings()).table
        own = self.cached(guess, table)
        if not (given.joins or given.formulas):
            return own
        return self.cached(guess, self._assembled(self._over_guess(own)).table, table)

    def mapped(self) -> Study:
        """The given study, with the guessed mapping filled in if it maps no columns itself."""
        if self.given.sets("columns"):
            return self.given
        return self._over_guess(self.guess())

    def _over_guess(self, made: Guess) -> Study:
        guessed = Study.parse({"columns": {}, **made.changes})
        if "flag" in self.given.outcome.model_fields_set:
            # These two guesses belong to the guessed reading of the flag, which the analyst has overridden.
            guessed = guessed.edit({"outcome": {"after_default": None, "horizon_months": None}})
        return guessed.edit(self.given.chosen())

    def companion(self, key: str) -> Table:
        """The file that the study names under this key of its `companions`."""
        upload = self._upload(self.given.companions()[key])
        with stage("Reading the file"):
            return self.cached(read_companion, upload, self.given.read_settings())

    def joined(self, position: int) -> Table:
        """The table of one of the study's joins: a file, or another sheet of the panel's workbook."""
        join = self.given.joins[position]
        with about_join(self.given, position), stage("Reading the file"):
            source: Upload | pd.DataFrame | Table | None = self.files.workbook or self.files.panel
            if join.file:
                source = self.files.companions.get(join.file)
            if not join.file and not self.table().sheets:
                raise InputError(
                    "The panel is not from a workbook. Name the file that has the sheet.", keys=("joins.file",)
                )
            if not isinstance(source, Upload):
                raise InputError("That file is not here. Upload it too.")
            return self.cached(read_table, source, read_settings_of(join, self.given))

    def panel(self) -> Panel:
        return self._panel

    @cached_property
    def _panel(self) -> Panel:
        return self._build(self.mapped().asks())

    def draft(self) -> Panel:
        """The panel, built with provisional answers if a question about the outcome is open.

        The Data page needs this to show the controls that answer the question.
        """
        with suppress(InputError):
            return self.panel()
        return self._build(asks=False)

    def observations(self, joins: int | None = None) -> Observations:
        """The assembled rows and columns before filtering, leaving out any part that bad input prevents.

        If `joins` is given, only that many of the study's joins are applied.
        """
        if joins is None:
            with suppress(InputError):
                return self.panel().unfiltered
        return self._assembled(self.mapped(), joins)

    def _assembled(self, study: Study, joins: int | None = None) -> Observations:
        series: dict[str, Table] = {}
        joined: list[Table] = []
        with suppress(InputError):
            joined.extend(map(self.joined, range(len(self.given.joins[:joins]))))
            series = {key: self.companion(key) for key in self.given.companions() if not is_events_key(key)}
        return self.cached(assemble_best_effort, self.table(), series, study.panel_settings(), joined)

    def _build(self, asks: bool) -> Panel:
        table = self.table()
        companions = {key: self.companion(key) for key in self.given.companions()}
        joined = tuple(map(self.joined, range(len(self.given.joins))))
        settings = self.mapped().panel_settings()
        try:
            with stage("Building the panel"):
                return self.cached(build_panel, table, companions, settings, joined, asks)
        except InputError as error:
            if self.given.sets("columns"):
                raise
            message = error.message + caveat(settings.columns, error)
            raise InputError(message, error.remedies, error.keys) from None

    @cached_property
    def study(self) -> Study:
        """The study with its guessed columns, models and exit kinds filled in.

        This never raises. If bad input prevents a guess, the step that needs it raises the error.
        """
        study = self.given
        with suppress(InputError):
            study = self.mapped()
            if not study.sets("models"):
                study = study.edit({"models": self.cached(default_models, self.panel())})
            if (study.event_files() or "exit_type" in study.columns) and (history := self.panel().history):
                study = study.edit(history.as_settings())
        return study

    def scores(self, name: str) -> Scores:
        return compute_once(self._scores, name, lambda: self._score(name))

    def _score(self, name: str) -> Scores:
        spec = next(spec for spec in self.study.models if spec.name == name)
        others = tuple(self.scores(other) for other in built_on(spec, self.study.models))
        validation = self.study.validation if kind_of(spec).learner else None
        with stage(f"Scoring {name}"):
            estimator = self.files.estimators.get(name)
            stored = self.frozen_model(spec) if isinstance(spec, FrozenSpec) else None
            return self.cached(score, self.panel(), spec, validation, others, estimator, stored)

    def frozen_model(self, spec: FrozenSpec) -> FrozenModel:
        """The content of a frozen model's file. Raise `InputError` if the file is absent or is no valid model."""
        try:
            return self.cached(FrozenModel.from_upload, self._upload(spec.file))
        except InputError as error:
            message = f'The model "{spec.name}" cannot be read from "{spec.file}". {error.message}'
            remove = Remedy(f'Remove "{spec.name}"', with_models(self.study, removing(self.study.models, [spec.name])))
            raise InputError(message, [remove], ("models.file",)) from None

    def all_scores(self) -> tuple[Scores, ...]:
        return self._all_scores

    @cached_property
    def _all_scores(self) -> tuple[Scores, ...]:
        self.panel()
        names = [spec.name for spec in self.study.models]
        if self.files.estimators:
            # A user's estimators may not be safe in threads.
            return tuple(map(self.scores, names))
        return tuple(side_by_side(self.scores, names))

    def sample(self) -> Sample:
        """The matched sample: the rows that have a known outcome and a score from every compared model."""
        return self.cached(matched_sample, self.panel(), self.all_scores())

    def on_sample(
        self, step: Callable[Concatenate[Sample, Arguments], Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """Call `step` through the cache, with the matched sample as its first argument."""
        return self.cached(step, self.sample(), *args, **kwargs)

    def once(self, step: Callable[["Pipeline"], Result]) -> Result:
        """Call `step(self)` and remember the result in this pipeline only. Use it for steps that read much of the
        study.
        """
        return compute_once(self._once, step, lambda: step(self))

    def with_estimators(self, estimators: Mapping[str, Estimator]) -> Self:
        return type(self)(replace(self.files, estimators=estimators), self.given, self._cache)

    def edited(self, changes: Mapping[str, Any]) -> Self:
        """A new pipeline with `changes` merged into the study, which shares these files and this cache."""
        return type(self)(self.files, self.given.edit(changes), self._cache)
