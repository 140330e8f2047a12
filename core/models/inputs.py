"""Where a model finds its inputs: in the panel, or among the outputs of other models."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..panel.panel import Panel
from .estimator.template import Estimator
from .scores import Scores


@dataclass(frozen=True, eq=False)
class Inputs:
    """Resolves a field, a ratio, a column, a model (`naive`) or a model's output (`naive.asset_value`).

    A model's name wins over a variable of the panel, so `others` holds only the models that are meant.
    """

    panel: Panel
    others: tuple[Scores, ...] = ()
    estimator: Estimator | None = None
    """The analyst's own, for a model of that kind."""

    def model(self, name: str) -> Scores | None:
        """The model whose score or output `name` is, if it is one."""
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
        """One value per row of the panel. A model's name gives its score as published."""
        scores = self.model(name)
        values = None if scores is None else _output(scores, name)
        return self.panel.values(name) if values is None else values

    def fractions(self, name: str, whole: float) -> Floats:
        """Values out of `whole`, such as 100. A cell written `1.25%` is a fraction already, and is not divided."""
        values = self.values(name)
        column = None if self.model(name) else self.panel.resolver.column(name)
        signs = self.panel.arranged.of(self.panel.table.percent_signs(column)) if column else False
        return np.where(signs, values, values / whole)

    def stand_ins(self, names: Iterable[str]) -> tuple[str, ...]:
        """The stand-ins behind `names`, those of the models that they come from included."""
        models = {name: self.model(name) for name in names}
        own = self.panel.stand_ins([name for name, scores in models.items() if scores is None])
        inherited = [sentence for scores in models.values() if scores for sentence in scores.stand_ins]
        return tuple(dict.fromkeys([*own, *inherited]))


def _output(scores: Scores, name: str) -> Floats | None:
    if name == scores.name:
        return scores.raw_score
    output = name.rpartition(".")[2]
    return scores.probability if output == "probability" else scores.outputs.get(output)
