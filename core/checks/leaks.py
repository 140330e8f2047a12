"""Checks for leakage: variables that reveal the outcome. Each check takes only a few passes over the rows."""

import numpy as np

from ..arrays import Floats
from ..errors import Finding
from ..panel.fields import subject_of
from ..panel.history import OutcomeCounts
from ..panel.panel import Panel
from ..words import percent

_NEARLY_ALL = 0.9
_CAUSE = "It was probably recorded after the default, or built from it."
_ADVICE = "Leave it out, or use an earlier value."


def in_values(panel: Panel, name: str, values: Floats) -> tuple[Finding, ...]:
    """Report a leak if a numeric variable puts nearly all survivors on one side of the defaults.

    A real score, however good, ranks a few defaults among the survivors.
    """
    present = ~np.isnan(values)
    is_default = (panel.outcome == 1) & present
    firms = len(np.unique(panel.firm[is_default]))
    defaults, survivors = np.sort(values[is_default]), values[(panel.outcome == 0) & present]
    if firms < 5 or not len(survivors):
        return ()
    # A few defaults can all rank high by chance, so the fewer they are, the more complete the separation must be.
    # With many defaults, a second test ignores 5% of them, so that a few miscoded ones cannot hide a leak.
    if firms >= 20:
        limits = [(0, _NEARLY_ALL), (len(defaults) // 20, 0.995)]
    elif firms >= 10:
        limits = [(0, 0.99)]
    else:
        limits = [(0, 0.999)]
    for spared, limit in limits:
        share = max(np.mean(survivors < defaults[spared]), np.mean(survivors > defaults[-1 - spared]))
        if share > limit:
            message = (
                f"{subject_of(name)} alone separates the defaults: {percent(share)} of survivors lie on one side of "
                f"{'95% of the defaults' if spared else 'every default'}. Real forecasts hardly ever do that. "
                f"{_CAUSE}"
            )
            return (Finding("leak", name, len(defaults) + len(survivors), message, serious=True, advice=_ADVICE),)
    return ()


def in_labels(panel: Panel, name: str) -> tuple[Finding, ...]:
    """Report a leak if the categories of a text variable separate the defaults from the survivors almost perfectly."""
    if not _separates(OutcomeCounts.of(panel.outcome, panel.labels(name).codes + 1)):
        return ()
    message = f"{subject_of(name)} alone separates the defaults: its values hold either defaults or survivors. {_CAUSE}"
    return (Finding("leak", name, int((panel.outcome >= 0).sum()), message, serious=True, advice=_ADVICE),)


def _separates(counts: OutcomeCounts) -> bool:
    """Whether nearly all defaults are in groups that mostly default, and nearly all survivors are in the others."""
    defaults, survivors = counts.defaults, counts.survivors
    if min(defaults.sum(), survivors.sum()) < 5:
        return False
    risky = defaults > survivors
    return bool(min(defaults[risky].sum() / defaults.sum(), survivors[~risky].sum() / survivors.sum()) > _NEARLY_ALL)


def in_gaps(panel: Panel, name: str, values: Floats) -> tuple[Finding, ...]:
    """Report a variable that is missing much more often, or much less often, for defaults than for survivors."""
    blank = np.isnan(values)
    if not blank.any():
        return ()
    classes = (panel.outcome == 1, panel.outcome == 0)
    rows = np.array([np.count_nonzero(members) for members in classes])
    blanks = np.array([np.count_nonzero(blank & members) for members in classes])
    if not rows.all():
        return ()
    of_defaults, of_survivors = blanks / rows
    pooled = blanks.sum() / rows.sum()
    gap = abs(of_defaults - of_survivors)
    if gap < 0.1 or gap < 3 * np.sqrt(pooled * (1 - pooled) * (1 / rows).sum()):
        return ()
    message = (
        f"{subject_of(name)} is missing for {percent(of_defaults)} of defaults and {percent(of_survivors)} of "
        "survivors. Models that need it are tested on rows that are not typical, and one that tolerates blanks can "
        "learn from them."
    )
    advice = "Find out why the cells are blank, or compare the models without it."
    return (Finding("missingness", name, int(blanks.sum()), message, serious=bool(gap > 0.3), advice=advice),)
