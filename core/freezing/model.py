"""`FrozenModel`, which is the content of `model.json`.

A model file may come from anyone, so `from_json` checks every field. The file holds no code and no path. It is a stored
format: a change that earlier files do not meet must raise `FORMAT`, and must migrate them in `from_json`.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Final, Literal, Self

import numpy as np
from pydantic import Field
from pydantic_core import from_json
from scipy.special import expit, logit

from ..arrays import Bools, Floats, Ints
from ..errors import Finding, InputError, NotApplicable
from ..evaluation.score_map import PdMap
from ..models.catalogue import MAX_MODELS, built_on
from ..models.declaration import ModelOutput, ModelSpec
from ..models.fitted import Column, InputTable
from ..models.grades import Grades
from ..models.inputs import Inputs
from ..models.scorecard.model import Scorecard
from ..models.scores import Driver, Scores
from ..models.scoring import missing
from ..models.storage import Count, Number, Storable, require
from ..panel.panel import Panel
from ..reading.cells import Labels
from ..reading.upload import Upload
from ..words import span
from .drift import Magnitude, Profile, changed_units
from .scale import MasterScale
from .sources import Sources
from .submodels import Submodel, SubmodelResult

FORMAT: Final = 1
MAX_BYTES = 20_000_000
MAX_INPUTS = 5000
FILE_NAME = "model.json"

_Share = Annotated[Number, Field(ge=0, le=1)]
_PeriodLabel = Annotated[str, Field(pattern=r"^[0-9]{1,4}(Q[1-4]|-(0[1-9]|1[0-2]))?$")]


@dataclass(frozen=True, eq=False)
class Development(Storable):
    """The data that a model was frozen on, and how it did out of sample."""

    first_period: _PeriodLabel | None
    last_period: _PeriodLabel | None
    """The first and the last period that it learnt from. Both are None if the panel had no periods."""
    rows: Count
    defaults: Count
    mean_pd: _Share
    """The mean PD of those rows, after the level and before the floor."""
    oversampled: bool
    simulated: bool
    validation: Literal["walk_forward", "cross_validation", "in_sample", "not_fitted"]
    tested_rows: Count
    tested_defaults: Count
    auc: _Share | None
    """The AUC on the tested rows, or None if no rows were scored out of sample."""
    grade_auc: _Share | None
    """The out-of-sample AUC of the grades over twelve months, which a later back-test is compared with."""
    data_sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    warnings: tuple[str, ...] = ()
    """The serious findings about the data and the model that the analyst had not accepted."""


@dataclass(frozen=True, eq=False)
class FrozenModel(Storable):
    """A model that no longer learns. A row's PD depends only on that firm's own data."""

    format: Literal[1]
    version: str
    """The version of defaultlab that froze the model."""
    development: Development
    target_rate: _Share | None
    shift: Annotated[Number, Field(ge=-100, le=100)]
    """The constant that is added to every log-odds. It is 0 for a scorecard, whose base points have absorbed it."""
    pd_floor: _Share
    scale: MasterScale
    sources: Sources
    needs_history: tuple[str, ...]
    """The inputs and models that need a firm's rows of earlier periods."""
    profiles: Annotated[dict[str, Profile], Field(max_length=MAX_INPUTS)]
    """The development distribution of each input of the model, and then of the inputs of the models under it."""
    magnitudes: Annotated[dict[str, Magnitude], Field(max_length=MAX_INPUTS)]
    """The development size of each numeric field and column that the inputs are built from."""
    parts: Annotated[tuple[Submodel, ...], Field(min_length=1, max_length=MAX_MODELS)]
    """The models that it is built on, each after those that it needs, and last the model itself.

    The field's name is a key of the stored format, and so it cannot change.
    """
    pd_map: PdMap | None
    """The map from the model's score to a PD, or None if the model has a PD of its own."""
    earlier_models: Annotated[dict[str, "FrozenModel"], Field(max_length=MAX_MODELS)]
    """The models that were already frozen when this one was built on them, by their names in its study."""

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        """Read the content of a model file. Raise `InputError` if it is anything but a valid model."""
        if len(content) > MAX_BYTES:
            raise InputError("The model file is larger than the limit of 20 MB. Check that it is a model.json.")
        try:
            data = from_json(content.removeprefix(b"\xef\xbb\xbf"), allow_inf_nan=False)
        except ValueError as error:
            raise InputError(
                f"The model file is not valid JSON ({error}). Give the {FILE_NAME} that freezing a model wrote."
            ) from None
        if not isinstance(data, dict) or type(data.get("format")) is not int:
            raise InputError(f"That file is not a frozen model. Give the {FILE_NAME} that freezing a model wrote.")
        if data["format"] > FORMAT:
            raise InputError(
                f"The model was frozen by a newer version of defaultlab. This one reads format {FORMAT}. "
                "Upgrade defaultlab to use it."
            )
        return cls.from_dict(data)

    @classmethod
    def from_upload(cls, upload: Upload) -> Self:
        return cls.from_json(upload.content)

    def to_json(self) -> bytes:
        """Return the content of `model.json`, with one line for each of its keys."""
        lines = [
            f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
            for key, value in self.to_dict().items()
        ]
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()

    @property
    def spec(self) -> ModelSpec:
        """The model's name, kind and options."""
        return self.parts[-1].spec

    @property
    def scorecard(self) -> Scorecard | None:
        """The points, if the model is a scorecard. They include the level, and give the PD before the floor."""
        fit = self.parts[-1].fitted
        return fit if isinstance(fit, Scorecard) else None

    @property
    def horizon_months(self) -> int:
        return self.sources.settings.outcome.horizon_months

    def label_of(self, name: str) -> str:
        """Return the label of one of the model's inputs."""
        return self.profiles[name].label if name in self.profiles else name

    @np.errstate(all="ignore")
    def predict(self, panel: Panel) -> "Prediction":
        """Score every row of a panel that was built with the settings of `sources`."""
        scores = {name: model.as_input(name, panel) for name, model in self.earlier_models.items()}
        specs = self._specs()
        results = []
        for submodel in self.parts:
            source = Inputs(panel, tuple(scores[name] for name in built_on(submodel.spec, specs)))
            results.append(submodel.run(source))
            scores[submodel.spec.name] = results[-1].scores()
        own = scores[self.spec.name]
        if self.pd_map is None:
            require(own.probability is not None, "it has no way from its score to a PD")
        return Prediction(self, Inputs(panel, tuple(scores.values())), tuple(results), self.pds_of(own))

    @np.errstate(all="ignore")
    def pds_of(self, scores: Scores) -> Floats:
        """Turn the model's scores into PDs, after the level and before the floor."""
        pds = scores.probability
        if self.pd_map is not None:
            pds = self.pd_map.predict(InputTable({self.pd_map.score: scores.raw_score}, len(scores.raw_score)))
        assert pds is not None
        if self.shift == 0:
            return pds
        shifted: Floats = expit(logit(pds) + self.shift)
        return shifted

    def floored(self, pds: Floats) -> Floats:
        return np.maximum(pds, self.pd_floor)

    def as_input(self, name: str, panel: Panel) -> Scores:
        """Return the scores that this model gives to a model that is built on it."""
        pds = self.predict(self.sources.view_of(panel)).unfloored_pds
        return Scores(name, pds, "riskier", "frozen", self.floored(pds), self.horizon_months, is_probability=True)

    def output_in_study(self, panel: Panel, name: str) -> ModelOutput:
        """Score a later study's panel under the name `name`, in the periods that are out of time for this model.

        The raw score is the PD before the floor, so that rounding costs the model nothing against a refit.
        """
        too_early = self._too_early(panel)
        try:
            prediction = self.predict(self.sources.view_of(panel))
        except InputError as error:
            raise NotApplicable(error.message) from None
        raw_score = np.where(too_early, np.nan, prediction.unfloored_pds)
        pds = self.floored(raw_score)
        findings = [replace(found, statement=f"For {name}: {found.statement}") for found in prediction.unit_findings()]
        if panel.horizon_months != self.horizon_months:
            message = (
                f"{name} was frozen to predict default within {span(self.horizon_months)}, and this study looks "
                f"{span(panel.horizon_months)} ahead. Its ranking is compared, but its own PDs are for another horizon."
            )
            findings.append(Finding("frozen", name, 0, message, keys=("outcome.horizon_months",)))
        return ModelOutput(
            raw_score,
            pds,
            self.horizon_months,
            is_probability=True,
            stand_ins=self.sources.stand_ins,
            gaps={"It is too early to be out of time for the frozen model": too_early} | prediction.gaps(),
            explain=prediction.drivers,
            grades=Grades(self.scale.labels, self.scale.places(pds)),
            findings=tuple(findings),
        )

    def validate(self) -> None:
        require(self._size() <= MAX_MODELS, f"it holds more than {MAX_MODELS} models")
        stored = (self.scale, self.sources, *self.profiles.values(), *self.parts, *self.earlier_models.values())
        for each in stored:
            each.validate()
        if self.pd_map is not None:
            self.pd_map.validate()
        require(all(name == name.strip() != "" for name in self.earlier_models), "a model under it has no name")
        specs = self._specs()
        known = set(self.earlier_models)
        for submodel in self.parts:
            require(submodel.spec.name not in known, "two of its models have the same name")
            require(known.issuperset(built_on(submodel.spec, specs)), "a model comes before one that it is built on")
            known.add(submodel.spec.name)
        require(self.spec.kind != "column", "it is only a column")
        if self.scorecard is not None:
            require(bool(self.scorecard.factors), "its scorecard has no factors")
            require(self.shift == 0 and self.pd_map is None, "the points of its scorecard do not give its PDs")

    def _specs(self) -> list[ModelSpec]:
        earlier = [ModelSpec.model_construct(name=name, kind="frozen") for name in self.earlier_models]
        return [*earlier, *(submodel.spec for submodel in self.parts)]

    def _size(self) -> int:
        return len(self.parts) + sum(model._size() for model in self.earlier_models.values())

    def _too_early(self, panel: Panel) -> Bools:
        """Return which rows come less than a horizon after the last training period.

        Raise `NotApplicable` if no row is left to score.
        """
        last_period = self.development.last_period
        if last_period is None or not panel.has_periods:
            if panel.table.sha256 == self.development.data_sha256:
                raise NotApplicable(
                    "It was frozen on this very file, so no row is out of sample.", advice="Give newer data."
                )
            return np.zeros(panel.rows, dtype=bool)
        first = panel.calendar.parse(last_period, last=True) + panel.calendar.periods_in(self.horizon_months)
        if first > panel.period.max():
            raise NotApplicable(
                f"It learnt from periods up to {last_period}, so it can be tested from {panel.calendar.label(first)} "
                f"on, and the panel ends in {panel.calendar.label(panel.period.max())}.",
                advice="Add later periods.",
            )
        return panel.period < first


@dataclass(frozen=True, eq=False)
class Prediction:
    """A frozen model's result for the rows of one panel."""

    model: FrozenModel
    source: Inputs
    results: tuple[SubmodelResult, ...]
    unfloored_pds: Floats
    """Each row's PD after the level and before the floor, and NaN for a row that cannot be scored."""

    def inputs(self) -> dict[str, Column]:
        """Return the values of the model's own inputs, and then of the inputs of the models under it."""
        columns: dict[str, Column] = {}
        for result in reversed(self.results):
            for name, column in result.inputs.columns.items():
                columns.setdefault(name, column)
        return columns

    def profiled_inputs(self) -> dict[str, Column]:
        """Return those of `inputs` whose development distribution the model holds."""
        profiles = self.model.profiles
        return {
            name: column
            for name, column in self.inputs().items()
            if name in profiles and profiles[name].describes(column)
        }

    @np.errstate(all="ignore")
    def effects(self, rows: Ints) -> dict[str, Floats]:
        """Return for each of the model's own inputs how far it raises the risk of these rows above the typical one."""
        profiles = {name: self.model.profiles[name] for name in self.profiled_inputs()}
        typical = {name: profile.typical for name, profile in profiles.items() if profile.typical is not None}
        return self.results[-1].effects(typical, rows)

    def points(self) -> Floats:
        """Return each row's points, which are NaN unless the model is a scorecard."""
        points = self.results[-1].points
        return np.full(len(self.unfloored_pds), np.nan) if points is None else points

    def drivers(self, row: int) -> tuple[Driver, ...]:
        """Return how far each input moves one row's risk away from that of the typical development row."""
        drivers = []
        for name, effect in self.effects(np.array([row])).items():
            column, profile = self.results[-1].inputs.columns[name], self.model.profiles[name]
            if isinstance(column, Labels):
                category = column.names[column.codes[row]] if column.codes[row] >= 0 else "(blank)"
                drivers.append(Driver(f"{profile.label}: {category}", np.nan, np.nan, float(effect[0])))
            else:
                drivers.append(Driver(profile.label, float(column[row]), float(profile.typical or 0), float(effect[0])))
        return tuple(drivers)

    def gaps(self) -> dict[str, Bools]:
        """Return the rows that have no PD, keyed by the reason. Each of them is under exactly one reason."""
        left = np.isnan(self.unfloored_pds)
        gaps: dict[str, Bools] = {}
        reasons = self._reasons_for_gaps()
        while left.any():
            reason, rows = next(reasons, ("Its inputs are infinite", left))
            if (left & rows).any():
                gaps[reason] = gaps.get(reason, False) | (left & rows)
                left = left & ~rows
        return gaps

    def unit_findings(self) -> Iterator[Finding]:
        """Yield the findings about columns whose values are far larger or smaller than at development."""
        panel = self.source.panel
        changes = {}
        for name, magnitude in self.model.magnitudes.items():
            if panel.has(name) and panel.is_numeric(name):
                times = magnitude.change_in(panel.values(name))
                if times is not None:
                    changes[panel.resolver.column(name) or name] = times
        return changed_units(changes, panel.rows)

    def _reasons_for_gaps(self) -> Iterator[tuple[str, Bools]]:
        for result in self.results:
            blank = np.isnan(result.output.raw_score)
            if not blank.any():
                continue
            if result.inputs.columns and result.submodel.fitted is not None:
                reason = "Every input is blank"
                if result is not self.results[-1]:
                    reason = f"Every input of {result.submodel.spec.name} is blank"
                yield reason, ~result.inputs.has_any(result.inputs.columns)
            variables = [name for names in result.submodel.variables().values() for name in names]
            if result.submodel.rating is not None:
                variables = []
            others = tuple(scores for scores in self.source.others if scores.name != result.submodel.spec.name)
            lacking = missing(replace(self.source, others=others), variables)
            for reasons in (result.unknown_categories(), lacking, result.output.gaps.items()):
                for reason, rows in reasons:
                    yield reason, rows & blank
