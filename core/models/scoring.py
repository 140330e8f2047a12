"""Scoring a panel with one model, with an account of the rows that get no score."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, NotApplicable, attempt
from ..panel.fields import FIELDS, label_of, phrase_of
from ..panel.panel import Panel
from ..settings import nearest
from ..words import listing, quoted
from .catalogue import kind_of, learner_of
from .declaration import ModelOutput, ModelSpec
from .estimator import Estimator
from .fitting import fit_and_score
from .inputs import LOOK_BACK, Inputs, StoredModel
from .scores import Scores
from .validation import ValidationSettings, splitter_for


def score(
    panel: Panel,
    spec: ModelSpec,
    validation: ValidationSettings | None = None,
    others: tuple[Scores, ...] = (),
    estimator: Estimator | None = None,
    stored_model: StoredModel | None = None,
) -> Scores:
    """Score every row of the panel. `others` are the scores of the models that this one takes as inputs.

    A model that cannot run gives `Scores` with a `failure`. Only a name that is nowhere in the panel raises
    `InputError`, as that is a mistake in the study and not a lack of data.
    """
    kind = kind_of(spec)
    inputs = Inputs(panel, others, estimator, stored_model)
    _check_names(inputs, spec)
    try:
        require_runnable(inputs, spec)
        if kind.score is None:
            return _fitted(inputs, spec, validation or ValidationSettings())
        output = kind.score(inputs, spec)
        if inputs.has_refitted_models:
            output = replace(output, rescore=partial(_rescore_on_refitted_models, inputs, spec))
        return _scores(inputs, spec, output, {})
    except NotApplicable as failure:
        return _failed(panel, spec, failure)


def require_runnable(inputs: Inputs, spec: ModelSpec) -> None:
    """Raise `NotApplicable`, with all the reasons, if it is clear beforehand that the model cannot run here."""
    failed = [scores.name for scores in inputs.others if scores.failure]
    if failed:
        raise NotApplicable(f"It is built on {quoted(failed)}, which could not run.")
    kind = kind_of(spec)
    lacking = _lacking(inputs, spec)
    reasons = [f"It lacks {listing(map(phrase_of, lacking), most=len(lacking))}."] if lacking else []
    keys = tuple(f"columns.{field}" for field in lacking)
    advice = ["Map what it lacks."] if lacking else []
    if kind.learner and not inputs.panel.has_outcome:
        reasons.append("It learns from defaults, and the panel has no outcome.")
        advice.append("Map a default flag or a default date.")
    if all(map(inputs.has, spec.variables())):
        try:
            kind.check(inputs, spec)
        except NotApplicable as obstacle:
            reasons.append(obstacle.reason)
            advice.append(obstacle.advice)
            keys += obstacle.keys
    if reasons:
        raise NotApplicable(" ".join(reasons), keys=keys, advice=" ".join(filter(None, advice)))


def why_not(panel: Panel, spec: ModelSpec) -> str | None:
    """Return why a model that is built on no other cannot run here, without the advice to map fields, or None."""
    obstacle = attempt(require_runnable, Inputs(panel), spec)
    return obstacle.reason if obstacle else None


def _lacking(inputs: Inputs, spec: ModelSpec) -> tuple[str, ...]:
    """Return the fields to map. A variable that the analyst picked may be any column, but a kind's needs may not."""
    picked = spec.variables()
    absent = [name for name in picked if not inputs.has(name) and not inputs.model(name)]
    return inputs.panel.missing_fields(
        [*(name for name in kind_of(spec).needs_of(spec) if name not in picked), *absent]
    )


def _check_names(inputs: Inputs, spec: ModelSpec) -> None:
    for name in spec.variables():
        owner = inputs.model(name)
        if inputs.has(name) or name in FIELDS or (owner and owner.failure):
            continue
        if owner:
            outputs = [*owner.outputs, *(["probability"] if owner.probability is not None else [])]
            cure = f"Use {listing([owner.name, *(f'{owner.name}.{output}' for output in outputs)], 'or')}."
            raise InputError(f'The model "{spec.name}" uses "{name}", but "{owner.name}" has no such output. {cure}')
        raise InputError(
            f'The model "{spec.name}" uses "{name}", which is no column of the file, field, ratio or other model.'
            f"{nearest(name, inputs.panel.variables())} Correct the name, or remove the model."
        )


def _fitted(inputs: Inputs, spec: ModelSpec, validation: ValidationSettings) -> Scores:
    learner = learner_of(spec, inputs.estimator)
    splitter = splitter_for(inputs.panel, validation)
    if splitter.scheme == "walk_forward":
        learner.check_forecast()
    fitting = fit_and_score(learner, inputs, splitter)
    scores = _scores(inputs, spec, fitting.output, fitting.unplanned)
    failures = [window for window in fitting.windows if window.failure]
    # The last window has the most rows, so its reason is the least likely to be a mere shortage of them.
    if scores.failure and failures:
        scores = replace(scores, failure=failures[-1].failure, failure_advice=failures[-1].advice)
    in_sample = splitter.scheme == "in_sample"
    return replace(scores, in_sample=in_sample, windows=fitting.windows, remedies=fitting.remedies)


def _rescore_on_refitted_models(inputs: Inputs, spec: ModelSpec, period: int, rows: Ints) -> Floats:
    """Score these rows with a model that is not fitted itself, holding the models under it at one period's fit."""
    scoring_function = kind_of(spec).score
    assert scoring_function is not None
    return scoring_function(inputs.under_fits_of(period, rows), spec).raw_score[rows]


def _scores(inputs: Inputs, spec: ModelSpec, output: ModelOutput, unplanned: Mapping[str, Bools]) -> Scores:
    """Complete a model's output. `unplanned` holds the rows that it was never meant to score, keyed by the reason."""
    kind = kind_of(spec)
    needs = kind.needs_of(spec)
    unscored = count_by_reason(output.raw_score, unplanned.items(), missing(inputs, needs), output.gaps.items())
    failure = None
    if sum(unscored.values()) == inputs.panel.rows:
        reasons = [reason for reason in unscored if reason not in unplanned]
        failure = f"It could score no row. The commonest reason: {max(reasons, key=unscored.__getitem__)}."
    reads = (*needs, *(kind.reads(inputs, spec) if kind.reads else ()))
    return Scores(
        name=spec.name,
        raw_score=output.raw_score,
        higher_is=output.higher_is or kind.direction_of(spec),
        kind=spec.kind,
        probability=output.probability,
        probability_months=None if output.probability is None else output.probability_months,
        is_probability=output.is_probability,
        in_sample=any(scores.in_sample for scores in inputs.others),
        outputs=output.outputs,
        stand_ins=tuple(dict.fromkeys([*inputs.stand_ins(reads), *output.stand_ins])),
        unscored=unscored,
        failure=failure,
        grades=output.grades,
        findings=output.findings,
        explain=output.explain,
        rescore=output.rescore,
    )


def _failed(panel: Panel, spec: ModelSpec, failure: NotApplicable) -> Scores:
    nothing = np.broadcast_to(np.nan, panel.rows)
    scores = Scores(spec.name, nothing, kind_of(spec).direction_of(spec), spec.kind)
    return replace(
        scores,
        failure=failure.reason,
        failure_advice=failure.advice,
        remedies=failure.remedies,
        failure_keys=failure.keys,
    )


Reasons = Iterable[tuple[str, Bools]]
"""Pairs of a reason for having no score, and the mask of the rows to which it applies."""


def count_by_reason(raw_score: Floats, *sources: Reasons) -> dict[str, int]:
    """Count each row without a score under the first reason that applies to it.

    The reasons are computed lazily, and only until every such row has one.
    """
    left = np.isnan(raw_score)
    counts: dict[str, int] = {}
    reasons = chain(*sources, [("Its inputs are infinite", left)])
    while left.any():
        reason, rows = next(reasons)
        if found := int(np.count_nonzero(left & rows)):
            counts[reason] = counts.get(reason, 0) + found
            left = left & ~rows
    return counts


def missing(inputs: Inputs, names: Iterable[str]) -> Iterator[tuple[str, Bools]]:
    """Yield the reasons why rows lack the named inputs. A blank ratio is traced back to the field that causes it."""
    panel = inputs.panel
    for name in names:
        if inputs.model(name):
            yield f"{name} has no score", np.isnan(inputs.values(name))
        elif not panel.is_numeric(name):
            yield f"{label_of(name)} is missing", panel.labels(name).codes < 0
        elif (blank := np.isnan(panel.values(name))).any():
            for source in reversed(list(panel.resolver.sources(name))):
                yield _why_blank(panel, source), blank & np.isnan(panel.values(source))


def _why_blank(panel: Panel, name: str) -> str:
    """Return why a variable is blank in rows that have everything that it is built from."""
    label = label_of(name)
    if panel.resolver.column(name):
        return f"{label} is missing"
    if name in LOOK_BACK:
        return "The firm has no net income for the year before"
    if list(panel.resolver.sources(name)) == [name]:
        return f"{label} has too few values in its series"
    if name == "nimtaavg" and panel.sums_flows:
        return "The firm has under four quarters of history"
    return f"{label} is not defined, as a value in it is zero or negative"
