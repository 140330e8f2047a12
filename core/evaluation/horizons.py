"""The back-test of the PD curves against the defaults over one to five years, as far as the panel reaches."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.scores import Scores
from ..work import side_by_side
from . import pd_curves
from .calibration import backtest_sample, calibration_in_the_large
from .probabilities import on_curve
from .ratings import ALL
from .sample import Sample


@dataclass(frozen=True, eq=False)
class Horizons:
    """Predicted against observed cumulative default rates, at horizons of one to five years."""

    table: pd.DataFrame
    """A row for each model and horizon, on the rows that all models share and whose outcome is known by then."""
    by_grade: pd.DataFrame
    """A row for each model, grade and year, on all the model's rows with a curve, for as long as each is followed."""


class _ByGrade:
    """One model's rows, grouped by grade. Each call of `add` records the grades' mean PDs for one more year."""

    def __init__(self, scores: Scores, quantiles: int, usable: Bools) -> None:
        grades = scores.graded(quantiles)
        rows = np.flatnonzero(usable & (grades.place >= 0))
        place = grades.place[rows]
        by_label = {label: rows[place == at] for at, label in enumerate(grades.labels)} | {ALL: rows}
        self.model = scores.name
        self.rows = {label: members for label, members in by_label.items() if len(members)}
        self.mean_pds: dict[str, list[float]] = {label: [] for label in self.rows}

    def add(self, pds: Floats) -> None:
        for label, rows in self.rows.items():
            self.mean_pds[label].append(pds[rows].mean())

    def compared_with_outcomes(self, followed: Ints, defaulted: Bools, left: Bools) -> Iterator[dict[str, object]]:
        for label, rows in self.rows.items():
            incidence = pd_curves.cumulative_incidence(followed[rows], defaulted[rows], left[rows])
            for year in np.flatnonzero(incidence["followed"]):
                expected = {
                    "model": self.model,
                    "grade": label,
                    "rows": len(rows),
                    "mean_pd": self.mean_pds[label][year],
                }
                yield expected | {column: values[year] for column, values in incidence.items()}


def by_horizon(sample: Sample, remap: bool, quantiles: int) -> Horizons:
    """Test each model's cumulative PDs over one to five years, overall and by grade.

    The curves are computed once for both tables, and only one year of them is in memory at a time.
    """
    panel, models = sample.panel, sample.models
    followed, defaulted, left = pd_curves.event_times(panel)
    curves = {name: pd_curves.curve(panel, scores, remap) for name, scores in models.items()}
    table, graded = [], {}
    for years in range(1, pd_curves.YEARS + 1):
        points = dict(zip(curves, side_by_side(next, curves.values()), strict=True))
        for name, point in points.items():
            if years == 1:
                graded[name] = _ByGrade(models[name], quantiles, (followed > 0) & ~np.isnan(point.pds))
            graded[name].add(point.pds)
        forecasts = tuple(on_curve(models[name], point.pds, years, remap) for name, point in points.items())
        with suppress(NotApplicable):
            tested = backtest_sample(panel, forecasts, 12 * years)
            for model in tested.models:
                table.append(
                    calibration_in_the_large(model, tested)
                    | {"carried": points[model.name].carried[tested.rows].mean()}
                )
    parts = [part for model in graded.values() for part in model.compared_with_outcomes(followed, defaulted, left)]
    if not table or not parts:
        raise NotApplicable("No model has PDs to test at one to five years.")
    return Horizons(pd.DataFrame(table), pd.DataFrame(parts))
