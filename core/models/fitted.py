"""The interface of the models that learn from defaults.

A `Learner` reads named inputs from a panel, and fits them. The `FittedModel` that results is independent of any panel.

    learner = learner_of(spec)
    model = TrainingData.read(learner, Inputs(panel)).fit(rows)

    model = learner.model_class.from_dict(model.to_dict())
    pds = model.predict(learner.read_inputs(Inputs(new_panel), model.inputs))

To add a fitted kind, subclass `Learner` and `StorableModel`, and list a `ModelKind` with that learner in the catalogue.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Self, TypeVar

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..panel.fields import phrase_of
from ..panel.panel import Panel
from ..reading.cells import Labels
from ..settings import nearest
from ..words import listing
from .inputs import Inputs
from .scores import Driver
from .storage import Storable
from .validation import canonical_order

if TYPE_CHECKING:
    from .declaration import ModelSpec
    from .estimator import Estimator

Spec = TypeVar("Spec", bound="ModelSpec")

InputType = Literal["number", "text"]
InputTypes = Mapping[str, InputType]
"""The names of a model's inputs, each with its type."""
Column = Floats | Labels
"""One input's value in each row: numbers with NaN for a blank, or text."""


@dataclass(frozen=True, eq=False)
class InputTable:
    """A model's inputs by name, for some rows. Taking rows copies nothing until a column is read."""

    columns: Mapping[str, Column]
    size: int
    """The number of rows in the table."""
    selection: Ints | None = None
    """The positions of the table's rows in `columns`, or None if it has all of them."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """Build a table in which the frame's numeric columns are numbers, and all others are text."""
        columns: dict[str, Column] = {}
        for name, cells in frame.items():
            if pd.api.types.is_numeric_dtype(cells):
                columns[name] = cells.to_numpy(np.float64, na_value=np.nan)
            else:
                codes, names = pd.factorize(cells.astype("string"), sort=True)
                columns[name] = Labels(codes, np.asarray(names, dtype=object))
        return cls(columns, len(frame))

    @property
    def types(self) -> InputTypes:
        return {name: "text" if isinstance(column, Labels) else "number" for name, column in self.columns.items()}

    def take(self, rows: Ints) -> "InputTable":
        """Return the table of the rows at these positions, in the order given."""
        selection = rows if self.selection is None else self.selection[rows]
        return InputTable(self.columns, len(rows), selection)

    def numbers(self, name: str) -> Floats:
        """Return a numeric input, which the caller must not change. Raise `InputError` if it is absent or is text."""
        column = self._column(name)
        if isinstance(column, Labels):
            raise InputError(f'The model needs numbers for "{name}", but that input holds text. Correct the column.')
        return column if self.selection is None else column[self.selection]

    def labels(self, name: str) -> Labels:
        """Return a text input. Raise `InputError` if it is absent or is numeric."""
        column = self._column(name)
        if not isinstance(column, Labels):
            raise InputError(f'The model needs categories for "{name}", but that input holds numbers. Give it as text.')
        return column if self.selection is None else Labels(column.codes[self.selection], column.names)

    def has_value(self, name: str) -> Bools:
        """Return whether each row has a value for this input, as opposed to a blank."""
        if isinstance(self._column(name), Labels):
            return self.labels(name).codes >= 0
        return ~np.isnan(self.numbers(name))

    def has_all(self, names: Iterable[str]) -> Bools:
        """Return whether each row has a value for every one of these inputs."""
        found = np.ones(self.size, dtype=bool)
        for name in names:
            found &= self.has_value(name)
        return found

    def has_any(self, names: Iterable[str]) -> Bools:
        """Return whether each row has a value for at least one of these inputs."""
        found = np.zeros(self.size, dtype=bool)
        for name in names:
            found |= self.has_value(name)
        return found

    def _column(self, name: str) -> Column:
        if name not in self.columns:
            raise InputError(f'The model needs the input "{name}", which is missing.{nearest(name, self.columns)}')
        return self.columns[name]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What followed each row within the horizon, and what a fit must know about how the rows are related."""

    event: Ints
    """0 for a survivor, 1 for a default and -1 for unknown. Other kinds of exit count from 2, if they are modelled."""
    firm: Ints
    period: Ints
    canonical_rank: Ints | None = None
    """Each row's rank in an order that does not depend on the file's, or None where the order cannot matter."""
    event_names: tuple[str, ...] = ("active", "default")
    """The name of each code in `event`."""

    def take(self, rows: Ints) -> Self:
        """Return the outcome of the rows at these positions."""
        rank = None if self.canonical_rank is None else self.canonical_rank[rows]
        return replace(
            self, event=self.event[rows], firm=self.firm[rows], period=self.period[rows], canonical_rank=rank
        )

    def canonical_order(self) -> Ints:
        """Return the rows' positions in an order that does not depend on the file's. Seeded draws start from it."""
        if self.canonical_rank is None:
            return np.arange(len(self.event))
        return np.argsort(self.canonical_rank, kind="stable")


class FittedModel(ABC):
    """The result of one fit. It knows its inputs by name and its categories by label, and holds no panel."""

    @property
    @abstractmethod
    def inputs(self) -> InputTypes:
        """The inputs that `predict` needs."""

    @abstractmethod
    def predict(self, inputs: InputTable) -> Floats:
        """Return each row's PD, or NaN where too many of its inputs are blank. No row's PD depends on another row."""

    def weights(self) -> pd.DataFrame | None:
        """Return the coefficients or importances as the columns `term`, `estimate` and, where it is known, `se`."""
        return None

    def drivers(self, row: InputTable) -> tuple[Driver, ...]:
        """Return how far each input moves the score of a one-row table away from that of a typical training row."""
        return ()


class StorableModel(FittedModel, Storable):
    """A fitted model that has `to_dict` and `from_dict`. Subclasses are dataclasses with the types of `storage.py`."""


@dataclass(frozen=True, eq=False)
class Learner(ABC, Generic[Spec]):
    """How one kind of model reads its inputs and is fitted. It holds the model's options, and no data."""

    spec: Spec
    estimator: "Estimator | None" = None
    """The analyst's own classifier, which only the kind `estimator` uses."""

    model_class: ClassVar[type[StorableModel] | None] = None
    """The class of its fits, whose `from_dict` reads them back. It is None if they cannot be stored."""
    weights_are: ClassVar[Literal["coefficients", "importances"]] = "coefficients"

    @abstractmethod
    def fit(self, inputs: InputTable, outcome: Outcome) -> FittedModel:
        """Fit on all of these rows. They must be usable, have known outcomes, and include defaults and survivors.

        Raise `NotApplicable` if the fit fails. Its remedies change the model's own options, such as `{"firth": True}`.
        """

    def read_inputs(self, source: Inputs, wanted: InputTypes | None = None) -> InputTable:
        """Read the inputs for every row of a panel, which needs no outcome.

        To score another file, pass the fitted model's `inputs` as `wanted`. Each input is then read as it was for the
        fit, and one that the file lacks raises `InputError`.
        """
        if wanted is None:
            wanted = self.choose_inputs(source)
        columns = {name: self.read_input(source, name, input_type) for name, input_type in wanted.items()}
        return InputTable(columns, source.panel.rows)

    def choose_inputs(self, source: Inputs) -> InputTypes:
        """Return the inputs to fit on in this panel. By default they are the covariates that the analyst picked."""
        return {name: "number" if source.is_numeric(name) else "text" for name in self.spec.variables()}

    def read_input(self, source: Inputs, name: str, input_type: InputType) -> Column:
        """Read one input for every row of a panel."""
        require_variables(source, [name])
        return source.values(name) if input_type == "number" else source.panel.labels(name)

    def read_outcome(self, panel: Panel) -> Outcome:
        """Read the outcome of every row of a panel."""
        canonical_rank = np.argsort(canonical_order(panel), kind="stable")
        return Outcome(panel.outcome, panel.firm, panel.period, canonical_rank)

    def usable_rows(self, inputs: InputTable, outcome: Outcome) -> Bools:
        """Return which rows can be learnt from and scored. By default one input that is not blank is enough."""
        return inputs.has_any(inputs.columns)

    def stand_ins(self, inputs: InputTable) -> tuple[str, ...]:
        """Return a sentence for each thing that the model fills in or assumes."""
        return ()

    @property
    def predicts_default(self) -> bool:
        """Whether the model's probability is that of a default, and not of a wider event such as any exit."""
        return True

    def check_forecast(self) -> None:
        """Raise `NotApplicable` if a model with these options cannot score a later period than it was fitted on."""

    @classmethod
    def starting_options(cls, panel: Panel) -> dict[str, Any]:
        """Return the options that the dashboard proposes for a new model of this kind."""
        return {}


def require_variables(source: Inputs, names: Iterable[str]) -> None:
    """Raise `InputError` unless each name is a variable of the panel, or the output of a model in `source`."""
    for name in names:
        if source.has(name):
            continue
        fields = [field for field in source.panel.missing_fields([name]) if field != name]
        if fields:
            cure = f" It is built from {listing(map(phrase_of, fields))}, which must be mapped."
        else:
            cure = nearest(name, source.panel.variables()) or " Add that column, or map it."
        raise InputError(f'The model needs "{name}", which this file lacks.{cure}')
