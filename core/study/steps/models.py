"""The steps of the Models page."""

import pandas as pd

from ...errors import Finding
from ...models import tables
from ...models.catalogue import kind_of
from ...models.coverage import coverage
from ...models.lineup import removing
from ...models.offers import Offer, offers
from ..sentences import models as sentences
from .topic import Topic


class ModelSteps(Topic):
    def offers(self) -> tuple[Offer, ...]:
        return self.pipeline.cached(offers, self.pipeline.panel())

    def outputs(self, user: str | None = None) -> tuple[str, ...]:
        """The scores and by-products of models that the model `user`, or a new one, may take as inputs."""
        models = removing(self.pipeline.study.models, [user] if user else [])
        by_products = (f"{spec.name}.{output}" for spec in models for output in kind_of(spec).outputs)
        return (*(spec.name for spec in models), *by_products)

    def coverage(self) -> pd.DataFrame:
        return self.pipeline.cached(coverage, self.pipeline.panel(), self.pipeline.all_scores())

    def zones(self, name: str) -> pd.DataFrame:
        return self.pipeline.cached(tables.zones_table, self.pipeline.panel(), (self.pipeline.scores(name),))

    def findings(self) -> tuple[Finding, ...]:
        """What a reader of the results should know about the models, for the checks and the verdict."""
        cautions, covered = sentences.cautions(self.pipeline.all_scores()), self.coverage()
        return (*cautions, *sentences.shrinkage(covered), *sentences.shared_shrinkage(covered))

    def tables(self) -> dict[str, pd.DataFrame]:
        panel, models = self.pipeline.panel(), self.pipeline.all_scores()
        others = {
            "probabilities": tables.probabilities_table(panel, models),
            "coverage": self.coverage(),
            "unscored": tables.unscored_table(models),
            "stand_ins": tables.stand_ins_table(models),
            "zones": tables.zones_table(panel, models),
            "windows": tables.windows_table(models),
            "window_coefficients": tables.coefficients_table(models),
            "importances": tables.importances_table(models),
        }
        filled = {name: table for name, table in others.items() if len(table)}
        return {"scores": tables.scores_table(panel, models)} | filled
