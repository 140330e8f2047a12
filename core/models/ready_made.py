"""Measures that come with the panel: the analyst's own PD or score, a spread, a rating, or a frozen model."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ..arrays import Floats
from ..errors import NotApplicable, Remedy
from ..panel.panel import Panel
from ..words import count, number
from . import master_scale
from .declaration import ModelKind, ModelOutput, ModelSpec
from .grades import Grades
from .inputs import Inputs
from .master_scale import PD_MULTIPLIERS, PdScale
from .rating_column import as_plain_score, holds_grades, read_rating
from .ratings import fold
from .scores import Direction

PD_UNITS: dict[PdScale, str] = {"probability": "fractions", "percent": "per cent", "basis_points": "basis points"}


class ColumnSpec(ModelSpec):
    """The options of a model that uses one variable of the panel as its score, PD or rating."""

    kind: str = "column"
    column: str
    higher_is: Direction | None = None
    scale: Literal["score", "probability", "percent", "basis_points", "rating"] = "score"
    order: tuple[str, ...] = ()
    horizon_months: int = Field(default=12, ge=1)
    pd_column: str | None = None
    pd_scale: PdScale = "probability"
    grade_pds: dict[str, Annotated[float, Field(ge=0, le=1)]] | None = None

    @field_validator("order", "grade_pds", mode="before")
    @classmethod
    def _grades_are_text(cls, given: Any) -> Any:
        def text(grade: Any) -> Any:
            return f"{grade:g}" if isinstance(grade, int | float) else grade

        if isinstance(given, dict):
            return {text(grade): pd for grade, pd in given.items()}
        return tuple(map(text, given)) if isinstance(given, list | tuple) else given

    @model_validator(mode="after")
    def _direction_is_declared(self) -> Self:
        if self.higher_is is None and self.scale != "rating":
            raise ValueError(
                f'The model "{self.name}" does not say which end of "{self.column}" is risky, and that is never '
                'guessed from the outcomes. Set higher_is to "riskier" or "safer".'
            )
        for option, what in (("order", "an order"), ("pd_column", "a pd_column"), ("grade_pds", "grade_pds")):
            if getattr(self, option) and self.scale != "rating":
                raise ValueError(f'The model "{self.name}" has {what}, which is for ratings. Set scale to "rating".')
        if self.pd_column and self.grade_pds:
            raise ValueError(f'The model "{self.name}" has both a pd_column and grade_pds. Keep one of them.')
        if len(set(map(fold, self.order))) < len(self.order):
            raise ValueError(f'The order of the model "{self.name}" has a grade twice. List each once, safest first.')
        if self.grade_pds and len(set(map(fold, self.grade_pds))) < len(self.grade_pds):
            raise ValueError(f'The master scale of the model "{self.name}" has a grade twice. List each once.')
        return self

    def variables(self) -> tuple[str, ...]:
        return (self.column, self.pd_column) if self.pd_column else (self.column,)

    def reads_grades(self, panel: Panel) -> bool:
        """Return whether `column` is read as grades: it is declared a rating, or is a score that holds grades."""
        return self.scale == "rating" or (self.scale == "score" and holds_grades(panel, self.column))


def _direction(spec: ColumnSpec) -> Direction:
    return "safer" if spec.higher_is == "safer" and spec.scale != "rating" else "riskier"


def _score(inputs: Inputs, spec: ColumnSpec) -> ModelOutput:
    is_read = not inputs.model(spec.column) and inputs.panel.resolver.column(spec.column)
    if is_read and spec.reads_grades(inputs.panel):
        return _rating(inputs, spec)
    if spec.scale == "rating":
        raise NotApplicable(
            f'"{spec.column}" is computed from other values, so it cannot be a rating.',
            (as_plain_score(spec.higher_is),),
            advice="Use it as a plain score.",
        )
    if not inputs.is_numeric(spec.column):
        raise NotApplicable(
            f'"{spec.column}" holds text, which cannot be ranked.',
            (Remedy("Read it as a rating", {"scale": "rating"}),),
            advice="If it is a rating, read it as one.",
        )
    if spec.scale == "score":
        return ModelOutput(inputs.values(spec.column))
    share = _fractions(inputs, spec.column, spec.scale, "scale")
    grades = Grades.of_pds(share, PD_MULTIPLIERS[spec.scale], safest_is_lowest=spec.higher_is == "riskier")
    if spec.higher_is == "safer":
        return ModelOutput(share, 1 - share, spec.horizon_months, grades=grades)
    return ModelOutput(share, share, spec.horizon_months, is_probability=True, grades=grades)


def _fractions(inputs: Inputs, column: str, scale: PdScale, option: str) -> Floats:
    """Return a column of PDs as fractions. Raise `NotApplicable` if any is outside 0 to 1.

    `option` is the name of the setting that holds `scale`, which the remedies offer to change.
    """
    share = inputs.fractions(column, PD_MULTIPLIERS[scale])
    outside = share[(share < 0) | (share > 1)] * PD_MULTIPLIERS[scale]
    if not len(outside):
        return share
    fitting = [other for other, top in PD_MULTIPLIERS.items() if outside.min() > 0 and outside.max() <= top]
    remedies = [Remedy(f"Read it as {PD_UNITS[other]}", {option: other}) for other in fitting]
    if not fitting and option == "scale":
        remedies = [Remedy("Use it as a plain score", {"scale": "score"})]
    raise NotApplicable(
        f'"{column}" is outside 0 to {PD_MULTIPLIERS[scale]:,} in {count(len(outside), "row")}, such as '
        f"{number(outside[0])}, so it does not hold PDs as {PD_UNITS[scale]}.",
        remedies,
        keys=(f"models.{option}", "data.missing_values"),
        advice="Say what it holds, or treat that value as missing.",
    )


def _rating(inputs: Inputs, spec: ColumnSpec) -> ModelOutput:
    rating = read_rating(inputs.panel, spec.column, spec.order, spec.higher_is)
    assert rating.grades is not None
    if spec.pd_column:
        pds = _fractions(inputs, spec.pd_column, spec.pd_scale, "pd_scale")
        pds = np.where(np.isnan(rating.raw_score), np.nan, pds)
    elif spec.grade_pds:
        pds = master_scale.pds_of(rating.grades, spec.grade_pds)
    else:
        return rating
    findings = (*rating.findings, *master_scale.check(rating.grades, pds, spec.pd_column or spec.column))
    probability = None if np.isnan(pds).all() else pds
    return replace(rating, probability=probability, probability_months=spec.horizon_months, findings=findings)


class FrozenSpec(ModelSpec):
    """A model that was frozen earlier. Its file is named like a companion file."""

    kind: str = "frozen"
    file: str = Field(min_length=1)


def _score_frozen(inputs: Inputs, spec: FrozenSpec) -> ModelOutput:
    if inputs.stored_model is None:
        raise NotApplicable(f'Its file, "{spec.file}", is not here.', advice="Upload it too.")
    return inputs.stored_model.output_in_study(inputs.panel, spec.name)


KINDS: tuple[ModelKind[Any], ...] = (
    ModelKind(
        kind="column",
        label="A column of the panel",
        family="ready_made",
        source="The panel",
        formula="The variable as it is; a PD as a fraction; a rating as its number, or its notch from the safest",
        spec=ColumnSpec,
        needs_choice=True,
        needs=lambda spec: () if spec.scale == "rating" else (spec.column,),
        higher_is=_direction,
        score=_score,
    ),
    ModelKind(
        kind="frozen",
        label="A frozen model",
        family="ready_made",
        source="A model file",
        formula="The PD of a model that was frozen earlier, before its floor",
        note="It scores only periods that come at least one horizon after the last that it learnt from.",
        spec=FrozenSpec,
        needs_choice=True,
        score=_score_frozen,
    ),
)
