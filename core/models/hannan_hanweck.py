"""Hannan and Hanweck's upper bound on the probability that a year's loss wipes out a firm's equity."""

from functools import partial

import numpy as np

from ..arrays import Floats
from ..panel.panel import Panel
from .declaration import ModelKind, ModelOutput, ModelSpec
from .inputs import HISTORY_YEARS, Inputs, recent, require_history
from .scores import against_peers

_MIN_ROWS = 3


def _score(inputs: Inputs, _spec: ModelSpec) -> ModelOutput:
    panel = inputs.panel
    mean, sd = panel.compute_unfiltered(_mean_and_sd).T
    parts = {"Mean return on assets": mean, "be_ta": inputs.values("be_ta"), "Spread of the return on assets": sd}
    bound = _chebyshev(*parts.values())
    gaps = {f"The firm has under {_MIN_ROWS} returns on assets in the last {HISTORY_YEARS} years": np.isnan(sd)}
    explain = partial(against_peers, _chebyshev, parts, bound, panel.period)
    return ModelOutput(
        bound, bound, is_probability=True, gaps=gaps, explain=explain, terms=parts, risk_of_terms=_chebyshev
    )


def _chebyshev(mean: Floats, capital: Floats, sd: Floats) -> Floats:
    """Return Chebyshev's bound on the probability that the return on assets falls below minus the capital ratio."""
    cushion = mean + capital
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        bound = np.where(cushion > 0, np.minimum(1, (sd / cushion) ** 2), 1)
    return np.where(np.isnan(cushion) | np.isnan(sd), np.nan, bound)


@np.errstate(all="ignore")
def _mean_and_sd(panel: Panel) -> Floats:
    """Return the mean and standard deviation of the firm's return on assets over five years, as two columns.

    The sums use each return's difference from the row's own, so that equal returns give a deviation of exactly 0.
    """
    own = panel.values("ni_ta")
    rows, total, squares = np.zeros((3, panel.rows))
    for returns in recent(panel, own):
        known = np.isfinite(returns)
        gap = np.where(known, returns - own, 0)
        rows += known
        total += gap
        squares += gap**2
    variance = np.where(rows >= _MIN_ROWS, np.maximum(squares - total**2 / rows, 0) / (rows - 1), np.nan)
    return np.column_stack([own + total / rows, np.sqrt(variance)])


HANNAN_HANWECK = ModelKind(
    kind="hannan_hanweck",
    label="Hannan-Hanweck",
    family="published",
    source="Hannan and Hanweck (1988)",
    formula="min(1, 1/Z²), and 1 where Z ≤ 0; Z = (mean ni_ta + be_ta) / sd(ni_ta) over the firm's last five years",
    note="An upper bound on the probability, not an estimate of it. It needs three rows of history.",
    spec=ModelSpec,
    needs=("ni_ta", "be_ta"),
    check=lambda inputs, _spec: require_history(inputs.panel),
    score=_score,
)
