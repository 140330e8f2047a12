"""How a kind of model is declared. The picker, the cards, the check for missing fields and the docs all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import numpy as np
from pydantic import field_validator, model_validator

from ..arrays import Bools, Floats, Ints
from ..errors import Finding
from ..settings import Settings
from .fitted import Learner
from .grades import Grades
from .inputs import Inputs
from .scores import Direction, Driver, Rescore

if TYPE_CHECKING:
    from .linear import LinearFormula

Family = Literal["published", "structural", "ready_made", "fitted"]

RESERVED_NAMES = ("firm", "period", "outcome", "intercept", "baseline_rate", "controls")
"""The words that the result tables use beside the models' names, and that no model can therefore be named."""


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
        """Return the variables that the analyst picked for this model. Any of them may be another model's output."""
        return ()

    def renaming(self, rename: Callable[[str], str]) -> dict[str, Any]:
        """Return the options that hold `variables()`, with `rename` applied to each variable."""
        picked = set(self.variables())
        renamed: dict[str, Any] = {}
        for key, value in self.model_dump(exclude={"name", "kind"}, exclude_defaults=True).items():
            if isinstance(value, str) and value in picked:
                renamed[key] = rename(value)
            elif isinstance(value, tuple) and picked.issuperset(value):
                renamed[key] = tuple(map(rename, value))
        return renamed


class CovariatesSpec(ModelSpec):
    """The options of a fitted model that takes covariates. A covariate that is listed twice counts once."""

    covariates: tuple[str, ...] = ()

    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.covariates))


Spec = TypeVar("Spec", bound=ModelSpec)


@dataclass(frozen=True, eq=False)
class ModelOutput:
    """The result of a kind's scoring function. `Scores` documents the fields of the same names."""

    raw_score: Floats
    probability: Floats | None = None
    probability_months: int | None = 12
    is_probability: bool = False
    outputs: Mapping[str, Floats] = field(default_factory=dict)
    stand_ins: tuple[str, ...] = ()
    """What the model itself fills in or assumes. The stand-ins behind the fields that it needs are added later."""
    gaps: Mapping[str, Bools] = field(default_factory=dict)
    """The rows that lack a score for a reason other than a missing field, keyed by that reason."""
    explain: Callable[[int], tuple[Driver, ...]] | None = None
    rescore: Rescore | None = None
    higher_is: Direction | None = None
    """The direction of the score if the data decide it. Otherwise the kind declares it."""
    grades: Grades | None = None
    findings: tuple[Finding, ...] = ()
    terms: Mapping[str, Floats] = field(default_factory=dict)
    """For a score that is not linear, the quantities that it is a function of. A frozen model gives them as reasons."""
    risk_of_terms: Callable[..., Floats] | None = None
    """That function, which takes the `terms` in order. Its sign is such that higher is riskier."""


@dataclass(frozen=True)
class CovariatesForm:
    """The wording of the dashboard's form for adding a fitted model."""

    name: str
    """The short name of the kind, which is also the name that a new model gets."""
    covariates_label: str


@dataclass(frozen=True)
class Zones:
    """Named ranges of a published score, from the lowest up. A score on a limit is in the zone above it."""

    limits: tuple[float, ...]
    names: tuple[str, ...]

    def of(self, raw_score: Floats) -> Ints:
        """Return the position in `names` of each score's zone, and -1 for a row with no score."""
        return np.where(np.isnan(raw_score), -1, np.searchsorted(self.limits, raw_score, side="right"))


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelKind(Generic[Spec]):
    """The declaration of one kind of model. A fitted kind has a `learner`, and any other kind has a `score`."""

    kind: str
    label: str
    family: Family
    source: str
    formula: str
    """The formula in plain text, for the model's card and the docs."""
    note: str = ""
    """What an analyst should know before trusting it."""
    summary: str = ""
    """What a fitted kind is, in a phrase for a lay reader. `{inputs}` stands for the model's covariates."""
    spec: type[Spec]
    needs: tuple[str, ...] | Callable[[Spec], tuple[str, ...]] = ()
    """The fields, ratios and other names without which a row has no score."""
    needs_choice: bool = False
    """Whether the analyst must choose an option, such as covariates. Other kinds are offered as a box to tick."""
    takes_models: bool = False
    """Whether its covariates are meant to be other models, even where a column has the same name."""
    reads: Callable[[Inputs, Spec], tuple[str, ...]] | None = None
    """Returns the other variables that it uses if the panel has them, so that their stand-ins are disclosed too."""
    check: Callable[[Inputs, Spec], None] = lambda _inputs, _spec: None
    """A quick test that raises `NotApplicable` if the model has all its `needs` and still cannot run."""
    higher_is: Direction | Callable[[Spec], Direction] = "riskier"
    outputs: tuple[str, ...] = ()
    """The keys of its `ModelOutput.outputs`, so that they can be offered before it has run."""
    zones: Zones | None = None
    link: Literal["logit", "probit"] = "logit"
    """The link with which a published score is refitted."""
    score: Callable[[Inputs, Spec], ModelOutput] | None = None
    linear: "LinearFormula | None" = None
    """The formula, if the score is a weighted sum of ratios."""
    learner: type[Learner[Any]] | None = None
    form: CovariatesForm | None = None
    """The form with which the dashboard adds a fitted model of this kind, or None if it offers none."""

    @property
    def name(self) -> str:
        """The label without its comma, which would make a list of models hard to read."""
        model, _, variant = self.label.partition(", ")
        return f"{model} ({variant})" if variant else model

    def needs_of(self, spec: Spec) -> tuple[str, ...]:
        return self.needs if isinstance(self.needs, tuple) else self.needs(spec)

    def direction_of(self, spec: Spec) -> Direction:
        return self.higher_is if isinstance(self.higher_is, str) else self.higher_is(spec)
