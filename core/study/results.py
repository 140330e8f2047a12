"""A study run on its files: the one path that the dashboard, the command and the function share."""

from functools import cached_property

import pandas as pd

from ..errors import Finding, InputError
from ..work import stage
from .cache import Cache
from .pipeline import Files, Pipeline
from .steps.agreement import AgreementSteps
from .steps.calibration import CalibrationSteps
from .steps.cohorts import CohortSteps
from .steps.data import DataSteps
from .steps.description import DescriptionSteps
from .steps.discrimination import DiscriminationSteps
from .steps.firms import FirmSteps
from .steps.hazard import HazardSteps
from .steps.information import InformationSteps
from .steps.lending import LendingSteps
from .steps.models import ModelSteps
from .steps.topic import Topic
from .study import Method, Study
from .verdict import Verdict, verdict


class Results(Pipeline):
    """Nothing is computed until it is asked for."""

    def __init__(self, files: Files, study: Study, cache: Cache | None = None) -> None:
        super().__init__(files, study, cache)
        self.data = DataSteps(self)
        self.models = ModelSteps(self)
        self.discrimination = DiscriminationSteps(self)
        self.description = DescriptionSteps(self)
        self.agreement = AgreementSteps(self)
        self.cohorts = CohortSteps(self)
        self.information = InformationSteps(self)
        self.firms = FirmSteps(self)
        self.hazard = HazardSteps(self)
        self.calibration = CalibrationSteps(self)
        self.lending = LendingSteps(self)

    def findings(self) -> tuple[Finding, ...]:
        """About the data and about the models, the serious ones first."""
        return tuple(sorted((*self.data.findings(), *self.models.findings()), key=lambda finding: not finding.serious))

    def verdict(self) -> Verdict:
        return self._verdict

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict(self)

    def require_defaults(self) -> None:
        """The pages show a panel with no defaults, to help mend it. A run that is asked to compare refuses it."""
        for finding in self.data.input_findings():
            if finding.check == "no_defaults" and self.study.methods:
                cure = "To score the panel without testing, set methods = [] in the study."
                raise InputError(f"{finding.message} {cure}", finding.remedies)

    def _topics(self) -> list[tuple[str, Topic, Method | None]]:
        """Each topic in the order of the report, with the method that switches it on."""
        return [
            ("data", self.data, None),
            ("models", self.models, None),
            ("discrimination", self.discrimination, "discrimination"),
            ("description", self.description, "discrimination"),
            ("agreement", self.agreement, "cohorts"),
            ("cohorts", self.cohorts, "cohorts"),
            ("information", self.information, "information"),
            ("firms", self.firms, "calibration"),
            ("hazard", self.hazard, None),
            ("calibration", self.calibration, "calibration"),
            ("lending", self.lending, "lending"),
        ]

    @cached_property
    def tables_by_topic(self) -> dict[str, dict[str, pd.DataFrame]]:
        """Every table of the study's methods."""
        self.require_defaults()
        concluded = self.verdict()
        checks = pd.DataFrame(map(vars, concluded.findings), columns=["check", "column", "rows", "message", "serious"])
        tables = {"verdict": {"verdict": concluded.table(), "checks": checks}}
        for name, topic, method in self._topics():
            if method is None or method in self.study.methods:
                with stage(f"Computing {name}"):
                    tables[name] = topic.tables()
        return tables

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table for tables in self.tables_by_topic.values() for name, table in tables.items()}
