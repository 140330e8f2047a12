"""Compare default models on a panel of firms.

    results = defaultlab.run("panel.csv", "study.toml")
    results.tables["discrimination"]

Start with `run`. It takes a panel, as a file or a DataFrame, and a study that holds the analyst's choices, and returns
the verdict, the result tables and the figures. `compare_aucs` and `distance_to_default` work on plain arrays.
`Results.freeze` gives a `Model`, which scores new borrowers, and `load_model` reads one that was saved.

The names in `__all__` are the whole public interface.
"""

from __future__ import annotations

import dataclasses as _dataclasses
import functools as _functools
import html as _html
import typing as _typing

from ._core import load as _load

if _typing.TYPE_CHECKING:
    import os
    from collections.abc import Iterable, Mapping
    from typing import Any

    import pandas as pd
    from plotly.graph_objects import Figure

    from ._types import ArrowTable, Classifier, Vector

    class InputError(ValueError):
        """A file, a study or an argument that cannot be used. The message names the cause and the cure."""

else:
    InputError = _load("errors").InputError

__all__ = [
    "AucComparison",
    "InputError",
    "Model",
    "Results",
    "__version__",
    "compare_aucs",
    "distance_to_default",
    "load_model",
    "run",
]

__version__: str = _load("version").VERSION


@_dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Results:
    """What `run` returns. A notebook shows it as the verdict."""

    tables: dict[str, pd.DataFrame] = _dataclasses.field(repr=False)
    """The result tables by name, as `defaultlab run` writes them."""
    verdict: str
    """The verdict and its warnings, as `defaultlab run` prints them."""
    study: dict[str, Any] = _dataclasses.field(repr=False)
    """The study with every guess and default filled in. `run` takes it back."""

    @_functools.cached_property
    def winner(self) -> str | None:
        """The name of the model that is shown to be best, or None if none is."""
        return _typing.cast("str | None", self._open_run().verdict().winner)

    @_functools.cached_property
    def recommendation(self) -> str | None:
        """`keep`, `switch` or `combine`, about the study's incumbent. None without one, or without a conclusion."""
        return _typing.cast("str | None", self._open_run().verdict().recommendation)

    @property
    def figures(self) -> Mapping[str, Figure]:
        """Plotly figures by name, such as `roc`, made when they are asked for. `list(results.figures)` names them."""
        figures: Mapping[str, Figure] = self._open_run().figures
        return figures

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the pack that `defaultlab run` writes, with every table. No model is fitted again.

        Parameters
        ----------
        folder
            It is made if it does not exist, and an earlier pack in it is replaced. A file of yours that is in the way,
            or one that you have edited, is kept under a new name, with a warning. If the pack would replace the panel
            or another of the study's data files, `InputError` is raised and nothing is written.
        """
        self._open_run().save(folder)

    def freeze(self, name: str) -> Model:
        """Fit one of the study's models once more, and keep that fit, with the level, floor and grades of `[freeze]`.

        Parameters
        ----------
        name
            The model's name in the study. A column on its own or an estimator of your own raises `InputError`.
        """
        return Model(self._open_run().freeze(name))

    def _open_run(self) -> Any:
        """The open study behind these results. A copy or a pickle has none, and then this raises `InputError`."""
        if "_run" not in vars(self):
            raise InputError("These results are a copy, which holds no panel. Use those that `run` returned.")
        return vars(self)["_run"]

    def __getstate__(self) -> dict[str, Any]:
        if "_run" not in vars(self):
            return vars(self)
        return {name: getattr(self, name) for name in ("tables", "verdict", "study", "winner", "recommendation")}

    if not _typing.TYPE_CHECKING:

        def __getattr__(self, name: str) -> str:
            """Compute `verdict` only when it is read. It needs every method, and a caller may want just one table."""
            if name != "verdict":
                raise AttributeError(f"'Results' object has no attribute '{name}'", name=name, obj=self)
            return self._open_run().verdict().text()

    def __dir__(self) -> set[str]:
        return {*super().__dir__(), "verdict"}

    def _repr_html_(self) -> str:
        headline, *rest = map(_html.escape, self.verdict.split("\n\n"))
        paragraphs = "".join(f"<p>{text}</p>" for text in [f"<strong>{headline}</strong>", *rest])
        return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}</div>'

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(self.verdict)


class Model:
    """A frozen model, which scores borrowers that have no outcome yet. `Results.freeze` and `load_model` make one."""

    def __init__(self, _frozen: Any) -> None:
        self._frozen = _frozen

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files that `defaultlab freeze` writes.

        Parameters
        ----------
        folder
            It is made if it does not exist, and an earlier model in it is replaced. A file of yours that is in the way
            is kept under a new name, with a warning.
        """
        _load("api.run").save_model(self._frozen, folder)

    def score(
        self,
        borrowers: str | os.PathLike[str] | pd.DataFrame | ArrowTable,
        study: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Return the table `scored`: a PD, a grade and up to three reasons for each row, in the order given.

        A row that cannot be scored says why under `not_scored`. Each finding, such as a changed money unit, is a
        warning. A missing column raises `InputError`.

        Parameters
        ----------
        borrowers
            The path of a file, a pandas or polars DataFrame, or an Arrow table.
        study
            The path of a study file, or a dict with its keys. It is needed only for columns or units that differ from
            the development file's, and for joins and series.
        """
        scored: pd.DataFrame = _load("api.run").score(self._frozen, borrowers, study)
        return scored

    def __repr__(self) -> str:
        return f"<defaultlab.Model: {_load('topics.frozen').model_summary(self._frozen)}>"


@_dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class AucComparison:
    """What `compare_aucs` returns."""

    aucs: pd.DataFrame
    """A row for each model, as in the table `discrimination`."""
    tests: pd.DataFrame
    """A row for each pair of models, as in the table `auc_tests`."""

    def _repr_html_(self) -> str:
        return "".join(table.to_html(index=False) for table in (self.aucs, self.tests) if len(table))


def run(
    panel: str | os.PathLike[str] | pd.DataFrame | ArrowTable,
    study: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    *,
    estimators: Mapping[str, Classifier] | None = None,
    jobs: int | None = None,
    tables: Iterable[str] | None = None,
) -> Results:
    """Run a study on a panel. It writes nothing, and bad input raises `InputError`.

    Parameters
    ----------
    panel
        The path of a file, a pandas or polars DataFrame, or an Arrow table.
    study
        The path of a study file, or a dict with its keys. Without one, the guesses are used.
    estimators
        For each model of the kind `estimator`, under its name, a classifier with scikit-learn's `fit` and
        `predict_proba`. Each window fits a clone of it to a frame of the model's covariates.
    jobs
        How many cores to use. It changes no result. The default is all of them, or one if `estimators` are given.
    tables
        The names of the tables to compute. By default, all that apply. One that is named and does not apply is left
        out, with a warning that says why. The verdict is then worked out only when it is read.
    """
    open_run = _load("api.run").Run.of(panel, study, estimators, jobs)
    # The constructor is bypassed because it requires the verdict, which `Results.__getattr__` computes on demand.
    results = object.__new__(Results)
    vars(results).update(tables=open_run.tables(tables), study=open_run.analysis.study.as_dict(), _run=open_run)
    return results


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a frozen model. The file is checked and holds no code, and a damaged one raises `InputError`.

    Parameters
    ----------
    path
        The path of a `model.json`, or of a folder that has one.
    """
    return Model(_load("api.run").load_model(path))


def compare_aucs(
    outcome: Vector,
    scores: pd.DataFrame | ArrowTable | Mapping[str, Vector],
    firm: Vector | None = None,
    period: Vector | None = None,
) -> AucComparison:
    """Each score's AUC, and the tests of every gap between two, on the rows that have an outcome and all scores.

    Rows are matched by position. Bad input raises `InputError`.

    Parameters
    ----------
    outcome
        For each row, 1 or True for a default, 0 or False for none, and a blank where it is unknown.
    scores
        A frame with a column for each model, or a dict of such columns. Higher is riskier.
    firm
        Each row's firm, so that the errors allow for a firm's rows being alike. Without it, each row is a firm.
    period
        Each row's year, date, or label such as `2009Q3`, for the test by year. Without it, there is no such test.
    """
    result = _load("api.aucs").compare_aucs(outcome, scores, firm, period)
    return AucComparison(aucs=result.table, tests=result.tests)


def distance_to_default(
    equity: Vector | float, equity_volatility: Vector | float, barrier: Vector | float, rate: Vector | float
) -> pd.DataFrame:
    """Merton's (1974) two-equation model over one year, with no dividends, and assets that grow at the risk-free rate.

    Rows are matched by position, and a single number holds for all of them. Bad input raises `InputError`.

    Parameters
    ----------
    equity
        The market value of equity.
    equity_volatility
        Its annual volatility, as a fraction.
    barrier
        The debt that the assets must cover, in the money unit of `equity`.
    rate
        The annual risk-free rate, as a fraction, compounded continuously.

    Returns
    -------
    A frame of `asset_value`, `asset_volatility`, `distance_to_default` and `probability`, with the index of any Series
    given. A row is blank where an input is blank or infinite, equity or its volatility is not positive, or the barrier
    is negative. With no debt, the distance is infinite.
    """
    return _load("api.distance").distance_to_default(equity, equity_volatility, barrier, rate)
