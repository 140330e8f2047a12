"""The steps that describe the sample."""

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.description import Description, describe, exits_by_period
from ...models.catalogue import built_on, kind_of, owner_of
from ...panel.fields import FIELDS
from .topic import Topic, applicable


class DescriptionSteps(Topic):
    def inputs(self) -> tuple[str, ...]:
        """The numbers that the models and the controls read from the panel. Without any, the mapped fields."""
        study, panel = self.pipeline.study, self.pipeline.panel()
        names = [spec.name for spec in study.models]
        read = [
            name
            for spec in study.models
            for name in (*kind_of(spec).needs_of(spec), *spec.variables())
            if not owner_of(name, built_on(spec, study.models))
        ]
        read += [name for name in study.information.controls if not owner_of(name, names)]
        mapped = [name for name in study.columns if FIELDS[name].is_numeric]
        usable = ([name for name in some if panel.has(name) and panel.is_numeric(name)] for some in (read, mapped))
        return tuple(dict.fromkeys(next(filter(None, usable), [])))

    def variables(self) -> Description | NotApplicable:
        return self.pipeline.cached(describe, self.pipeline.panel(), self.inputs(), self.pipeline.all_scores())

    def correlations(self) -> pd.DataFrame | NotApplicable:
        described = self.variables()
        return described if isinstance(described, NotApplicable) else described.correlations

    def exits(self) -> pd.DataFrame | NotApplicable:
        return self.pipeline.cached(exits_by_period, self.pipeline.panel())

    def tables(self) -> dict[str, pd.DataFrame]:
        described, tables = self.variables(), {}
        if isinstance(described, Description):
            tables["description"] = described.summary
            if len(described.differences):
                tables["description_tests"] = described.differences
        return tables | applicable(correlations=self.correlations(), exits=self.exits())
