"""Freezing a model: its last fit, then its level, its floor and its grades."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from ..arrays import Bools, Floats
from ..errors import InputError, NotApplicable, Remedy
from ..evaluation.score_map import PdMap
from ..models.boosting.learner import BoostingModel
from ..models.boosting.variables import label_of_input
from ..models.catalogue import built_on, kind_of, learner_of, owner_of
from ..models.declaration import ModelSpec
from ..models.fitted import InputTable, Outcome, StorableModel
from ..models.fitting import TrainingData
from ..models.hazard.variables import AGE, BASELINE_AGE
from ..models.inputs import Inputs
from ..models.known import known_from
from ..models.linear import WinsorizedSpec
from ..models.ready_made import ColumnSpec
from ..models.scorecard.model import POINTS_PER_LOG_ODDS, Scorecard
from ..models.scores import Scores
from ..models.scoring import require_runnable
from ..models.structural.distance import falls_back
from ..models.structural.options import BookSpec, MertonSpec
from ..models.validation import ValidationSettings
from ..panel.panel import Panel
from ..stats.ranks import Ranks
from ..version import VERSION
from ..words import percent
from .drift import Magnitude, Profile
from .model import FORMAT, Development, FrozenModel
from .scale import STANDARD_GRADES, FreezeSettings, MasterScale, scale_fault
from .sources import Sources, names_behind, reads_earlier_rows
from .submodels import RatingScores, Submodel, on_rows

_MAX_SHIFT = 50.0


@dataclass(frozen=True, eq=False)
class LastFit:
    """A model before its level, floor and grades are chosen. Choosing them again needs no new fit."""

    model: FrozenModel
    pds: Floats
    """The PD of each row of the panel under this fit."""
    rows: Bools
    """The development rows: those in its periods that have a known outcome and a PD."""
    tested_pds: Floats
    """The PD that each development row had out of sample, and NaN for all other rows."""


def require_freezable(spec: ModelSpec, is_input: bool) -> None:
    """Raise `InputError` if this model cannot be frozen, by itself or as an input of another."""
    kind = kind_of(spec)
    if kind.learner is not None and kind.learner.model_class is None:
        raise InputError(
            f'"{spec.name}" is an estimator of your own, which cannot be frozen, because a model file holds no code. '
            "Freeze a scorecard, a hazard model or boosting on the same covariates."
        )
    if kind.learner is not None:
        try:
            learner_of(spec).check_forecast()
        except NotApplicable as obstacle:
            raise InputError(f'"{spec.name}" cannot be frozen. {obstacle.message}', keys=obstacle.keys) from None
    if isinstance(spec, ColumnSpec) and not is_input:
        raise InputError(
            f'"{spec.name}" is a column of your file, so there is no model to freeze. '
            "Freeze another model, or a blend that has this column as an input."
        )
    if spec.kind == "frozen" and not is_input:
        raise InputError(f'"{spec.name}" is frozen already. Score with its model file, or freeze a fresh fit.')


def fit_last(
    panel: Panel,
    specs: Sequence[ModelSpec],
    scores: Sequence[Scores],
    earlier_models: Sequence[FrozenModel],
    validation: ValidationSettings,
    last_period: int | str | None,
    remap: bool,
) -> LastFit:
    """Fit the last of `specs` once more, together with the models before it, which are those that it is built on.

    `scores` has the study's scores of each, and `earlier_models` the content of each model of the kind `frozen`. As in
    the study, a model learns from the validated scores of the models under it, and not from their last fits.
    """
    by_name = {each.name: each for each in scores}
    own = scores[-1]
    known, in_window = _development_rows(panel, validation, last_period)
    earlier = dict(zip([spec.name for spec in specs if spec.kind == "frozen"], earlier_models, strict=True))
    submodels = []
    for spec in specs:
        if spec.name not in earlier:
            source = Inputs(panel, tuple(by_name[name] for name in built_on(spec, specs)))
            submodels.append(_fit_submodel(spec, source, by_name[spec.name], in_window))

    pd_map = None
    has_own_pd = own.probability is not None and own.probability_months == panel.horizon_months
    if own.failure is not None and submodels[-1].fitted is not None:
        has_own_pd = learner_of(specs[-1]).predicts_default
    # A scorecard's PD must follow from its points, so it is never mapped afresh.
    if not has_own_pd or (remap and not isinstance(submodels[-1].fitted, Scorecard)):
        pd_map = _fit_map(panel, own, known)
    if submodels[-1].fitted is None:
        in_window = known

    variables = _variables(panel, specs, submodels, earlier.values())
    draft = FrozenModel(
        format=FORMAT,
        version=VERSION,
        development=Development(None, None, 0, 0, 0, False, False, "not_fitted", 0, 0, None, None, panel.table.sha256),
        target_rate=None,
        shift=0.0,
        pd_floor=0.0,
        scale=MasterScale.of(STANDARD_GRADES),
        sources=Sources.of(panel, variables),
        needs_history=_needing_history(panel, specs, submodels, earlier),
        profiles={},
        magnitudes=_magnitudes(panel, variables, in_window),
        parts=tuple(submodels),
        pd_map=pd_map,
        earlier_models=earlier,
    )
    # From here on the model is what its file holds, in which maps of ranks are thinned.
    model = FrozenModel.from_json(draft.to_json())
    prediction = model.predict(panel)
    rows = in_window & ~np.isnan(prediction.unfloored_pds)
    if not rows.any():
        raise InputError(f'"{own.name}" scores none of the rows that it would learn from. Choose a later last period.')
    profiles = {
        name: Profile.of(label_of_input(AGE if name == BASELINE_AGE else name), on_rows(column, in_window))
        for name, column in prediction.inputs().items()
    }

    tested_pds = np.full(panel.rows, np.nan)
    if own.failure is None and not own.in_sample:
        tested_pds[known] = model.pds_of(own)[known]
    tested = ~np.isnan(tested_pds)
    development = replace(
        model.development,
        rows=int(rows.sum()),
        defaults=int(panel.outcome[rows].sum()),
        tested_rows=int(tested.sum()),
        tested_defaults=int(panel.outcome[tested].sum()),
        auc=_auc(own.risk[tested], panel.outcome[tested]),
    )
    if any(submodel.fitted is not None for submodel in submodels):
        development = replace(development, validation=validation.scheme_for(panel))
    if panel.has_periods:
        first, last = (panel.calendar.label(period) for period in (panel.period[rows].min(), panel.period[known].max()))
        development = replace(development, first_period=first, last_period=last)
    model = replace(model, profiles=profiles, development=development)
    return LastFit(model, prediction.unfloored_pds, rows, tested_pds)


def master_scale(settings: FreezeSettings, scale_in_use: Mapping[str, float] | None) -> MasterScale:
    """Return the study's master scale, or else that of the rating in use, or else the standard ten grades."""
    grade_pds = settings.grades or scale_in_use or STANDARD_GRADES
    fault = scale_fault(list(grade_pds), list(grade_pds.values()), settings.upper_limits)
    if fault:
        raise InputError(fault, keys=("freeze.grades", "freeze.upper_limits"))
    return MasterScale.of(grade_pds, settings.upper_limits)


def finish(
    panel: Panel,
    fit: LastFit,
    settings: FreezeSettings,
    scale: MasterScale,
    oversampled: bool,
    simulated: bool,
    warnings: tuple[str, ...],
) -> FrozenModel:
    """Give a last fit its level, its floor and its grades."""
    shift = _level_shift(fit.pds[fit.rows], panel.outcome[fit.rows], settings.target_rate, oversampled)
    model = replace(fit.model, target_rate=settings.target_rate, shift=shift, pd_floor=settings.pd_floor, scale=scale)

    card = model.scorecard
    if card is not None:
        card = replace(card, base_points=card.base_points - shift * POINTS_PER_LOG_ODDS)
        model = replace(model, shift=0.0, parts=(*model.parts[:-1], replace(model.parts[-1], fit=card.to_dict())))

    one_year_outcome = panel.outcome_at(12)
    tested = ~np.isnan(fit.tested_pds) & (one_year_outcome >= 0)
    tested_grades = scale.places(model.floored(_shifted(fit.tested_pds[tested], shift)))
    development = replace(
        model.development,
        mean_pd=float(_shifted(fit.pds[fit.rows], shift).mean()),
        oversampled=oversampled,
        simulated=simulated,
        warnings=warnings,
        grade_auc=_auc(tested_grades.astype(np.float64), one_year_outcome[tested]),
    )
    return FrozenModel.from_json(replace(model, development=development).to_json())


def _development_rows(
    panel: Panel, validation: ValidationSettings, last_period: int | str | None
) -> tuple[Bools, Bools]:
    """Return the rows whose outcome may be learnt from, and those of them that are within `window_years`.

    With a last period t, these are the rows from which a walk-forward learns when it scores the period t + H.
    """
    known = panel.outcome >= 0
    if not known.any():
        raise InputError(
            "No row has a known outcome, so a model has nothing to learn from. Map a default flag or a default date.",
            keys=("columns.default", "columns.default_date"),
        )
    keys = ("freeze.last_period",)
    if not panel.has_periods:
        if last_period is not None:
            raise InputError("The panel has no periods, so it has no last period. Leave that out.", keys=keys)
        return known, known
    known_in = known_from(panel, panel.horizon_months)
    last = int(panel.period[known].max())
    if last_period is not None:
        try:
            chosen = panel.calendar.parse(last_period, last=True)
        except InputError as error:
            raise InputError(error.message, keys=keys) from None
        if chosen <= last and panel.period.min() < panel.period.max():
            last = chosen
            known = known & (known_in <= last + panel.horizon)
        if chosen < panel.period.min() or not known.any():
            raise InputError(
                f"The last period to learn from is {last_period}, but no outcome is known by then. The panel starts in "
                f"{panel.calendar.label(panel.period.min())}. Choose a later period, or leave it out.",
                keys=keys,
            )
    if validation.window_years is None:
        return known, known
    window = validation.window_years * panel.calendar.periods_per_year
    return known, known & (known_in > last + panel.horizon - window)


def _fit_submodel(spec: ModelSpec, source: Inputs, scores: Scores, rows: Bools) -> Submodel:
    kind = kind_of(spec)
    options = spec.model_dump(mode="json", exclude_none=True)
    if kind.learner is not None:
        try:
            require_runnable(source, spec)
            fit = TrainingData.read(learner_of(spec), source).fit(rows)
        except NotApplicable as failure:
            raise InputError(f'"{spec.name}" cannot be frozen. {failure.message}', keys=failure.keys) from None
        assert isinstance(fit, StorableModel)
        if isinstance(fit, Scorecard) and not fit.factors:
            raise InputError(
                f'"{spec.name}" cannot be frozen, because none of its candidates predicts default, and every borrower '
                "would get the same PD. Give it other candidates."
            )
        if isinstance(fit, BoostingModel):
            # A file to score should not need the inputs that the ensemble was offered and does not use.
            used = {feature.input: fit.input_types[feature.input] for feature in fit.features}
            fit = replace(fit, input_types=used)
        return Submodel(options, fit=fit.to_dict())
    if scores.failure is not None:
        raise InputError(f'"{spec.name}" cannot be frozen. {scores.failure}', keys=scores.failure_keys)
    if isinstance(spec, ColumnSpec) and not source.model(spec.column) and spec.reads_grades(source.panel):
        return Submodel(options, rating=RatingScores.of(source.panel.labels(spec.column), scores, spec.order))
    if kind.linear is not None and isinstance(spec, WinsorizedSpec):
        clipped = kind.linear.weights if spec.winsorize else kind.linear.capped
        limits = {name: _last_limits(source.panel, name, spec.winsorize, rows) for name in clipped}
        return Submodel(options, limits=limits)
    return Submodel(options)


def _last_limits(panel: Panel, name: str, share: float, rows: Bools) -> tuple[float, float]:
    """Return the limits at which an input is clipped in the last development period that has a value for it."""
    values = panel.values(name)
    finite = np.isfinite(values)
    if not (finite & rows).any():
        raise InputError(f"{label_of_input(name)} is blank in every row to learn from. Choose a later last period.")
    last = panel.period[finite & rows].max()
    low, high = np.quantile(values[finite & (panel.period == last)], [share, 1 - share])
    return float(low), float(high)


def _fit_map(panel: Panel, scores: Scores, rows: Bools) -> PdMap:
    """Fit the map that Calibration uses, which learns from all earlier periods whatever the study's window."""
    outcome = Outcome(np.where(rows, panel.outcome, -1), panel.firm, panel.period)
    try:
        return PdMap.fit(
            InputTable({scores.name: scores.raw_score}, panel.rows), outcome, scores.name, scores.higher_is
        )
    except NotApplicable as failure:
        raise InputError(f'"{scores.name}" cannot be frozen. {failure.message}') from None


def _panel_variables(submodel: Submodel, names: Iterable[str], specs: Sequence[ModelSpec]) -> list[str]:
    """Return those of `names` that this submodel reads from the panel, and not from another model."""
    models = built_on(submodel.spec, specs)
    return [name for name in names if owner_of(name, models) is None]


def _variables(
    panel: Panel, specs: Sequence[ModelSpec], submodels: Sequence[Submodel], earlier_models: Iterable[FrozenModel]
) -> list[str]:
    """Return every field, ratio and column of the panel that the models read."""
    variables = []
    for submodel in submodels:
        for names in submodel.variables().values():
            variables += _panel_variables(submodel, names, specs)
        if isinstance(submodel.spec, MertonSpec):
            variables += [name for name in _optional_fields(submodel.spec) if not panel.missing_fields([name])]
    for model in earlier_models:
        settings = model.sources.settings
        variables += filter(panel.has, [*settings.columns, *settings.constants, *model.sources.own_columns])
    return list(dict.fromkeys(variables))


def _optional_fields(spec: MertonSpec) -> list[str]:
    """Return the fields that a structural model uses if the panel has them."""
    fields = []
    if isinstance(spec, BookSpec) and spec.dividends:
        fields += ["dividends", "total_liabilities"]
    if falls_back(spec):
        fields += ["market_equity", "equity_volatility"]
    return fields


def _needing_history(
    panel: Panel, specs: Sequence[ModelSpec], submodels: Sequence[Submodel], earlier_models: Mapping[str, FrozenModel]
) -> tuple[str, ...]:
    found = [name for name, model in earlier_models.items() if model.needs_history]
    for submodel in submodels:
        spec = submodel.spec
        for name, variables in submodel.variables().items():
            is_change = name not in variables and name.endswith((":growth", ":change"))
            if is_change or reads_earlier_rows(panel, _panel_variables(submodel, variables, specs)):
                found.append(name)
        looks_back = isinstance(spec, MertonSpec) and (falls_back(spec) or spec.drift == "asset_return")
        if looks_back or spec.kind in ("hannan_hanweck", "merton_book"):
            found.append(spec.name)
    return tuple(dict.fromkeys(found))


def _magnitudes(panel: Panel, variables: Iterable[str], rows: Bools) -> dict[str, Magnitude]:
    magnitudes = {}
    for name in names_behind(panel, variables):
        if panel.resolver.column(name) and panel.is_numeric(name):
            magnitude = Magnitude.of(panel.values(name)[rows])
            if magnitude is not None:
                magnitudes[name] = magnitude
    return magnitudes


def _level_shift(pds: Floats, outcome: np.ndarray, target: float | None, oversampled: bool) -> float:
    """Return the constant to add to every log-odds, given the development rows' PDs and outcomes."""
    from scipy.optimize import brentq

    keys = ("freeze.target_rate",)
    rate = float(outcome.mean())
    if target is None:
        if oversampled:
            raise InputError(
                f"The file seems to be a sample, whose default rate of {percent(rate)} is not that of the book, so its "
                "PDs would be at the wrong level. Give the long-run default rate, or say that it is no sample.",
                keys=(*keys, "data.oversampled"),
            )
        return 0.0
    if oversampled:
        if not 0 < rate < 1:
            raise InputError("The level cannot be set, because the rows to learn from lack defaults or survivors.")
        return float(logit(target) - logit(rate))

    def excess(shift: float) -> float:
        return float(_shifted(pds, shift).mean()) - target

    if not excess(-_MAX_SHIFT) < 0 < excess(_MAX_SHIFT):
        raise InputError(
            f"No level gives a mean PD of {percent(target)}, because too many of the model's own PDs are exactly 0% or "
            "100%. Map its score to a PD afresh, as Calibration can.",
            [Remedy("Map scores to PDs afresh", {"calibration": {"remap": True}})],
            keys=(*keys, "calibration.remap"),
        )
    return float(brentq(excess, -_MAX_SHIFT, _MAX_SHIFT, xtol=1e-13))


def _shifted(pds: Floats, shift: float) -> Floats:
    shifted: Floats = expit(logit(pds) + shift)
    return shifted


def _auc(risk: Floats, outcome: np.ndarray) -> float | None:
    """Return the AUC, in which ties count half, or None without both defaults and survivors."""
    defaulted = outcome == 1
    defaults, survivors = int(defaulted.sum()), int((~defaulted).sum())
    if not defaults or not survivors:
        return None
    mean_rank = float(Ranks.of(risk).doubled[defaulted].mean()) / 2
    return 1 - (mean_rank - (defaults + 1) / 2) / survivors
