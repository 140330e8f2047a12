"""The scorecard's options, its learner and its declaration."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ...errors import NotApplicable
from ...settings import nearest
from ...words import quoted
from ..boosting.learner import draw_subsample
from ..boosting.variables import VARIABLES, label_of_input, own_variables
from ..declaration import CovariatesForm, CovariatesSpec, ModelKind
from ..fitted import Column, InputTable, InputType, InputTypes, Learner, Outcome
from ..inputs import Inputs
from ..scores import Direction
from .candidates import Candidate, DrawnRows, NumericCandidate, TextCandidate
from .model import BASE, MAX_FACTORS, Scorecard
from .selection import build_scorecard

MAX_CANDIDATES = 500

_SEED = 2001
_BUILT = {name: variable for name, variable in VARIABLES.items() if name not in variable.needs}
"""The variables, such as `sales:growth`, that a panel does not know by name."""


class ScorecardSpec(CovariatesSpec):
    """The options of a scorecard. Its covariates are the candidates, and may include built variables."""

    kind: str = "scorecard"
    max_factors: int = 8
    keep: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    directions: dict[str, Direction] = Field(default_factory=dict)
    """What a higher value means, for the candidates whose direction is not left to the data."""

    def variables(self) -> tuple[str, ...]:
        return tuple(name for name in super().variables() if name not in _BUILT)

    def renaming(self, rename: Callable[[str], str]) -> dict[str, Any]:
        lists = {option: tuple(map(rename, getattr(self, option))) for option in ("covariates", "keep", "exclude")}
        return {**lists, "directions": {rename(name): way for name, way in self.directions.items()}}

    def keeps(self, name: str) -> bool:
        return _folded(name) in map(_folded, self.keep)

    def excludes(self, name: str) -> bool:
        return _folded(name) in map(_folded, self.exclude)

    def direction_of(self, name: str) -> Direction | None:
        """Return the direction that the analyst fixed for a candidate, or None."""
        return {_folded(fixed): way for fixed, way in self.directions.items()}.get(_folded(name))

    def choosing(self, name: str, choice: Literal["keep", "exclude"] | None) -> dict[str, Any]:
        """Return the options under which a candidate is kept, excluded or, with None, left to the selection."""
        options = {"keep": self.keep, "exclude": self.exclude}
        changes = {
            option: [other for other in names if _folded(other) != _folded(name)] for option, names in options.items()
        }
        if choice:
            changes[choice].append(name)
        return changes

    def directing(self, name: str, higher_is: Direction | None) -> dict[str, Any]:
        """Return the options under which a candidate has this direction or, with None, takes it from the data."""
        directions = {other: way for other, way in self.directions.items() if _folded(other) != _folded(name)}
        if higher_is:
            directions[name] = higher_is
        return {"directions": directions}

    def with_candidates(self, covariates: Sequence[str], own: Sequence[str]) -> dict[str, Any]:
        """Return the options for other covariates, without the choices about candidates that are then gone.

        `own` are the candidates of a scorecard that has no covariates.
        """
        remaining = set(map(_folded, covariates or own))
        return {
            "covariates": covariates,
            "keep": [name for name in self.keep if _folded(name) in remaining],
            "exclude": [name for name in self.exclude if _folded(name) in remaining],
            "directions": {name: way for name, way in self.directions.items() if _folded(name) in remaining},
        }

    @field_validator("max_factors")
    @classmethod
    def _within_the_limit(cls, factors: int) -> int:
        if not 1 <= factors <= MAX_FACTORS:
            raise ValueError(f"A scorecard can have from 1 to {MAX_FACTORS} factors, and {factors} were asked for.")
        return factors

    @model_validator(mode="after")
    def _candidates_are_usable(self) -> Self:
        candidates = len(set(self.covariates))
        if candidates > MAX_CANDIDATES:
            raise ValueError(
                f'"{self.name}" has {candidates:,} candidates, and the limit is {MAX_CANDIDATES}. Remove some.'
            )
        if BASE in self.covariates:
            raise ValueError(f'The points table uses the name "{BASE}" for the base points. Rename that column.')
        return self

    @model_validator(mode="after")
    def _choices_name_candidates(self) -> Self:
        candidates = self.covariates or tuple(VARIABLES)
        known = set(map(_folded, candidates))
        for option in ("keep", "exclude", "directions"):
            for name in getattr(self, option):
                if _folded(name) not in known:
                    cure = nearest(name, candidates) or " Add it to the covariates, or leave it out."
                    raise ValueError(f'"{name}" is named under {option}, but is no candidate of "{self.name}".{cure}')
        return self

    @model_validator(mode="after")
    def _choices_agree(self) -> Self:
        for name in self.keep:
            if self.excludes(name):
                raise ValueError(f'"{self.name}" both keeps and excludes "{name}". Choose one of the two.')
        kept = len(set(map(_folded, self.keep)))
        if kept > self.max_factors:
            raise ValueError(
                f'"{self.name}" keeps {kept} factors, but may have only {self.max_factors}. Keep fewer, or allow more.'
            )
        return self


def _folded(name: str) -> str:
    return name.strip().casefold()


class ScorecardLearner(Learner[ScorecardSpec]):
    model_class = Scorecard
    weights_are = "importances"

    def candidates(self, source: Inputs) -> InputTypes:
        """Return every candidate, including the excluded ones: the covariates, or else the challenger's variables."""
        names: Iterable[str] = self.spec.covariates
        if not names:
            # A published ratio can also be a field over assets. The two then have one label, and the first stays.
            by_label: dict[str, str] = {}
            for variable in own_variables(source.panel):
                by_label.setdefault(variable.label, variable.name)
            names = dict.fromkeys([*by_label.values(), *map(_folded, self.spec.keep)])
        return {name: "number" if name in _BUILT or source.is_numeric(name) else "text" for name in names}

    def choose_inputs(self, source: Inputs) -> InputTypes:
        candidates = self.candidates(source)
        return {name: input_type for name, input_type in candidates.items() if not self.spec.excludes(name)}

    def read_input(self, source: Inputs, name: str, input_type: InputType) -> Column:
        if name in _BUILT and not source.has(name):
            return _BUILT[name].read(source.panel)
        return super().read_input(source, name, input_type)

    def fit(self, inputs: InputTable, outcome: Outcome) -> Scorecard:
        drawn = draw_subsample(outcome, np.random.default_rng(_SEED))
        sample = DrawnRows(drawn.rows, outcome.event[drawn.rows] == 1, drawn.offset)
        prepared = [self._prepare(name, input_type, inputs, sample) for name, input_type in inputs.types.items()]
        candidates = [candidate for candidate in prepared if candidate is not None]
        keep = {candidate.name for candidate in candidates if self.spec.keeps(candidate.name)}
        return build_scorecard(candidates, sample, keep, self.spec.max_factors)

    def _prepare(self, name: str, input_type: InputType, inputs: InputTable, sample: DrawnRows) -> Candidate | None:
        label = label_of_input(name)
        if input_type == "text":
            return TextCandidate.of(name, label, inputs.labels(name), sample)
        return NumericCandidate.of(name, label, inputs.numbers(name), sample, self.spec.direction_of(name))


def _needs(spec: ScorecardSpec) -> tuple[str, ...]:
    """Return the fields behind the built variables that the analyst named."""
    named = [name for name in spec.covariates if name in _BUILT]
    if not spec.covariates:
        named = list(map(_folded, spec.keep))
    return tuple(dict.fromkeys(field for name in named for field in VARIABLES[name].needs))


def _check(inputs: Inputs, spec: ScorecardSpec) -> None:
    lacking = inputs.panel.missing_fields(_needs(spec))
    if lacking:
        raise NotApplicable(
            f"Some of its candidates are built from {quoted(lacking)}.",
            keys=tuple(f"columns.{field}" for field in lacking),
            advice="Map those fields, or remove the candidates.",
        )
    learner = ScorecardLearner(spec)
    candidates = learner.candidates(inputs)
    if not candidates:
        raise NotApplicable(
            "It has no variables to learn from.", advice="Map accounts, market data or ratios, or give it covariates."
        )
    if not learner.choose_inputs(inputs):
        raise NotApplicable(
            "All of its candidates are excluded.", keys=("models.exclude",), advice="Allow at least one."
        )
    directed = [name for name, input_type in candidates.items() if input_type == "text" and spec.direction_of(name)]
    if directed:
        raise NotApplicable(
            f"A direction is fixed for {quoted(directed)}, but text has no higher or lower values.",
            keys=("models.directions",),
            advice="Remove it.",
        )


def _reads(inputs: Inputs, spec: ScorecardSpec) -> tuple[str, ...]:
    names = ScorecardLearner(spec).choose_inputs(inputs)
    return tuple(field for name in names for field in (_BUILT[name].needs if name in _BUILT else (name,)))


KINDS: tuple[ModelKind[Any], ...] = (
    ModelKind(
        kind="scorecard",
        label="Scorecard",
        family="fitted",
        source="A logit on monotone, piecewise-linear curves",
        formula="PD = 1 / (1 + 50 · 2^((points − 600) / 20)), with points the base points plus those of each factor",
        note=(
            "It chooses its own factors, anew in each window. Without covariates, its candidates are the variables "
            "that the challenger builds. Blank cells do not stop it."
        ),
        summary="A table of points on a few factors",
        spec=ScorecardSpec,
        reads=_reads,
        check=_check,
        learner=ScorecardLearner,
        form=CovariatesForm("Scorecard", "Candidates, in place of its own"),
    ),
)
