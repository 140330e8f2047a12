"""The work behind `defaultlab.run` and `defaultlab.Model`: it checks the caller's arguments and does what is asked."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ..errors import InputError, NotApplicable
from ..exhibits.tables import Step
from ..freezing.model import FrozenModel
from ..models.estimator import Estimator, EstimatorSpec
from ..report.folder import OutputFolder
from ..report.model_files import model_files
from ..report.pack import check_room_for_pack, pack
from ..settings import nearest
from ..study.opening import GivenPanel, GivenStudy, data_paths, read_inputs, read_model
from ..study.steps import freezing
from ..study.study import Study
from ..topics import TOPICS
from ..topics.analysis import Analysis, open_study
from ..topics.verdict.steps import Verdict
from ..work import cached_property, workers
from .figures import Figures

_CALLER = 3
"""The `stacklevel` that makes a warning from a method of `Run` point at the user's own line of code."""


@dataclass(frozen=True, eq=False)
class Run:
    """An open study. `Results` keeps it, so that the verdict, the figures and the pack need no model to be refitted."""

    analysis: Analysis
    jobs: int | None
    """The number of threads, or None for one on each core."""
    data_paths: tuple[Path, ...]
    """The files that the data were read from, which `save` must not replace."""

    @classmethod
    def of(cls, panel: GivenPanel, study: GivenStudy, estimators: Any, jobs: Any) -> Self:
        """Open a study from the arguments of `defaultlab.run`, or raise `InputError`."""
        jobs = _checked_jobs(jobs, estimators)
        panel = _expand_home(panel)
        study = _study_argument(study)
        with workers(jobs):
            analysis = open_study(panel, study)
        checked_estimators = _checked_estimators(estimators, analysis.given)
        for name, estimator in checked_estimators.items():
            if estimator.has_frozen_part:
                warnings.warn(
                    f'The estimator "{name}" has a frozen part, which no window refits. If that part learnt from '
                    "these firms, its scores are flattered. Pass it unfitted.",
                    stacklevel=_CALLER,
                )
        if checked_estimators:
            analysis = analysis.with_estimators(checked_estimators)
        return cls(analysis, jobs, data_paths(panel, study, analysis.given))

    def tables(self, names: Any) -> dict[str, pd.DataFrame]:
        """Copies of the result tables with these names. If `names` is None, return every table that applies."""
        with workers(self.jobs):
            tables = self.analysis.tables() if names is None else dict(self._named_tables(names))
        return {name: _plain_table(table) for name, table in tables.items()}

    def verdict(self) -> Verdict:
        with workers(self.jobs):
            return self.analysis.verdict()

    @cached_property
    def figures(self) -> Figures:
        return Figures(self.analysis, self.jobs)

    def save(self, path: Any) -> None:
        """Write the pack into the folder at `path`, and warn of any file that had to be kept under a new name."""
        folder = OutputFolder(_path_argument(path, "folder"), "run", self.data_paths)
        check_room_for_pack(folder)
        with workers(self.jobs):
            kept = folder.write(pack(self.analysis))
        if kept:
            warnings.warn(folder.describe(kept), stacklevel=_CALLER)

    def freeze(self, name: Any) -> FrozenModel:
        if not isinstance(name, str):
            raise InputError(f"The model is of type {type(name).__name__}. Give the name of one of the study's models.")
        with workers(self.jobs):
            return freezing.freeze(self.analysis, name)

    def _named_tables(self, names: Any) -> Iterator[tuple[str, pd.DataFrame]]:
        """Yield each name with its table. A table that does not apply is skipped, with a warning."""
        if not isinstance(names, Iterable):
            raise InputError(f'tables is {names!r}. Give a list of names, such as ["auc_tests"], or leave it out.')
        if isinstance(names, str):
            names = [names]
        steps = {name: self._table_step(name) for name in map(str, names)}
        self.analysis.require_defaults()
        for name, step in steps.items():
            try:
                yield name, step(self.analysis)
            except NotApplicable as stop:
                warnings.warn(f'The table "{name}" is left out. {stop.message}', stacklevel=_CALLER + 1)

    def _table_step(self, name: str) -> Step:
        """The function that computes this table. Raise `InputError` if the name is unknown or its method is off."""
        known = {table.name: (topic, table.step) for topic in TOPICS for table in topic.tables if table.step}
        if name not in known:
            cure = nearest(name, known) or f" The tables are {', '.join(sorted(known))}."
            raise InputError(f'"{name}" is not a table.{cure}')
        topic, step = known[name]
        if not topic.is_on(self.analysis):
            message = f'The table "{name}" comes from the method "{topic.method}", which is off. Switch it on.'
            raise InputError(message, keys=("methods",))
        return step


def load_model(path: Any) -> FrozenModel:
    return read_model(_path_argument(path, "model"))


def save_model(model: FrozenModel, path: Any) -> None:
    """Write a model's files into the folder at `path`, and warn of any file that had to be kept under a new name."""
    folder = OutputFolder(_path_argument(path, "folder"), "freeze")
    kept = folder.write(model_files(model))
    if kept:
        warnings.warn(folder.describe(kept), stacklevel=_CALLER)


def score(model: FrozenModel, borrowers: GivenPanel, study: GivenStudy) -> pd.DataFrame:
    """Return the table `scored`, after a warning for each finding."""
    narrow = partial(freezing.study_for_scoring, model)
    files, given = read_inputs(_expand_home(borrowers), _study_argument(study), narrow)
    result = freezing.score(model, files, given)
    for finding in result.findings:
        warnings.warn(finding.message, stacklevel=_CALLER)
    return _with_plain_text(result.scored.copy(deep=False))


def _checked_jobs(given: Any, estimators: Any) -> int | None:
    """The argument of `workers`. The caller's estimators may not be safe in parallel, so they make the default 1."""
    if given is None:
        return 1 if isinstance(estimators, Mapping) and estimators else None
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < 1:
        raise InputError(f"jobs is {given!r}. Give the number of cores to use, such as 1, or leave it out to use all.")
    return int(given)


def _path_argument(given: Any, noun: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"The {noun} is of type {type(given).__name__}. Give its path.")
    return Path(_expand_home(given))


def _study_argument(given: Any) -> Any:
    return _with_paths_as_text(given) if isinstance(given, Mapping) else _expand_home(given)


def _expand_home(given: Any) -> Any:
    """Expand the `~` of a path, as a shell would for the command. Anything that is not a path is returned as it is."""
    if isinstance(given, str | os.PathLike):
        return os.path.expanduser(given)  # noqa: PTH111 - unlike Path.expanduser, this never raises
    return given


def _with_paths_as_text(given: Any) -> Any:
    """A copy of a study's dict as a TOML file would hold it, with text for each `Path` and a list for each tuple."""
    if isinstance(given, pd.DataFrame):
        raise InputError("The study holds a DataFrame, and can only name files. Save it, and give the file's path.")
    if isinstance(given, Mapping):
        return {key: _with_paths_as_text(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return list(map(_with_paths_as_text, given))
    if isinstance(given, os.PathLike):
        return _expand_home(given)
    return given


def _checked_estimators(given: Any, study: Study) -> dict[str, Estimator]:
    """The caller's estimators by name. Raise `InputError` unless they match the study's models of kind `estimator`."""
    if given is None:
        given = {}
    if not isinstance(given, Mapping):
        raise InputError(
            f"estimators is of type {type(given).__name__}. Give a dict from each model's name to its estimator, "
            'such as {"forest": RandomForestClassifier()}.'
        )
    wanted = [spec.name for spec in study.models if isinstance(spec, EstimatorSpec)]
    for name in given:
        if name not in wanted:
            entry = f'{{"name": "{name}", "kind": "estimator", "covariates": [...]}}'
            cure = nearest(str(name), wanted) or f" Add {entry} to its models."
            raise InputError(f'estimators has "{name}", but the study has no estimator of that name.{cure}')
    for name in wanted:
        if name not in given:
            raise InputError(
                f'The model "{name}" is an estimator of your own, and none was given. '
                f'Pass estimators={{"{name}": ...}}, or remove the model.'
            )
    return {name: Estimator.of(name, given[name]) for name in wanted}


def _plain_table(table: pd.DataFrame) -> pd.DataFrame:
    """A copy that the caller may change, with text as text and not as categories."""
    return _with_plain_text(table.reset_index(drop=True).copy())


def _with_plain_text(table: pd.DataFrame) -> pd.DataFrame:
    """Turn this table's categories into text, in place, and return it."""
    for name, column in table.select_dtypes("category").items():
        names, codes = column.cat.categories, column.cat.codes.to_numpy()
        table[name] = pd.Series(names.array.take(codes, allow_fill=True), dtype=names.dtype)
    return table
