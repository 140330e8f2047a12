"""What a hazard model reads from the panel and from other models, for all rows and before anything is learnt."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from ...arrays import Bools, Floats, Ints
from ...panel.panel import Panel
from ...stats.links import LARGEST_LOG_ODDS
from ..inputs import Inputs
from ..known import latest_default_rate
from .levels import OPEN_END, Factor
from .spec import BlendSpec, HazardSpec

AGE = "age"
BASELINE_RATE = "baseline_rate"

_BLANK_LEVEL = "(blank)"


@dataclass(frozen=True, eq=False)
class Variables:
    numbers: Mapping[str, Floats]
    factors: tuple[Factor, ...]
    baseline_rate: Floats | None
    """The trailing default rate, in per cent as in the information regressions."""
    usable: Bools


def read_variables(inputs: Inputs, spec: HazardSpec) -> Variables:
    panel = inputs.panel
    text = [name for name in spec.covariates if _is_text(inputs, spec, name)]
    numbers = {name: _numbers(inputs, spec, name) for name in spec.covariates if name not in text}
    factors = [_text_factor(panel, name, blank_is_level=spec.impute != "none") for name in text]

    present = [~np.isnan(values) for values in numbers.values()] + [panel.labels(name).codes >= 0 for name in text]
    # Imputation fills gaps, but a row with no covariate at all would get the same made-up score as any other.
    join = np.logical_and if spec.impute == "none" else np.logical_or
    usable = join.reduce(present) if present else np.ones(panel.rows, dtype=bool)

    if "age" in spec.baseline:
        factors.append(age_factor(panel, spec.top_age))
        usable &= factors[-1].codes >= 0
    if "period" in spec.baseline:
        factors.append(_period_factor(panel))
    rate = 100 * latest_default_rate(panel) if "trailing_rate" in spec.baseline else None
    if rate is not None:
        usable &= ~np.isnan(rate)
    return Variables(numbers, tuple(factors), rate, usable)


def age_factor(panel: Panel, top_age: int) -> Factor:
    """Whole years. A firm counts only at the ages at which it is seen, which is all that left truncation asks."""
    age = panel.values(AGE)
    codes: Ints = np.where(age >= 0, np.minimum(age, top_age), -1).astype(np.int16)
    return Factor(AGE, codes, (*map(str, range(top_age)), f"{top_age}{OPEN_END}"), ordered=True)


def _period_factor(panel: Panel) -> Factor:
    first, last = int(panel.period.min()), int(panel.period.max())
    levels = tuple(panel.calendar.label(period) for period in range(first, last + 1))
    return Factor("period", panel.period - first, levels, ordered=True)


def _is_text(inputs: Inputs, spec: HazardSpec, name: str) -> bool:
    declared = name in spec.categorical or name in spec.reference
    return inputs.model(name) is None and (declared or not inputs.is_numeric(name))


def _text_factor(panel: Panel, name: str, blank_is_level: bool) -> Factor:
    labels = panel.labels(name)
    levels = tuple(map(str, labels.names))
    if blank_is_level:
        return Factor(name, np.where(labels.codes < 0, len(levels), labels.codes), (*levels, _BLANK_LEVEL))
    return Factor(name, labels.codes, levels)


def _numbers(inputs: Inputs, spec: HazardSpec, name: str) -> Floats:
    scores = inputs.model(name)
    if not isinstance(spec, BlendSpec) or scores is None or scores.name != name:
        return inputs.values(name)
    if not scores.is_probability or spec.transform == "normal_scores":
        return scores.risk
    log_odds: Floats = np.clip(logit(scores.raw_score), -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS)
    return log_odds if scores.higher_is == "riskier" else -log_odds
