"""The steps of the Data page."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from ...errors import Finding, InputError
from ...models.catalogue import kind_of
from ...models.scores import Scores
from ...panel import account
from ...panel.checks import leaks
from ...panel.checks.panel import check_inputs, check_panel, check_variable
from ...panel.panel import Panel
from .topic import Topic


class DataSteps(Topic):
    def input_findings(self) -> tuple[Finding, ...]:
        """What can be said before any model runs: about the panel, and the variables that the models read."""
        panel, cached, models = self.pipeline.panel(), self.pipeline.cached, self.pipeline.study.models
        outputs = {spec.name for spec in models}
        names = [name for spec in models for name in (*kind_of(spec).needs_of(spec), *spec.variables())]
        names = [name for name in dict.fromkeys(names) if name not in outputs and panel.has(name)]
        findings = list(cached(check_panel, panel))
        # A model that cannot read its input says so itself.
        with suppress(InputError):
            findings += cached(check_inputs, panel, tuple(names))
        for name in names:
            with suppress(InputError):
                findings += cached(check_variable, panel, name)
        return _serious_first(findings)

    def findings(self) -> tuple[Finding, ...]:
        """Every finding, the serious ones first. A leak in a score is not repeated where its input is already named."""
        findings, panel = list(self.input_findings()), self.pipeline.panel()
        leaking = {finding.column for finding in findings if finding.check == "leak"}
        for spec, scores in zip(self.pipeline.study.models, self.pipeline.all_scores(), strict=True):
            if scores.failure is None and leaking.isdisjoint(spec.variables()):
                findings += self.pipeline.cached(_leaks_in_scores, panel, scores)
        return _serious_first(findings)

    def rows(self) -> pd.DataFrame:
        return self.pipeline.cached(_rows, self.pipeline.panel(), self.pipeline.all_scores())

    def by_period(self) -> pd.DataFrame:
        return self.pipeline.cached(account.defaults_by_period, self.pipeline.panel())

    def fields(self) -> pd.DataFrame:
        return self.pipeline.cached(account.field_sources, self.pipeline.panel())

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"rows": self.rows(), "defaults_by_period": self.by_period(), "fields": self.fields()}


def _serious_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    distinct = {finding.message: finding for finding in findings}
    return tuple(sorted(distinct.values(), key=lambda finding: not finding.serious))


def _leaks_in_scores(panel: Panel, scores: Scores) -> tuple[Finding, ...]:
    return leaks.in_values(panel, scores.name, scores.published)


def _rows(panel: Panel, scores: tuple[Scores, ...]) -> pd.DataFrame:
    compared = [model for model in scores if model.failure is None and model.scored]
    return account.account_of_rows(panel, {model.name: ~np.isnan(model.published) for model in compared})
