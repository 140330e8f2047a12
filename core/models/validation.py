"""Which rows a fitted model learns from, and which it then scores. No model knows of this."""

from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np
from pydantic import Field

from ..arrays import Bools, Ints
from ..errors import InputError, NotApplicable, Remedy
from ..panel.checks.defaults import ENOUGH_DEFAULTS
from ..panel.panel import Panel
from ..settings import Settings
from ..words import count

Scheme = Literal["walk_forward", "cross_validation", "in_sample"]

FOLDS = 5

_SEED = 1968
_TELLING_COLUMNS = 12


class ValidationSettings(Settings):
    """How fitted models score."""

    scheme: Scheme = "walk_forward"
    first_period: int | str | None = None
    window_years: int | None = Field(default=None, ge=1)

    def scheme_for(self, panel: Panel) -> Scheme:
        """The scheme in use: a single period has no past to walk from."""
        single_period = panel.period.min() == panel.period.max()
        return "cross_validation" if self.scheme == "walk_forward" and single_period else self.scheme


@dataclass(frozen=True, eq=False)
class Split:
    """One fit: it learns from the groups marked in `learns`, and scores the group `scores`."""

    label: str
    learns: Bools
    scores: int


@dataclass(frozen=True, eq=False)
class Plan:
    """Each row's group (its period or its fold), and the fits that score those groups."""

    scheme: Scheme
    group: Ints
    splits: tuple[Split, ...]


def plan_fits(panel: Panel, settings: ValidationSettings) -> Plan | NotApplicable:
    """The fits that the settings ask for on this panel."""
    scheme = settings.scheme_for(panel)
    if scheme == "walk_forward":
        return _walk_forward(panel, settings)
    if scheme == "cross_validation":
        folds = tuple(Split(f"Fold {fold + 1}", np.arange(FOLDS) != fold, fold) for fold in range(FOLDS))
        return Plan(scheme, _folds(panel), folds)
    return Plan(scheme, np.zeros(panel.rows, dtype=np.int8), (Split("All periods", np.array([True]), 0),))


def _walk_forward(panel: Panel, settings: ValidationSettings) -> Plan | NotApplicable:
    first = _first_period(panel, settings)
    if isinstance(first, NotApplicable):
        return first
    start = int(panel.period.min())
    group = panel.period - start
    has_rows = np.bincount(group) > 0
    periods = start + np.arange(len(has_rows))
    years = np.inf if settings.window_years is None else settings.window_years
    splits = []
    for period in periods[has_rows & (periods >= first)].tolist():
        latest = period - panel.horizon
        learns = (periods <= latest) & (periods > latest - years * panel.calendar.periods_per_year)
        splits.append(Split(panel.calendar.label(period), learns, period - start))
    return Plan("walk_forward", group, tuple(splits))


def _first_period(panel: Panel, settings: ValidationSettings) -> int | NotApplicable:
    last = int(panel.period.max())
    if settings.first_period is not None:
        first = panel.calendar.parse(settings.first_period)
        if first > last:
            raise InputError(
                f"validation.first_period is {settings.first_period}, but the panel ends in "
                f"{panel.calendar.label(last)}, so fitted models would score nothing. Choose an earlier period, "
                "or leave it out.",
                [Remedy("Start when there are enough defaults", {"validation": {"first_period": None}})],
            )
        return first
    defaults = np.flatnonzero(panel.outcome == 1)
    _, earliest = np.unique(panel.firm[defaults], return_index=True)
    known_from = np.sort(panel.period[defaults[earliest]]) + panel.horizon
    known_from = known_from[known_from <= last]
    if len(known_from) < ENOUGH_DEFAULTS:
        return NotApplicable(
            f"By the last period only {count(len(known_from), 'default')} can be learnt from, and a walk-forward "
            f"waits for {ENOUGH_DEFAULTS}. Choose cross-validation (validation.scheme), or set the first period to "
            "score (validation.first_period)."
        )
    return int(known_from[ENOUGH_DEFAULTS - 1])


def _folds(panel: Panel) -> Ints:
    firms = panel.firm[canonical_order(panel)]
    starts = np.flatnonzero(np.diff(firms, prepend=-1))
    fold_of_firm = np.zeros(len(panel.firm_names), dtype=np.int8)
    fold_of_firm[firms[starts]] = np.random.default_rng(_SEED).permutation(len(starts)) % FOLDS
    return fold_of_firm[panel.firm]


def canonical_order(panel: Panel) -> Ints:
    """The rows in an order that owes nothing to the file's, so that seeded draws do not either.

    The panel is sorted by firm. But a file that names no firms numbers them as they come, and then only a row's
    values tell it from the others.
    """
    mapped = panel.settings.columns
    if "firm" in mapped:
        return np.arange(panel.rows)
    outcome = {panel.table.find(mapped[field]) for field in ("default", "default_date", "exit_type") if field in mapped}
    telling = (name for name in panel.table.columns if name not in outcome and panel.table.is_numeric(name))
    keys = [panel.arranged.of(panel.table.numbers(name)) for name in islice(telling, _TELLING_COLUMNS)]
    return np.lexsort([panel.period, *keys])
