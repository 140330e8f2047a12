"""Validation schemes, which decide the rows that a fitted model learns from and the rows that it then scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np
from pydantic import Field

from ..arrays import Bools, Ints
from ..errors import InputError, NotApplicable, Remedy
from ..panel.panel import Panel
from ..settings import Settings
from ..stats.significance import ENOUGH_DEFAULTS
from ..words import count
from .known import first_defaults, known_from

Scheme = Literal["walk_forward", "cross_validation", "in_sample"]

FOLDS = 5

_SEED = 1968
_SORTING_COLUMNS = 12


class ValidationSettings(Settings):
    """The study's `[validation]` table, which says how fitted models are tested."""

    scheme: Scheme = "walk_forward"
    first_period: int | str | None = None
    window_years: int | None = Field(default=None, ge=1)

    def scheme_for(self, panel: Panel) -> Scheme:
        """Return the scheme to use on this panel. With a single period, cross-validation replaces a walk-forward."""
        single_period = panel.period.min() == panel.period.max()
        return "cross_validation" if self.scheme == "walk_forward" and single_period else self.scheme


@dataclass(frozen=True, eq=False)
class Split:
    """One fit: it learns from the batches in `train`, and scores the group `test`."""

    label: str
    train: Sequence[int]
    test: int


@dataclass(frozen=True, eq=False)
class Splitter:
    """The splits of a validation scheme, and the part that each row of the panel has in them."""

    scheme: Scheme
    group: Ints
    """The group in which each row is scored, which is its period or its fold."""
    batch: Ints
    """The batch in which each row is learnt from: the period from which its outcome is known, or its fold."""
    splits: tuple[Split, ...]

    def training_rows(self, split: Split) -> Bools:
        return np.isin(self.batch, split.train, kind="table")


def splitter_for(panel: Panel, settings: ValidationSettings) -> Splitter:
    """Return the splits that the settings ask for on this panel."""
    scheme = settings.scheme_for(panel)
    if scheme == "walk_forward":
        return _walk_forward(panel, settings)
    if scheme == "cross_validation":
        fold = _folds(panel)
        splits = (Split(f"Fold {test + 1}", (*range(test), *range(test + 1, FOLDS)), test) for test in range(FOLDS))
        return Splitter(scheme, fold, fold, tuple(splits))
    together = np.zeros(panel.rows, dtype=np.int8)
    return Splitter(scheme, together, together, (Split("All periods", (0,), 0),))


def _walk_forward(panel: Panel, settings: ValidationSettings) -> Splitter:
    known = known_from(panel, panel.horizon_months)
    first = _first_period(panel, settings, known)
    start, last = int(panel.period.min()), int(panel.period.max())
    window = settings.window_years * panel.calendar.periods_per_year if settings.window_years else last - start + 1
    splits = (
        Split(panel.calendar.label(period), range(max(start, period - window + 1), period + 1), period)
        for period in range(max(first, start), last + 1)
    )
    return Splitter("walk_forward", panel.period, known, tuple(splits))


def _first_period(panel: Panel, settings: ValidationSettings, known: Ints) -> int:
    last = int(panel.period.max())
    if settings.first_period is not None:
        first = panel.calendar.parse(settings.first_period)
        if first > last:
            raise InputError(
                f"The first period to score is {settings.first_period}, but the panel ends in "
                f"{panel.calendar.label(last)}, so fitted models would score nothing. Choose an earlier period, "
                "or leave it out.",
                [Remedy("Start when there are enough defaults", {"validation": {"first_period": None}})],
                keys=("validation.first_period",),
            )
        return first
    defaults = first_defaults(panel, known, (panel.outcome == 1) & (known <= last))
    if len(defaults) < ENOUGH_DEFAULTS:
        raise NotApplicable(
            f"By the last period only {count(len(defaults), 'default')} can be learnt from, and a walk-forward "
            f"waits for {ENOUGH_DEFAULTS}.",
            keys=("validation.scheme", "validation.first_period"),
            advice="Choose cross-validation, or set the first period to score.",
        )
    return int(defaults[ENOUGH_DEFAULTS - 1])


def _folds(panel: Panel) -> Ints:
    firms = panel.firm[canonical_order(panel)]
    starts = np.flatnonzero(np.diff(firms, prepend=-1))
    fold_of_firm = np.zeros(len(panel.firm_names), dtype=np.int8)
    fold_of_firm[firms[starts]] = np.random.default_rng(_SEED).permutation(len(starts)) % FOLDS
    return fold_of_firm[panel.firm]


def canonical_order(panel: Panel) -> Ints:
    """Return the rows' positions in an order that does not depend on the file's, so that seeded draws do not either.

    The panel is sorted by firm. But a file that names no firms numbers them as they come, and then only a row's
    values tell it from the others.
    """
    mapped = panel.settings.columns
    if "firm" in mapped:
        return np.arange(panel.rows)
    outcome = {panel.table.find(mapped[field]) for field in ("default", "default_date", "exit_type") if field in mapped}
    numeric = (name for name in panel.table.columns if name not in outcome and panel.table.is_numeric(name))
    keys = [panel.firm_periods.select(panel.table.numbers(name)) for name in islice(numeric, _SORTING_COLUMNS)]
    return np.lexsort([panel.period, *keys])
