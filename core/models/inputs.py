"""Where a model finds its inputs: in the panel, in a firm's earlier rows, or among the outputs of other models."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..arrays import Floats, Ints
from ..errors import NotApplicable
from ..panel.calendar import firm_time_key
from ..panel.panel import Panel
from .scores import Scores

if TYPE_CHECKING:
    from .declaration import ModelOutput
    from .estimator import Estimator


HISTORY_YEARS = 5
"""The number of years of a firm's history that the models which look back read."""
LOOK_BACK = ("intwo", "chin")
"""The published ratios that need the year before."""


class StoredModel(Protocol):
    """The content of a model file, as a model of the kind `frozen` uses it."""

    def output_in_study(self, panel: Panel, name: str) -> "ModelOutput": ...


@dataclass(frozen=True, eq=False)
class Inputs:
    """The values that a model can read, looked up by name.

    A name may be a field, a ratio, a column, a model (`naive`) or a model's output (`naive.asset_value`). A model's
    name wins over a variable of the panel, so `others` holds only the models that are meant.
    """

    panel: Panel
    others: tuple[Scores, ...] = ()
    estimator: "Estimator | None" = None
    """The analyst's own classifier, for a model of the kind `estimator`."""
    stored_model: StoredModel | None = None
    """The content of the model file, for a model of the kind `frozen`."""

    def model(self, name: str) -> Scores | None:
        """Return the model whose score or output `name` refers to, or None if it refers to no model."""
        by_name = {scores.name: scores for scores in self.others}
        if name in by_name:
            return by_name[name]
        owner = by_name.get(name.rpartition(".")[0])
        is_dotted_column = owner is not None and _output(owner, name) is None and self.panel.has(name)
        return None if is_dotted_column else owner

    def has(self, name: str) -> bool:
        scores = self.model(name)
        return self.panel.has(name) if scores is None else _output(scores, name) is not None

    def is_numeric(self, name: str) -> bool:
        return self.model(name) is not None or self.panel.is_numeric(name)

    def values(self, name: str) -> Floats:
        """Return a value for each row of the panel. A model's name gives its raw score."""
        scores = self.model(name)
        values = None if scores is None else _output(scores, name)
        return self.panel.values(name) if values is None else values

    def fractions(self, name: str, whole: float) -> Floats:
        """Return the values divided by `whole`, such as 100. A cell written `1.25%` is a fraction already."""
        values = self.values(name)
        column = None if self.model(name) else self.panel.resolver.column(name)
        signs = self.panel.firm_periods.select(self.panel.table.percent_signs(column)) if column else False
        return np.where(signs, values, values / whole)

    def stand_ins(self, names: Iterable[str]) -> tuple[str, ...]:
        """Return the sentences on the stand-ins behind `names`, including those of any models among them."""
        models = {name: self.model(name) for name in names}
        own = self.panel.stand_ins([name for name, scores in models.items() if scores is None])
        inherited = [sentence for scores in models.values() if scores for sentence in scores.stand_ins]
        return tuple(dict.fromkeys([*own, *inherited]))

    @property
    def has_refitted_models(self) -> bool:
        """Whether any of the other models changes its fit from one period to the next."""
        return any(scores.rescore for scores in self.others)

    def under_fits_of(self, period: int, rows: Ints) -> "Inputs":
        """Return these inputs as they would be if each refitted model had scored `rows` with its fit for `period`."""
        in_period = self.panel.period == period
        others = []
        for scores in self.others:
            if scores.rescore is None or np.isnan(scores.raw_score[in_period]).all():
                others.append(scores)
                continue
            scored_rows = rows[~np.isnan(scores.raw_score[rows])]
            raw_score = np.full(self.panel.rows, np.nan)
            raw_score[scored_rows] = scores.rescore(period, scored_rows)
            probability = raw_score if scores.is_probability else scores.probability
            others.append(replace(scores, raw_score=raw_score, probability=probability))
        return replace(self, others=tuple(others))


def _output(scores: Scores, name: str) -> Floats | None:
    if name == scores.name:
        return scores.raw_score
    output = name.rpartition(".")[2]
    return scores.probability if output == "probability" else scores.outputs.get(output)


def recent(panel: Panel, values: Floats) -> Iterator[Floats]:
    """Yield `values`, then each row's value from the firm's previous row, and so on back through five years.

    An entry is NaN where the firm has no such row within its last five years.
    """
    periods = HISTORY_YEARS * panel.calendar.periods_per_year
    keys = firm_time_key(panel.firm, panel.period)
    yield values
    for back in range(1, periods):
        earlier = np.full(panel.rows, np.nan)
        np.copyto(earlier[back:], values[:-back], where=keys[back:] - keys[:-back] < periods)
        yield earlier


def require_history(panel: Panel) -> None:
    """Raise `NotApplicable` if the panel has a single period, so that no firm has earlier years."""
    if panel.unfiltered.period.min() == panel.unfiltered.period.max():
        raise NotApplicable(
            "It needs each firm's earlier years, and the panel has one period.", advice="Map the firm and the period."
        )
