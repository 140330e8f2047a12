"""Numbers that seem to stand for "missing", such as -9999. They are pointed out, and never taken out unasked."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from ..arrays import Floats

_NINES = [float("9" * digits + decimals) for digits in range(2, 13) for decimals in ("", ".9", ".99", ".999")]
# Further codes tell one reason for a gap from another: 8888, 7777, 9998.
_FURTHER = [
    float(code + decimals)
    for digits in range(2, 13)
    for code in (*(digit * digits for digit in "678"), *("9" * (digits - 1) + last for last in "678"))
    for decimals in ("", f".{code[-1]}", f".{code[-1] * 2}")
]
_CODES = np.unique([sign * code for code in (*_NINES, *_FURTHER) for sign in (1, -1)])
_NEAREST = 20
_LEAST_APART = 5


@dataclass(frozen=True)
class SuspectedCode:
    value: float
    rows: int
    among_others: bool
    """Whether real values of its size outnumber it."""


def suspected_codes(values: Floats) -> list[SuspectedCode]:
    """Values that look like a code and recur too often for chance, and any that recurs far from all the others."""
    ascending = np.sort(values[np.isfinite(values)])
    firsts, stops = (np.searchsorted(ascending, _CODES, side) for side in ("left", "right"))
    others = np.concatenate([ascending[start:stop] for start, stop in zip([0, *stops], [*firsts, None], strict=True)])
    judged = (
        _judge(float(code), int(rows), others) for code, rows in zip(_CODES, stops - firsts, strict=True) if rows > 1
    )
    return [*filter(None, judged), *_apart(others)]


def _judge(code: float, rows: int, others: Floats) -> SuspectedCode | None:
    """`others` are sorted."""
    low, high = sorted([code / 2, code * 2])
    near = others[np.searchsorted(others, low) : np.searchsorted(others, high, "right")]
    is_nines = abs(code) in _NINES
    if not near.size:
        return SuspectedCode(code, rows, among_others=False) if is_nines or rows > 2 else None
    if 0 < code < 100 and (np.abs(near - code) < 10).any():  # as likely the top of a scale, or an industry
        return None
    firsts = np.flatnonzero(np.append(True, near[1:] != near[:-1]))
    middle = np.searchsorted(firsts, np.searchsorted(near, code))
    around = slice(max(middle - _NEAREST, 0), middle + _NEAREST)
    distinct, counts = near[firsts[around]], np.diff(firsts, append=near.size)[around]
    # A figure that a firm carries from year to year recurs too, but then so do its neighbours.
    if rows < 2 * counts[np.argsort(np.abs(distinct - code))[:_NEAREST]].max():
        return None
    step = next((10.0**-places for places in range(6) if (near.round(places) == near).all()), 1e-6)
    # The Poisson chance of so many rows, were the neighbours spread evenly over the values that can be written, or
    # over the whole numbers, which many firms report among others' decimals.
    whole = np.count_nonzero(near % 1 == 0) if code % 1 == 0 else 0
    chance = gammainc(rows, max(near.size * step, whole) / (high - low))
    return SuspectedCode(code, rows, near.size > rows) if chance < (1e-4 if is_nines else 1e-9) else None


def _apart(values: Floats) -> Iterator[SuspectedCode]:
    """An end of sorted values, if it is ten ranges from the rest, or is a whole number and the only one under 0."""
    for end in values[[0, -1]] if values.size else ():
        rows = int(np.count_nonzero(values == end))
        # No debt, and a PD of 100%, are real however far off they lie.
        if not _LEAST_APART <= rows < values.size or end in (0, 1, 100):
            continue
        rest = values[values != end]
        low, high = float(rest.min()), float(rest.max())
        is_apart = max(low - float(end), float(end) - high) > 10 * (high - low) or (end < 0 <= low and end % 1 == 0)
        if is_apart and np.unique(rest).size >= _NEAREST:
            yield SuspectedCode(float(end), rows, among_others=False)
