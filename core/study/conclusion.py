"""Every decision that the verdict, the deck and the report state, made once and held as data.

`conclusion` is the entry point. The sentences in `core.topics` only format its fields.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from ..errors import Finding, NotApplicable, attempt
from ..evaluation.calibration import PROVEN_WRONG, SUSPECT, LevelStatus, ObservedOverExpected
from ..evaluation.cohorts import analyse_cohorts
from ..evaluation.decision import Decision
from ..evaluation.evidence import AucGapEvidence
from ..evaluation.mix import Mix
from ..evaluation.ratings import AucFall, BacktestFaults
from ..evaluation.weak_spots import WeakSpot, proven
from ..stats.significance import ENOUGH_DEFAULTS
from .pipeline import Pipeline
from .steps import calibration, comparison, portfolio, ratings
from .steps.economic_value import EconomicValue, economic_value
from .steps.findings import all_findings, is_oversampled, open_findings
from .study import Method

Part = TypeVar("Part")

PdStatus = Literal["all_wrong", "some_wrong", "in_doubt", "no_fault", "too_few_years"]
MoneyConflictKind = Literal["measures_disagree", "auc_tied", "auc_behind", "no_switch", "no_saving"]


@dataclass(frozen=True)
class GradeStability:
    """How much the distribution of firms over one model's grades has changed, by the population stability index."""

    shifts: int
    """The number of periods with an amber or red index against the period before."""
    drifted: bool
    """Whether the last period has an amber or red index against the first."""
    light: str


@dataclass(frozen=True)
class Repricing:
    """What is wrong with the recommended model's own PDs. At least one of the two fields is set."""

    mean_pd: LevelStatus | None
    red_grades: tuple[str, ...]


@dataclass(frozen=True)
class MoneyConflict:
    """A way in which the money and the ranking point to different models."""

    kind: MoneyConflictKind
    model: str
    """The model that is proven ahead in money. For `no_saving`, it is the recommended one, which is behind."""
    measures: tuple[str, ...]
    """The measures of money whose gap is proven."""
    higher_auc: str


@dataclass(frozen=True)
class Conclusion:
    """What a study has found.

    `adding`, `mix`, `levels` and `value` are None if their method is off or nothing can be concluded. If their step
    cannot run on these data, they hold its reason.
    """

    decision: Decision
    evidence: AucGapEvidence | None = None
    """None if no model was tested. `untested` then says why, unless the study asks for no method."""
    untested: NotApplicable | None = None
    findings: tuple[Finding, ...] = ()
    """The findings that the analyst has not accepted."""
    accepted: tuple[Finding, ...] = ()
    oversampled: bool = False
    """Whether the file's default rate is not the book's. The conclusion then holds no money and no test of PDs."""
    adding: tuple[str, ...] | NotApplicable | None = None
    """The models that are proven to add information to the recommended one, both pooled and within periods."""
    adding_only_pooled: tuple[str, ...] = ()
    """The models that add information to the recommended one with all periods pooled, but not within periods."""
    mix: Mix | NotApplicable | None = None
    levels: Mapping[str, ObservedOverExpected] | NotApplicable | None = None
    """Each model's observed over expected defaults, at the study's horizon and on its own PDs if it has any."""
    value: EconomicValue | NotApplicable | None = None
    rating_faults: Mapping[str, BacktestFaults] = field(default_factory=dict)
    """The back-test of each model that has grades of its own with one-year PDs."""
    stability: Mapping[str, GradeStability] = field(default_factory=dict)
    auc_falls: Mapping[str, AucFall] = field(default_factory=dict)
    weak_spots: tuple[WeakSpot, ...] = ()
    """The groups of firms in which the model in use is proven to understate the risk."""

    @property
    def all_levels(self) -> Mapping[str, ObservedOverExpected]:
        """`levels`, or an empty mapping if there are none."""
        return self.levels if isinstance(self.levels, Mapping) else {}

    @property
    def reviewed_levels(self) -> list[ObservedOverExpected]:
        """Observed over expected defaults for the model in use and the recommended model, if they have PDs."""
        if not self.all_levels:
            return []
        return [self.all_levels[name] for name in self.decision.models_to_review if name in self.all_levels]

    @property
    def reviewed_auc_falls(self) -> list[AucFall]:
        """The proven falls in the AUC of the incumbent and of the recommended model."""
        if not self.auc_falls:
            return []
        return [self.auc_falls[name] for name in self.decision.models_to_review if name in self.auc_falls]

    @property
    def pd_status(self) -> PdStatus:
        """Whether the PDs in `reviewed_levels` are right, taken together."""
        levels = self.reviewed_levels
        if all(level.status in PROVEN_WRONG for level in levels):
            return "all_wrong"
        if any(level.needs_recalibration for level in levels):
            return "some_wrong"
        if any(level.status in SUSPECT for level in levels):
            return "in_doubt"
        return "no_fault" if all(level.tested_by_year for level in levels) else "too_few_years"

    def red_grades(self, model: str) -> tuple[str, ...]:
        """The model's own grades in which its own PD is clearly too low."""
        if model in self.rating_faults:
            return self.rating_faults[model].red_grades
        level = self.all_levels.get(model)
        if level and level.own_grades and not level.mapped:
            return level.red_grades
        return ()

    @property
    def repricing(self) -> Repricing | None:
        """The change that the recommended model's own PDs need, whatever its ranking."""
        if not self.decision.conclusive:
            return None
        model = self.decision.recommended
        red_grades = self.red_grades(model)
        level = self.all_levels.get(model)
        mean_pd: LevelStatus | None = None
        if level and level.source == "own":
            # A level that is only suspect calls for no action, but it must not be hidden behind a red grade.
            if level.status in PROVEN_WRONG or (level.status == "looks_too_high" and red_grades):
                mean_pd = level.status
        elif model in self.rating_faults:
            mean_pd = self.rating_faults[model].mean_pd
        return Repricing(mean_pd, red_grades) if mean_pd or red_grades else None

    @property
    def model_for_backtest(self) -> str | None:
        """The model whose table of grades the committee sees. A model with a fault is preferred, and then the
        incumbent.
        """
        if self.evidence is None:
            return None
        candidates = [*self.decision.models_to_review, *self.rating_faults]
        if self.decision.incumbent is None:
            candidates = [*self.rating_faults, *candidates]
        reviewed = self.decision.models_to_review
        with_red_grades = [name for name in reviewed if self.red_grades(name)]
        miscalibrated = [level.model for level in self.reviewed_levels if level.needs_recalibration]
        tested = [name for name in candidates if name in self.rating_faults or name in self.all_levels]
        return [*with_red_grades, *miscalibrated, *tested, *candidates][0]

    @property
    def money_conflict(self) -> MoneyConflict | None:
        """How the money contradicts the ranking, if it does. Models that are scored in sample are not judged."""
        pair = self.decision.pair
        if not isinstance(self.value, EconomicValue) or self.evidence is None or pair is None:
            return None
        if self.evidence.pooled.in_sample.intersection(pair):
            return None
        challenger, incumbent = pair
        proven_gaps = self.value.proven_for(challenger)
        measures = tuple(dict.fromkeys(measure for measure, _ in proven_gaps))
        ahead = {challenger if gap.estimate > 0 else incumbent for _, gap in proven_gaps}
        auc_gap = self.evidence.pooled.gap(challenger, incumbent)
        higher_auc = challenger if auc_gap.estimate > 0 else incumbent
        if len(ahead) > 1:
            return MoneyConflict("measures_disagree", challenger, measures, higher_auc)
        if ahead and not auc_gap.real:
            return MoneyConflict("auc_tied", ahead.pop(), measures, higher_auc)
        if ahead - {higher_auc}:
            return MoneyConflict("auc_behind", ahead.pop(), measures, higher_auc)
        if challenger in ahead and self.decision.recommendation == "keep":
            return MoneyConflict("no_switch", challenger, measures, higher_auc)
        saving = self.value.saving
        avoids_less = self.value.has_cut_off and saving.avoided.estimate < 0
        if self.decision.recommendation in ("switch", "combine") and avoids_less:
            return MoneyConflict("no_saving", saving.model, measures, higher_auc)
        return None


def conclusion(pipeline: Pipeline) -> Conclusion:
    """The study's conclusion. If no model can be tested, its decision is `untested`."""
    return pipeline.once(_conclude)


def _conclude(pipeline: Pipeline) -> Conclusion:
    findings = all_findings(pipeline)
    untested = Conclusion(
        Decision("untested"),
        findings=open_findings(pipeline, findings),
        accepted=tuple(filter(pipeline.study.verdict.accepts, findings)),
        oversampled=is_oversampled(pipeline),
    )
    if not pipeline.study.methods:
        return untested
    decision = attempt(comparison.decision, pipeline)
    if isinstance(decision, NotApplicable):
        return replace(untested, untested=decision)

    def part(method: Method, step: Callable[[Pipeline], Part]) -> Part | NotApplicable | None:
        if decision.conclusive and method in pipeline.study.methods:
            return attempt(step, pipeline)
        return None

    found = replace(untested, decision=decision, evidence=comparison.evidence(pipeline))
    if decision.pair:
        found = replace(found, adding=part("cohorts", _adding), mix=part("mix", comparison.mix))
    if isinstance(found.adding, tuple):
        found = replace(found, adding_only_pooled=_adding_only_pooled(pipeline))
    if {"calibration", "ratings"} & set(pipeline.study.methods):
        found = replace(found, stability=_stability(pipeline), auc_falls=ratings.auc_falls(pipeline))
    if decision.conclusive and "portfolio" in pipeline.study.methods:
        found = replace(found, weak_spots=_weak_spots(pipeline, decision.incumbent))
    if found.oversampled:
        return replace(found, levels=part("calibration", _withheld), value=part("lending", _withheld))
    return replace(
        found,
        levels=part("calibration", _levels),
        value=part("lending", economic_value),
        rating_faults=ratings.faults_of_ratings(pipeline),
    )


def _weak_spots(pipeline: Pipeline, incumbent: str | None) -> tuple[WeakSpot, ...]:
    """A weak spot compares firms with the same score, so it needs no PD level and holds on oversampled data too."""
    if incumbent:
        with suppress(NotApplicable):
            return proven(portfolio.groups(pipeline, incumbent))
    return ()


def _withheld(pipeline: Pipeline) -> NotApplicable:
    verb = "are" if pipeline.study.data.oversampled else "seem to be"
    return NotApplicable(f"Defaults {verb} oversampled or weighted, so this file's default rate is not the book's.")


def _adding(pipeline: Pipeline) -> tuple[str, ...]:
    cohorts = pipeline.on_sample(analyse_cohorts, pipeline.study.cohorts.groups)
    decision = comparison.decision(pipeline)
    if cohorts.tests.loc[cohorts.tests["first"] == decision.recommended, "z_cluster"].isna().all():
        raise NotApplicable(f"No other model varies among the firms that {decision.recommended} does not separate.")
    return tuple(name for name in cohorts.adding_to(decision.recommended) if name in decision.ranking)


def _adding_only_pooled(pipeline: Pipeline) -> tuple[str, ...]:
    cohorts = pipeline.on_sample(analyse_cohorts, pipeline.study.cohorts.groups)
    decision = comparison.decision(pipeline)
    return tuple(name for name in cohorts.adding_only_pooled(decision.recommended) if name in decision.ranking)


def _levels(pipeline: Pipeline) -> dict[str, ObservedOverExpected]:
    if calibration.backtest(calibration.in_verdict_view(pipeline)).too_few_defaults:
        raise NotApplicable(f"Fewer than {ENOUGH_DEFAULTS} firms default among the rows that have PDs.")
    decision = comparison.decision(pipeline)
    levels = calibration.verdict_levels(pipeline)
    if levels.keys().isdisjoint(decision.models_to_review):
        raise NotApplicable(
            f"{decision.recommended} has no PDs of its own, and there are too few periods to learn them from."
        )
    return levels


def _stability(pipeline: Pipeline) -> dict[str, GradeStability]:
    stability = {}
    for model in comparison.ranking(pipeline):
        with suppress(NotApplicable):
            index = calibration.stability_of(pipeline, model)
            shifts = list(index.loc[index["light"] != "green", "light"])
            drift = index["light_since_first"].iloc[-1]
            worst = next(light for light in ("red", "amber", "green") if light in (drift, *shifts))
            stability[model] = GradeStability(len(shifts), drift != "green", worst)
    return stability
