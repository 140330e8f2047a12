"""Scoring one applicant whose figures are typed in, in place of a file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas import DataFrame

from ..errors import Finding
from ..panel.fields import FIELDS, label_of
from ..panel.panel import Panel
from ..panel.settings import PanelSettings
from ..preparation.build import assemble
from ..reading.cells import Labels
from ..reading.raw_table import name_key
from ..reading.read import read_table
from .model import FrozenModel
from .scoring import NEGLIGIBLE_EFFECT, REASONS
from .sources import KEY_FIELDS

Figures = Mapping[str, float | str | None]
"""What was typed for each `Question`, by its column. None stands for a blank."""

_KEY_COLUMNS = {"firm": "(applicant)", "period": "(statement date)"}
_STATEMENT_DATES = ["2000-12-31", "2001-12-31"]
"""Any two dates a year apart will do, because a frozen model's PD does not depend on the year."""


@dataclass(frozen=True)
class Question:
    """One figure that the model needs, in the unit of the development file's column."""

    column: str
    field: str | None
    """The field that the column is mapped to, or None if the model reads the column by its own name."""
    categories: tuple[str, ...] | None
    """The categories that the model knows, or None if the figure is a number."""
    usual_size: float | None = None
    """The median size of the figure at development, which shows its unit. It is None if that is not known."""

    @property
    def label(self) -> str:
        return label_of(self.field) if self.field else self.column


@dataclass(frozen=True, eq=False)
class ScoredApplicant:
    """One applicant's result. Without a PD, `not_scored` says why, and `grade` is None."""

    pd: float
    grade: str | None
    points: float
    not_scored: str | None
    drivers: DataFrame
    """The columns `term`, `value`, `typical` and `contribution`, with the input that raises the risk most first."""
    blank_inputs: tuple[str, ...]
    """The labels of the inputs that the typed figures do not give."""
    findings: tuple[Finding, ...]

    @property
    def reasons(self) -> list[str]:
        raising = self.drivers[self.drivers["contribution"] > NEGLIGIBLE_EFFECT]
        return list(raising["term"].head(REASONS))


def questions(model: FrozenModel) -> tuple[Question, ...]:
    """Return the figures to ask for. They include any field that a market series supplied at development."""
    settings = _settings(model)
    fields = {column: field for field, column in settings.columns.items() if field not in KEY_FIELDS}
    # A column that only the development file's firm or period was computed from is no figure of the applicant.
    key_columns = {name_key(model.sources.settings.columns.get(key, "")) for key in KEY_FIELDS}
    computed = {*map(name_key, settings.formulas), *map(name_key, settings.columns)}
    own_columns = [name for name in model.sources.own_columns if name_key(name) not in computed | key_columns]
    asked = [
        _question(model, column, fields.get(column))
        for column in dict.fromkeys([*fields, *own_columns])
        if name_key(column) not in map(name_key, settings.formulas)
    ]
    panel = _panel(model, settings, tuple(asked), {}, {})
    from_series = [name for name in panel.missing_fields(_fields_read(model)) if name in FIELDS]
    return (*asked, *(Question(field, field, None) for field in from_series))


@np.errstate(all="ignore")
def score_applicant(model: FrozenModel, latest: Figures, year_earlier: Figures) -> ScoredApplicant:
    """Score one applicant. `year_earlier` matters only to a model that `needs_history`."""
    asked = questions(model)
    settings = _settings(model)
    typed_fields = {question.field: question.column for question in asked if question.field}
    settings = settings.model_copy(update={"columns": settings.columns | typed_fields})
    panel = _panel(model, settings, asked, latest, year_earlier)
    prediction = model.predict(panel)
    row = int(panel.period.argmax())
    pds = model.floored(prediction.unfloored_pds)
    not_scored = next((reason for reason, rows in prediction.gaps().items() if rows[row]), None)
    drivers = pd.DataFrame(list(prediction.drivers(row)), columns=["term", "value", "typical", "contribution"])
    blank = []
    for name, column in prediction.inputs().items():
        is_blank = column.codes[row] < 0 if isinstance(column, Labels) else np.isnan(column[row])
        if is_blank:
            blank.append(model.label_of(name))
    return ScoredApplicant(
        pd=float(pds[row]),
        grade=None if not_scored else model.scale.labels[model.scale.places(pds)[row]],
        points=float(prediction.points()[row]),
        not_scored=not_scored,
        drivers=drivers.sort_values("contribution", ascending=False, kind="stable", ignore_index=True),
        blank_inputs=tuple(blank),
        findings=tuple(replace(finding, keys=()) for finding in prediction.unit_findings()),
    )


def _question(model: FrozenModel, column: str, field: str | None) -> Question:
    name = field or column
    question = Question(column, field, _categories(model, name))
    # The size of a field with a unit of its own was measured after its conversion.
    if name in model.magnitudes and name not in model.sources.settings.units:
        return replace(question, usual_size=model.magnitudes[name].median)
    return question


def _settings(model: FrozenModel) -> PanelSettings:
    own = model.sources.settings
    return own.model_copy(update={"columns": own.columns | _KEY_COLUMNS})


def _fields_read(model: FrozenModel) -> list[str]:
    """Return the fields and ratios that the model reads, and those that the frozen models under it read."""
    names = [name for submodel in model.parts for names in submodel.variables().values() for name in names]
    names += [name for earlier in model.earlier_models.values() for name in _fields_read(earlier)]
    return [name for name in names if name in FIELDS]


def _categories(model: FrozenModel, name: str) -> tuple[str, ...] | None:
    """Return the categories that the model knows for a field or a column, or None if it holds numbers."""
    for submodel in model.parts:
        if submodel.rating is not None and name_key(name) in map(name_key, submodel.variables()):
            return tuple(
                grade.upper() for grade in sorted(submodel.rating.scores, key=submodel.rating.scores.__getitem__)
            )
    for input_name, profile in model.profiles.items():
        if name_key(input_name) == name_key(name):
            return profile.categories
    if name in model.magnitudes or (name in FIELDS and FIELDS[name].is_numeric):
        return None
    # Only a formula reads this column, so the model has not recorded its values.
    return ()


def _panel(
    model: FrozenModel, settings: PanelSettings, asked: tuple[Question, ...], latest: Figures, year_earlier: Figures
) -> Panel:
    """Build a panel of one firm with two rows, a year apart, through the same readers as a file."""
    columns = {}
    for question in asked:
        cells = [year_earlier.get(question.column), latest.get(question.column)]
        columns[question.column] = pd.Series(cells, dtype=np.float64 if question.categories is None else "str")
    keys = {_KEY_COLUMNS["firm"]: "applicant", _KEY_COLUMNS["period"]: _STATEMENT_DATES}
    table = read_table(pd.DataFrame(columns | keys), settings.read_settings())
    built = assemble(table, {}, settings, (), model.sources.has_flag)
    return Panel(built.table, settings, built.firm_periods, built.companions, None, None, built.joins, built.positions)
