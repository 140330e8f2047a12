"""A probability of default from any score, learnt only from outcomes that were known at the time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..errors import NotApplicable
from ..models.scores import Scores
from ..panel.checks.defaults import ENOUGH_DEFAULTS
from ..panel.panel import Panel
from ..stats.scaling import chance_of_event

Source = Literal["own", "mapped", "remapped"]
"""The model's own probability; one mapped from a score that has none; or one mapped in place of the model's own."""


@dataclass(frozen=True, eq=False)
class Probabilities:
    """One model's PD within `months` for each row of the panel, `nan` where it has none."""

    name: str
    values: Floats
    months: int
    source: Source
    own_months: int | None
    """The horizon of the model's own probability, if it has one."""
    in_sample: bool


def probabilities(panel: Panel, scores: Scores, months: int, remap: bool) -> Probabilities | NotApplicable:
    """The model's own probability where it is for this horizon, else its score mapped to one."""
    if scores.failure is not None or not scores.scored:
        return NotApplicable(scores.failure or f"{scores.name} scores no row.")
    own_months = None if scores.probability is None else scores.probability_months
    if scores.probability is not None and own_months == months and not remap:
        return Probabilities(scores.name, scores.probability, months, "own", own_months, scores.in_sample)
    values = _mapped(panel, scores.risk, months) if panel.has_outcome else None
    if values is None:
        return NotApplicable(
            f"{scores.name} has no PD. Its score is mapped to one on earlier periods, which takes {ENOUGH_DEFAULTS} "
            "firms that defaulted before a period that it scores."
        )
    source: Source = "mapped" if scores.probability is None else "remapped"
    return Probabilities(scores.name, values, months, source, own_months, scores.in_sample)


def _mapped(panel: Panel, risk: Floats, months: int) -> Floats | None:
    """Walk forward, and learn the map anew once a year. None where no period has enough defaults before it."""
    outcome, year = panel.outcome_at(months), panel.calendar.periods_per_year
    horizon = panel.calendar.periods_in(months)
    scored = np.flatnonzero(~np.isnan(risk))
    defaults = scored[outcome[scored] == 1]
    first_defaults = np.sort(panel.period[defaults[np.unique(panel.firm[defaults], return_index=True)[1]]])
    last = panel.period[scored].max()
    if len(first_defaults) < ENOUGH_DEFAULTS or (first := first_defaults[ENOUGH_DEFAULTS - 1] + horizon) > last:
        return None
    rows = scored[np.argsort(risk[scored])]
    risk, period, outcome = risk[rows], panel.period[rows], outcome[rows]
    defaulted, survived = np.flatnonzero(outcome == 1), outcome == 0
    values = np.full(panel.rows, np.nan)
    for start in range(first, last + 1, year):
        due = np.flatnonzero((period >= start) & (period < start + year))
        known = period <= start - horizon
        values[rows[due]] = chance_of_event(risk[due], risk[defaulted[known[defaulted]]], risk[known & survived])
    return None if np.isnan(values).all() else values
