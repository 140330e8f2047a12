"""How a model is declared. The picker, the cards, the check for missing fields and the docs all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, Protocol, TypeVar

import numpy as np
import pandas as pd
from pydantic import field_validator, model_validator

from ..arrays import Bools, Floats, Ints
from ..errors import Finding
from ..settings import Settings
from .grades import Grades
from .inputs import Inputs
from .scores import Direction, Driver

Family = Literal["published", "structural", "ready_made", "fitted"]

RESERVED_NAMES = ("firm", "period", "outcome", "intercept", "baseline_rate", "controls")
"""Columns and terms of the result tables that stand beside the models' names."""


class ModelSpec(Settings):
    """One `[[models]]` entry of a study. A kind with options subclasses it."""

    name: str = ""
    kind: str

    @model_validator(mode="before")
    @classmethod
    def _named_after_its_kind(cls, entry: Any) -> Any:
        if isinstance(entry, dict) and not entry.get("name"):
            return {**entry, "name": entry.get("kind", cls.model_fields["kind"].default)}
        return entry

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        if not name.strip():
            raise ValueError("A model's name cannot be blank.")
        if name.strip().lower() in RESERVED_NAMES:
            raise ValueError(f'A model cannot be named "{name}": the result tables use that word. Choose another name.')
        return name.strip()

    def variables(self) -> tuple[str, ...]:
        """The names that the analyst picked for this model. Any of them may be another model or its output."""
        return ()

    def renaming(self, rename: Callable[[str], str]) -> dict[str, Any]:
        """The options that hold `variables()`, with `rename` applied to each, for when another model is renamed."""
        picked = set(self.variables())
        renamed: dict[str, Any] = {}
        for key, value in self.model_dump(exclude={"name", "kind"}, exclude_defaults=True).items():
            if isinstance(value, str) and value in picked:
                renamed[key] = rename(value)
            elif isinstance(value, tuple) and picked.issuperset(value):
                renamed[key] = tuple(map(rename, value))
        return renamed


class CovariatesSpec(ModelSpec):
    """A fitted model whose only option is its covariates. One that is listed twice counts once."""

    covariates: tuple[str, ...] = ()

    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.covariates))


Spec = TypeVar("Spec", bound=ModelSpec)
Fit = TypeVar("Fit")


@dataclass(frozen=True, eq=False)
class ModelOutput:
    """What a scoring function gives back. `Scores` documents the fields of the same names."""

    raw_score: Floats
    probability: Floats | None = None
    probability_months: int | None = 12
    is_probability: bool = False
    outputs: Mapping[str, Floats] = field(default_factory=dict)
    stand_ins: tuple[str, ...] = ()
    """Only the model's own: those behind its needs are added for it."""
    gaps: Mapping[str, Bools] = field(default_factory=dict)
    """Reasons for no score other than a missing need, such as "The solver did not converge", with their rows."""
    explain: Callable[[int], tuple[Driver, ...]] | None = None
    higher_is: Direction | None = None
    """Only where the data decide it, and not the kind."""
    grades: Grades | None = None
    findings: tuple[Finding, ...] = ()


class Learner(Protocol[Fit]):
    """A model that learns from outcomes. It holds its inputs, and is told which rows to learn from and to score.

    It is sent to other processes, so it holds arrays and not the panel. A fit comes back from them, and one is kept
    for each window, so it holds no array as long as the panel.
    """

    @property
    def usable(self) -> Bools:
        """The rows whose inputs are complete enough to be learnt from and scored."""

    @property
    def stand_ins(self) -> tuple[str, ...]:
        """What it fills in or assumes, in sentences."""

    @property
    def predicts_default(self) -> bool:
        """False where its probability is that of a wider event, such as any exit."""

    def fit(self, rows: Ints) -> Fit:
        """Learn from these rows alone. They are usable, in order, and hold both defaults and survivors.

        The remedies of a failure change the model's own options, such as `{"firth": True}`.
        """

    def predict(self, fit: Fit, rows: Ints) -> Floats:
        """The probability of its event within the panel's horizon."""

    def weights(self, fit: Fit) -> pd.DataFrame | None:
        """`term` and `estimate`, and `se` if it is at hand."""

    def drivers(self, fit: Fit, row: int) -> tuple[Driver, ...]:
        """What moves one row's score away from that of a typical training row."""


@dataclass(frozen=True)
class Zones:
    """Named ranges of a published score, from the lowest up. A score on a limit is in the zone above it."""

    limits: tuple[float, ...]
    names: tuple[str, ...]

    def of(self, published: Floats) -> Ints:
        """Each score's place in `names`, and -1 for no score."""
        return np.where(np.isnan(published), -1, np.searchsorted(self.limits, published, side="right"))


@dataclass(frozen=True, eq=False, kw_only=True)
class Kind(Generic[Spec]):
    """One model of the catalogue. It gives either `score` or `learner`."""

    kind: str
    label: str
    family: Family
    source: str
    formula: str
    """In plain text, for the card and the docs."""
    note: str = ""
    """What an analyst should know before trusting it."""
    spec: type[Spec]
    needs: tuple[str, ...] | Callable[[Spec], tuple[str, ...]] = ()
    """The fields, ratios and other names without which a row has no score."""
    reads: Callable[[Inputs, Spec], tuple[str, ...]] | None = None
    """What else it uses where the panel has it, so that the stand-ins behind those are disclosed too."""
    check: Callable[[Inputs, Spec], None] = lambda _inputs, _spec: None
    """Gives up where it cannot run although no need is lacking, as without a price series. Quick to tell."""
    higher_is: Direction | Callable[[Spec], Direction] = "riskier"
    outputs: tuple[str, ...] = ()
    """The keys of its `ModelOutput.outputs`, so that they can be offered before it has run."""
    zones: Zones | None = None
    link: Literal["logit", "probit"] = "logit"
    """The link with which a published score is refitted."""
    score: Callable[[Inputs, Spec], ModelOutput] | None = None
    learner: Callable[[Inputs, Spec], Learner[Any]] | None = None
    weights_are: Literal["coefficients", "importances"] = "coefficients"
    has_drivers: bool = True
    """Whether its fits can explain a score. If not, none is kept once it has scored: a forest a window is large."""
    check_forecast: Callable[[Spec], None] = lambda _spec: None
    """Gives up where this specification cannot score a later period, as with period dummies."""

    @property
    def name(self) -> str:
        """The label as a model's name, where a comma would make a list of models hard to read."""
        model, _, variant = self.label.partition(", ")
        return f"{model} ({variant})" if variant else model

    def needs_of(self, spec: Spec) -> tuple[str, ...]:
        return self.needs if isinstance(self.needs, tuple) else self.needs(spec)

    def direction_of(self, spec: Spec) -> Direction:
        return self.higher_is if isinstance(self.higher_is, str) else self.higher_is(spec)
