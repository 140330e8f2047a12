"""A probability of default from any score, for any horizon."""

from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..errors import NotApplicable
from ..models.grades import Grades
from ..models.scores import Scores
from ..panel.panel import Panel
from ..stats.significance import ENOUGH_DEFAULTS
from . import pd_curves
from .score_map import ScoreMap

Source = Literal["own", "mapped", "remapped", "extended"]
"""Where a PD comes from.

"own" is the model's own probability. "mapped" is learnt from a score that has no probability, and "remapped" is learnt
in place of the model's own. "extended" is the model's own one-year PD, extended to later years.
"""


@dataclass(frozen=True, eq=False)
class Probabilities:
    """One model's PD within `months` for each row of the panel, with NaN where it has none."""

    name: str
    values: Floats
    months: int
    source: Source
    own_months: int | None
    """The horizon of the model's own probability, if it has one."""
    in_sample: bool
    grades: Grades | None = None
    """The model's own grades, if it has any."""


def probabilities(panel: Panel, scores: Scores, months: int, remap: bool) -> Probabilities:
    """Return the model's own probability if it is for this horizon, and otherwise a PD learnt from its score.

    For two to five years, the learnt PD is a point on the firm's PD curve, and is NaN where that year could not be
    fitted. Raise `NotApplicable` if no row gets a PD.
    """
    if scores.failure is not None or not scores.scored:
        raise NotApplicable(scores.failure or f"{scores.name} scores no row.", advice=scores.failure_advice)
    if scores.probability is not None and scores.probability_months == months and not remap:
        return _as_probabilities(scores, scores.probability, months, "own")
    if months in range(24, 12 * pd_curves.YEARS + 1, 12) and (panel.outcome_at(12) >= 0).any():
        point = next(islice(pd_curves.curve(panel, scores, remap), months // 12 - 1, None))
        found = on_curve(scores, np.where(point.carried, np.nan, point.pds), point.years, remap)
    else:
        found = _as_probabilities(scores, ScoreMap(panel, scores).of_default(months), months, _mapped_source(scores))
    if np.isnan(found.values).all():
        raise NotApplicable(
            f"{scores.name} has no PD. Its score is mapped to one on earlier periods, which takes "
            f"{ENOUGH_DEFAULTS} firms that defaulted before a period that it scores."
        )
    return found


def on_curve(scores: Scores, values: Floats, years: int, remap: bool) -> Probabilities:
    """Wrap one year's `values` from a model's PD curve as `Probabilities`, with the right `source`."""
    if pd_curves.own_one_year_pd(scores, remap) is None:
        return _as_probabilities(scores, values, 12 * years, _mapped_source(scores))
    return _as_probabilities(scores, values, 12 * years, "own" if years == 1 else "extended")


def _mapped_source(scores: Scores) -> Source:
    return "mapped" if scores.probability is None else "remapped"


def _as_probabilities(scores: Scores, values: Floats, months: int, source: Source) -> Probabilities:
    return Probabilities(
        scores.name, values, months, source, scores.probability_months, scores.in_sample, scores.grades
    )
