"""The steps of the agreement between models."""

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.agreement import Agreement, agreement, mean_scores
from .topic import Topic, applicable


class AgreementSteps(Topic):
    def between_models(self, pairwise: bool = False) -> Agreement | NotApplicable:
        return self.on_sample(agreement, pairwise)

    def mean_scores(self) -> pd.DataFrame | NotApplicable:
        return self.on_sample(mean_scores)

    def tables(self) -> dict[str, pd.DataFrame]:
        views = [view for view in map(self.between_models, (False, True)) if isinstance(view, Agreement)]
        tables = applicable(mean_scores=self.mean_scores())
        if views:
            tables["agreement"] = pd.concat([view.table for view in views], ignore_index=True)
            tables["agreement_quartiles"] = pd.concat([view.quartiles for view in views], ignore_index=True)
        return tables
