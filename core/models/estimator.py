"""The kind `estimator`: the analyst's own classifier, handed over from Python.

A study names such a model's covariates, and never its code. Each window fits its own copy of the classifier, and
whatever goes wrong inside the classifier is the failure of that one window.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, NotApplicable
from .declaration import CovariatesSpec, ModelKind
from .fitted import FittedModel, InputTable, InputTypes, Learner, Outcome
from .inputs import Inputs

_SEED = 0
_TRIAL_ROWS = 500

Extremes = Mapping[str, tuple[float, float]]
"""The lowest and the highest finite value of each numeric input in the training rows."""


class EstimatorSpec(CovariatesSpec):
    kind: str = "estimator"


@dataclass(frozen=True, eq=False)
class Estimator:
    """An unfitted copy of the analyst's classifier, with its open seeds set."""

    template: Any

    @classmethod
    def of(cls, name: str, given: Any) -> Self:
        """Copy the classifier that was `given` for the model `name`. Raise `InputError` if it cannot be used."""
        from sklearn.base import clone

        if isinstance(given, type):
            raise InputError(f'The estimator "{name}" is a class. Give an instance of it: {given.__name__}().')
        try:
            template = clone(given, safe=False)
        except Exception as error:
            raise InputError(
                f'The estimator "{name}" cannot be copied, and each window needs its own. {_described(error)} '
                "Make sklearn.base.clone work on it."
            ) from error
        _fill_open_parameters(template)
        for method in ("fit", "predict_proba"):
            if not callable(getattr(template, method, None)):
                raise InputError(
                    f'The estimator "{name}" ({type(given).__name__}) has no {method}. Give a classifier with '
                    "scikit-learn's fit and predict_proba. CalibratedClassifierCV gives a classifier the latter."
                )
        return cls(template)

    @property
    def has_frozen_part(self) -> bool:
        """Whether it contains a `FrozenEstimator`, which keeps its earlier fit in every copy."""
        from sklearn.frozen import FrozenEstimator

        return any(isinstance(part, FrozenEstimator) for part in (self.template, *_parameters(self.template).values()))

    def fresh(self) -> Any:
        """Return another unfitted copy of the classifier."""
        from sklearn.base import clone

        return clone(self.template, safe=False)

    def accepts_blanks(self, examples: pd.DataFrame, columns: list[str]) -> bool:
        """Return whether a trial fit and prediction work once some cells in these columns of `examples` are blank.

        A wrapper's or a pipeline's tags do not say whether its parts fill blanks, so only a trial can tell.
        """
        blanked = examples.copy()
        for position, name in enumerate(columns):
            blanked[name] = examples[name].mask((examples.index + position) % 5 == 0)
        classifier = self.fresh()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                # A search carries on past the candidates that fail, and reports them only in these warnings.
                warnings.filterwarnings("error", message=r"(?s).*(fits failed|Scoring failed)")
                classifier.fit(blanked, np.arange(len(blanked)) % 2)
                return bool(np.isfinite(classifier.predict_proba(blanked)).all())
        except Exception:
            return False


@dataclass(frozen=True, eq=False)
class EstimatorModel(FittedModel):
    """A fitted copy of the analyst's classifier. It cannot be stored, and fails on blanks that it does not accept."""

    classifier: Any
    input_types: InputTypes
    extremes: Extremes

    @property
    def inputs(self) -> InputTypes:
        return self.input_types

    def predict(self, inputs: InputTable) -> Floats:
        frame = _with_finite_values(_frame(inputs, self.input_types), self.extremes)
        with _failing_as("predict_proba"):
            probabilities = np.asarray(self.classifier.predict_proba(frame), dtype=np.float64)
            default_column = list(getattr(self.classifier, "classes_", (0, 1))).index(1)
        if probabilities.shape != (inputs.size, 2) or not ((probabilities >= 0) & (probabilities <= 1)).all():
            raise NotApplicable(
                "Its predict_proba did not give each row two probabilities from 0 to 1, of survival and of default."
            )
        return probabilities[:, default_column]


class EstimatorLearner(Learner[EstimatorSpec]):
    def usable_rows(self, inputs: InputTable, outcome: Outcome) -> Bools:
        """Return the rows that have at least one covariate, and no blank that the classifier cannot accept."""
        assert self.estimator is not None
        required = [name for name in inputs.columns if not inputs.has_value(name).all()]
        if required:
            examples = _examples(_frame(inputs.take(_order_by_period(outcome)), inputs.types))
            if self.estimator.accepts_blanks(examples, required):
                required = []
            elif len(required) > 1:
                required = [name for name in required if not self.estimator.accepts_blanks(examples, [name])]
        return inputs.has_all(required) & inputs.has_any(inputs.columns)

    def stand_ins(self, inputs: InputTable) -> tuple[str, ...]:
        return tuple(
            f"Where {name} is infinite, the highest or lowest finite value of the training rows stands in."
            for name, input_type in inputs.types.items()
            if input_type == "number" and np.isinf(inputs.numbers(name)).any()
        )

    def fit(self, inputs: InputTable, outcome: Outcome) -> EstimatorModel:
        assert self.estimator is not None
        order = _order_by_period(outcome)
        frame = _frame(inputs.take(order), inputs.types)
        numbers = frame.select_dtypes(float).replace([np.inf, -np.inf], np.nan)
        extremes = {name: (values.min(), values.max()) for name, values in numbers.items()}
        classifier = self.estimator.fresh()
        with _failing_as("fit"):
            classifier.fit(_with_finite_values(frame, extremes), outcome.event[order].astype(np.int64))
        return EstimatorModel(classifier, inputs.types, extremes)


def _order_by_period(outcome: Outcome) -> Ints:
    """Return the rows' positions by period, in an order that does not depend on the file's."""
    order = outcome.canonical_order()
    return order[np.argsort(outcome.period[order], kind="stable")]


def _frame(inputs: InputTable, types: InputTypes) -> pd.DataFrame:
    """Return these inputs as a frame. Text stays text, because a categorical would reveal later periods' levels."""
    columns = {}
    for name, input_type in types.items():
        if input_type == "number":
            columns[name] = inputs.numbers(name)
        else:
            labels = inputs.labels(name)
            columns[name] = np.append(labels.names.astype(object), np.nan)[labels.codes]
    return pd.DataFrame(columns)


def _with_finite_values(frame: pd.DataFrame, extremes: Extremes) -> pd.DataFrame:
    """Replace the frame's infinite values with the training rows' extremes, as a hazard model does."""
    for name, (low, high) in extremes.items():
        frame[name] = np.nan_to_num(frame[name].to_numpy(), nan=np.nan, neginf=low, posinf=high)
    return frame


def _examples(covariates: pd.DataFrame) -> pd.DataFrame:
    """Return rows for a trial fit, which are put together from each covariate's first finite values."""
    known = covariates.notna() & ~covariates.isin([np.inf, -np.inf])
    rows = {name: np.resize(np.flatnonzero(known[name]), _TRIAL_ROWS) for name in covariates}
    return pd.DataFrame({name: covariates[name].take(rows[name]).to_numpy() for name in covariates})


def _parameters(model: Any) -> dict[str, Any]:
    """Return the parameters of a scikit-learn estimator and of its parts. Any other object has none."""
    if isinstance(model, type) or not (hasattr(model, "get_params") and hasattr(model, "set_params")):
        return {}
    return dict(model.get_params())


def _fill_open_parameters(part: Any) -> None:
    """Set every open `random_state` and `final_estimator` in an estimator, a splitter, or a grid that lists them.

    Without a seed no run could be repeated, and a stack hides its `predict_proba` until its last step is named.
    """
    from sklearn.linear_model import LogisticRegression

    if isinstance(part, list | tuple | dict):
        for member in part.values() if isinstance(part, dict) else part:
            _fill_open_parameters(member)
    elif hasattr(part, "get_n_splits") and getattr(part, "random_state", _SEED) is None:
        part.random_state = _SEED
    for key, value in _parameters(part).items():
        parameter = key.rpartition("__")[2]
        if value is None and parameter == "random_state":
            part.set_params(**{key: _SEED})
        elif value is None and parameter == "final_estimator":
            part.set_params(**{key: LogisticRegression(random_state=_SEED)})
        elif not _parameters(value):
            _fill_open_parameters(value)


def _described(error: Exception) -> str:
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line.rstrip('.')}."


@contextmanager
def _failing_as(method: str) -> Iterator[None]:
    """Turn any exception from one of the classifier's methods into the failure of a window."""
    try:
        yield
    except Exception as error:
        raise NotApplicable(f"Its {method} raised {_described(error)}") from None


def _check(inputs: Inputs, spec: EstimatorSpec) -> None:
    if inputs.estimator is None:
        raise NotApplicable(
            "It is an estimator of your own, which only Python can supply.",
            advice="Run the study there, or remove the model.",
        )
    if not spec.covariates:
        raise NotApplicable(
            "It has no covariates to learn from.", keys=("models.covariates",), advice="Choose at least one."
        )


KINDS: tuple[ModelKind[Any], ...] = (
    ModelKind(
        kind="estimator",
        label="Your own estimator",
        family="fitted",
        source="Supplied from Python",
        formula="PD = the estimator's predict_proba, after a fit on the covariates",
        summary="Your own estimator, on {inputs}",
        spec=EstimatorSpec,
        needs=EstimatorSpec.variables,
        needs_choice=True,
        check=_check,
        learner=EstimatorLearner,
    ),
)
