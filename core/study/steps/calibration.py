"""The steps of the Calibration page, and the PDs that the Firms page shows."""

import pandas as pd

from ...errors import NotApplicable
from ...evaluation import calibration
from ...evaluation.calibration import Calibration, CalibrationSettings
from ...evaluation.probabilities import Probabilities, probabilities
from ...evaluation.stability import Stability, stability, with_lights
from .topic import Topic, applicable


class CalibrationSteps(Topic):
    @property
    def settings(self) -> CalibrationSettings:
        return self.pipeline.study.calibration

    def probabilities(self, name: str, months: int | None = None) -> Probabilities | NotApplicable:
        """A model's PD for every row of the panel, unknown outcomes included. By default for the study's horizon."""
        panel, scores = self.pipeline.panel(), self.pipeline.scores(name)
        return self.pipeline.cached(probabilities, panel, scores, months or panel.horizon_months, self.settings.remap)

    def tested(self) -> Calibration | NotApplicable:
        sample = self.pipeline.sample()
        if isinstance(sample, NotApplicable):
            return sample
        months = self.settings.horizon_months or sample.panel.horizon_months
        forecasts = tuple(self.probabilities(name, months) for name in sample.names)
        return self.pipeline.cached(calibration.calibrate, sample.panel, forecasts, months, self.settings.grades)

    def by_grade(self, tested: Calibration) -> pd.DataFrame:
        return self.pipeline.cached(calibration.by_grade, tested, self.settings)

    def by_period(self, tested: Calibration, graded: bool = False) -> pd.DataFrame:
        return self.pipeline.cached(calibration.by_period, tested, self.settings, graded)

    def by_horizon(self) -> pd.DataFrame | NotApplicable:
        return self.on_sample(calibration.by_horizon, self.settings.remap)

    def stability_index(self) -> pd.DataFrame | NotApplicable:
        index = _joined(
            [result.index for result in self._stabilities()], "Stability compares periods, and no model scores two."
        )
        if isinstance(index, NotApplicable):
            return index
        return with_lights(index, self.settings.amber_stability, self.settings.red_stability)

    def migration(self) -> pd.DataFrame | NotApplicable:
        moves = [result.migration for result in self._stabilities() if len(result.migration)]
        return _joined(moves, "Migration follows firms for a year, and no model scores periods that far apart.")

    def tables(self) -> dict[str, pd.DataFrame]:
        tested, tables = self.tested(), {}
        if not isinstance(tested, NotApplicable):
            tables = {
                "calibration": tested.table,
                "calibration_by_grade": self.by_grade(tested),
                "calibration_by_period": self.by_period(tested),
                "calibration_by_period_and_grade": self.by_period(tested, graded=True),
            }
        return tables | applicable(
            calibration_by_horizon=self.by_horizon(), stability=self.stability_index(), migration=self.migration()
        )

    def _stabilities(self) -> list[Stability]:
        panel, grades = self.pipeline.panel(), self.settings.grades
        results = [self.pipeline.cached(stability, panel, scores, grades) for scores in self.pipeline.all_scores()]
        return [result for result in results if not isinstance(result, NotApplicable)]


def _joined(tables: list[pd.DataFrame], reason: str) -> pd.DataFrame | NotApplicable:
    return pd.concat(tables, ignore_index=True) if tables else NotApplicable(reason)
