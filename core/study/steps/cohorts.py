"""The steps of the intra-cohort analysis."""

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.cohorts import Cohorts, analyse_cohorts
from .topic import Topic


class CohortSteps(Topic):
    def analysis(self) -> Cohorts | NotApplicable:
        """Every ordered pair of models: what the verdict reads."""
        return self.on_sample(analyse_cohorts, self.pipeline.study.cohorts.groups)

    def tables(self) -> dict[str, pd.DataFrame]:
        cohorts = self.analysis()
        if isinstance(cohorts, NotApplicable):
            return {}
        return {"cohort_tests": cohorts.tests, "cohorts": cohorts.cells, "cohort_halves": cohorts.halves(cohorts.cells)}
