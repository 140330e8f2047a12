"""How a hazard model reads its inputs from a panel and from other models, before anything is learnt."""

import numpy as np
from scipy.special import logit

from ...arrays import Floats
from ...panel.panel import Panel
from ...reading.cells import Labels
from ...stats.links import LARGEST_LOG_ODDS
from ..fitted import Column, InputType, InputTypes, require_variables
from ..inputs import Inputs
from ..known import latest_default_rate
from .spec import BlendSpec, HazardSpec

AGE = "age"
OPEN_END = "+"
"""The suffix of the top age, which stands for all older firms too."""

BASELINE_RATE = "baseline_rate"
"""The input that holds the trailing default rate, in per cent as in the information regressions."""
BASELINE_AGE = "baseline_age"
BASELINE_PERIOD = "baseline_period"
ORDERED_INPUTS = {BASELINE_AGE: AGE, BASELINE_PERIOD: "period"}
"""The baseline's inputs whose levels have an order, each with the word that starts the names of its dummies."""


def baseline_inputs(spec: HazardSpec) -> InputTypes:
    """Return the inputs that the model's baseline hazard adds to its covariates."""
    inputs: dict[str, InputType] = {}
    if "age" in spec.baseline:
        inputs[BASELINE_AGE] = "text"
    if "period" in spec.baseline:
        inputs[BASELINE_PERIOD] = "text"
    if "trailing_rate" in spec.baseline:
        inputs[BASELINE_RATE] = "number"
    return inputs


def read_baseline_input(source: Inputs, spec: HazardSpec, name: str) -> Column:
    """Read one of the `baseline_inputs` for every row of the panel."""
    if name == BASELINE_RATE:
        return 100 * latest_default_rate(source.panel)
    if name == BASELINE_PERIOD:
        return _period_levels(source.panel)
    require_variables(source, [AGE])
    return age_levels(source.panel, spec.top_age)


def covariate_type(source: Inputs, spec: HazardSpec, name: str) -> InputType:
    """Return how a covariate enters. A column of numbers is text if the analyst has declared it categorical."""
    if source.model(name) is not None:
        return "number"
    if name in spec.categorical or name in spec.reference or not source.is_numeric(name):
        return "text"
    return "number"


def blended_score(source: Inputs, spec: HazardSpec, name: str) -> Floats | None:
    """Return a model's score as it enters a blend, or None if this covariate is not a blended model.

    Higher is riskier, and a probability enters as log-odds unless the blend takes normal scores.
    """
    scores = source.model(name)
    if not isinstance(spec, BlendSpec) or scores is None or scores.name != name:
        return None
    if not scores.is_probability or spec.transform == "normal_scores":
        return scores.risk
    log_odds: Floats = np.clip(logit(scores.raw_score), -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS)
    return log_odds if scores.higher_is == "riskier" else -log_odds


def age_levels(panel: Panel, top_age: int) -> Labels:
    """Return each row's age in whole years, with all ages from `top_age` up in one level.

    A firm counts only at the ages at which it is observed, which is all that left truncation requires.
    """
    age = panel.values(AGE)
    codes = np.where(age >= 0, np.minimum(age, top_age), -1).astype(np.int16)
    return Labels(codes, np.array([*map(str, range(top_age)), f"{top_age}{OPEN_END}"], dtype=object))


def _period_levels(panel: Panel) -> Labels:
    first, last = int(panel.period.min()), int(panel.period.max())
    names = [panel.calendar.label(period) for period in range(first, last + 1)]
    return Labels(panel.period - first, np.array(names, dtype=object))
