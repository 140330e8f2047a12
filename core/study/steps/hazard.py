"""The steps of the hazard-model lab. Its specifications are the study's hazard models and blends."""

from collections.abc import Iterator

import pandas as pd

from ...errors import NotApplicable
from ...models.catalogue import built_on
from ...models.hazard.alternatives import ExitComparison, LinkComparison, compare_exits, compare_links
from ...models.hazard.diagnostics import ComponentTables, component_tables, correct_predictions
from ...models.hazard.effects import hazard_by_age, marginal_effects
from ...models.hazard.estimation import Estimation, estimate, fits_table
from ...models.hazard.spec import HazardSpec
from .topic import Topic, applicable


class HazardSteps(Topic):
    def specs(self) -> tuple[HazardSpec, ...]:
        return tuple(spec for spec in self.pipeline.study.models if isinstance(spec, HazardSpec))

    def estimation(self, spec: HazardSpec) -> Estimation | NotApplicable:
        pipeline = self.pipeline
        others = built_on(spec, pipeline.study.models)
        return pipeline.cached(estimate, pipeline.panel(), spec, tuple(map(pipeline.scores, others)))

    def estimations(self) -> list[Estimation]:
        """Those of the specifications that could be fitted."""
        return [result for result in map(self.estimation, self.specs()) if isinstance(result, Estimation)]

    def fits(self) -> pd.DataFrame:
        return fits_table((spec, self.estimation(spec)) for spec in self.specs())

    def coefficients(self) -> pd.DataFrame | NotApplicable:
        tables = [estimation.coefficients() for estimation in self.estimations()]
        return pd.concat(tables, ignore_index=True) if tables else NotApplicable("No hazard model has been fitted.")

    def effects(self, estimation: Estimation) -> pd.DataFrame:
        return self.pipeline.cached(marginal_effects, estimation)

    def by_age(self, estimation: Estimation) -> pd.DataFrame | NotApplicable:
        return self.pipeline.cached(hazard_by_age, self.pipeline.panel(), estimation)

    def components(self, estimation: Estimation) -> ComponentTables | NotApplicable:
        return self.pipeline.cached(component_tables, estimation)

    def predictions(self, estimation: Estimation) -> pd.DataFrame:
        return self.pipeline.cached(correct_predictions, estimation)

    def links(self, estimation: Estimation) -> LinkComparison | NotApplicable:
        return self.pipeline.cached(compare_links, estimation)

    def exits(self, estimation: Estimation) -> ExitComparison | NotApplicable:
        return self.pipeline.cached(compare_exits, self.pipeline.panel(), estimation)

    def tables(self) -> dict[str, pd.DataFrame]:
        if not self.specs():
            return {}
        parts: dict[str, list[pd.DataFrame]] = {}
        for estimation in self.estimations():
            for name, table in self._tables_of(estimation):
                if len(table):
                    parts.setdefault(name, []).append(table)
        joined = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
        return applicable(fits=self.fits(), fit_coefficients=self.coefficients()) | joined

    def _tables_of(self, estimation: Estimation) -> Iterator[tuple[str, pd.DataFrame]]:
        """A study with no methods asks for scores and fits only, so it is spared the refits."""
        if estimation.spec.components and isinstance(components := self.components(estimation), ComponentTables):
            yield from (("components", components.eigenvalues), ("component_loadings", components.loadings))
        if not self.pipeline.study.methods:
            return
        yield from (("fit_effects", self.effects(estimation)), ("fit_predictions", self.predictions(estimation)))
        yield from applicable(hazard_by_age=self.by_age(estimation)).items()
        if isinstance(links := self.links(estimation), LinkComparison):
            yield from (("link_fits", links.fits), ("silva_tests", links.silva))
        if isinstance(exits := self.exits(estimation), ExitComparison):
            yield from (("exit_fits", exits.fits), ("exit_coefficients", exits.coefficients))
