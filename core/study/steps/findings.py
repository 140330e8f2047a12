"""Every finding about the data, the models and the study, and which of them the analyst has accepted."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ...checks import leaks
from ...checks.panel import check_inputs, check_panel, check_variable, fold_odd_rows
from ...errors import Finding, InputError, NotApplicable, Remedy
from ...evaluation.discrimination import discriminate
from ...models.catalogue import kind_of
from ...models.coverage import cautions, coverage, shared_shrinkage, shrinkage
from ...models.declaration import ModelSpec
from ...models.ready_made import ColumnSpec
from ...models.scores import Scores
from ...panel.panel import Panel
from ...settings import nearest
from ...words import fixed, quoted
from ..pipeline import Pipeline

_CLEAR_INCUMBENT = (Remedy("Mark no model as in use", {"verdict": {"incumbent": None}}),)
_INCUMBENT_KEYS = ("verdict.incumbent",)
_SIZE_IN_CURRENCY = "ohlson_size"
"""The one input that depends on the money unit. A doubt about the unit matters only if a model can use it."""


def input_findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """The findings about the panel and the variables that the models read. No model has to run for these."""
    panel = pipeline.panel()
    models = pipeline.study.models
    outputs = {spec.name for spec in models}
    read = [(spec.name, name) for spec in models for name in (*kind_of(spec).needs_of(spec), *spec.variables())]
    # A model that is named after its own column reads that column, and not another model's scores.
    names = list(dict.fromkeys(name for by, name in read if (name == by or name not in outputs) and panel.has(name)))
    if not any(_uses_size_in_currency(panel, spec) for spec in models):
        names = [name for name in names if name != _SIZE_IN_CURRENCY]
    graded = {spec.column for spec in models if isinstance(spec, ColumnSpec) and spec.reads_grades(panel)}
    graded = {name for name in graded.intersection(names) if panel.resolver.column(name)}
    found = list(pipeline.cached(check_panel, panel))
    # A model that cannot read its input says so itself.
    with suppress(InputError):
        found += pipeline.cached(check_inputs, panel, tuple(name for name in names if name not in graded))
    for name in names:
        with suppress(InputError):
            found += pipeline.cached(leaks.in_labels if name in graded else check_variable, panel, name)
    return _serious_first(fold_odd_rows(found, panel.rows))


def _uses_size_in_currency(panel: Panel, spec: ModelSpec) -> bool:
    """Whether the model reads Ohlson's measure of size, and has the other fields that it needs in order to run."""
    needs = kind_of(spec).needs_of(spec)
    return _SIZE_IN_CURRENCY in (*needs, *spec.variables()) and all(map(panel.has, needs))


def data_findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """Findings on the inputs, and leaks in the scores. A leak is not repeated where the score's input is named."""
    found = list(input_findings(pipeline))
    leaking = {finding.column for finding in found if finding.check == "leak"}
    for spec, scores in zip(pipeline.study.models, pipeline.all_scores(), strict=True):
        if scores.failure is None and leaking.isdisjoint(spec.variables()):
            found += pipeline.cached(_leaks_in_scores, pipeline.panel(), scores)
    return _serious_first(found)


def model_findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """The findings about the models themselves, such as failed fits or missing scores that shrink the sample."""
    covered = pipeline.cached(coverage, pipeline.panel(), pipeline.all_scores())
    warnings = cautions(pipeline.all_scores())
    own = [finding for scores in pipeline.all_scores() for finding in scores.findings]
    return (*own, *warnings, *shrinkage(covered), *shared_shrinkage(covered))


def findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """The findings that are known before the models are compared, with the serious ones first."""
    return _serious_first([*data_findings(pipeline), *model_findings(pipeline), *_absent_references(pipeline)])


def all_findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """The result of `findings`, followed by the findings that only the comparison of the models brings out."""
    found = list(pipeline.once(findings))
    name = incumbent(pipeline)
    with suppress(NotApplicable):
        if pipeline.study.methods:
            found += wrong_way(pipeline)
            if name and name not in pipeline.sample().names:
                message = f"{name} is marked as the model in use, but has no scores, so there is no recommendation."
                found.append(Finding("study", "incumbent", 0, message, True, _CLEAR_INCUMBENT, _INCUMBENT_KEYS))
    return tuple(found)


def open_findings(pipeline: Pipeline, among: Iterable[Finding] | None = None) -> tuple[Finding, ...]:
    """The findings that the analyst has not accepted, out of `among` or else out of `findings`."""
    accepts = pipeline.study.verdict.accepts
    return tuple(finding for finding in (pipeline.once(findings) if among is None else among) if not accepts(finding))


def signs_of_oversampling(findings: Iterable[Finding]) -> list[Finding]:
    """The findings which say that the file's default rate is not that of the lender's book."""
    return [
        finding
        for finding in findings
        if finding.check in ("oversampling", "no_survivors") or (finding.check == "weights" and finding.serious)
    ]


def is_oversampled(pipeline: Pipeline) -> bool:
    """Whether the file's default rate is not the book's, so that no money and no PD level may be quoted.

    A high default rate is only a suspicion, which the analyst can lift by accepting it. Weights prove the sampling, so
    accepting their finding does not lift it.
    """
    if pipeline.study.data.oversampled:
        return True
    signs = signs_of_oversampling(input_findings(pipeline))
    # Where the rate is high or declared true, a file in which nearly every firm defaults is no further sign.
    if pipeline.study.data.oversampled is False or any(sign.check == "oversampling" for sign in signs):
        signs = [sign for sign in signs if sign.check != "no_survivors"]
    return any(sign.check == "weights" or not pipeline.study.verdict.accepts(sign) for sign in signs)


def incumbent(pipeline: Pipeline) -> str | None:
    """The name of the model in use. An unknown name is refused only if the study lists its models itself."""
    name = pipeline.study.verdict.incumbent
    names = [spec.name for spec in pipeline.study.models]
    if name and name not in names and pipeline.given.sets("models"):
        cure = nearest(name, names) or " Mark one of them, or none."
        message = f'"{name}" is marked as the model in use, but is none of the models.{cure}'
        raise InputError(message, _CLEAR_INCUMBENT, _INCUMBENT_KEYS)
    return name or None


def wrong_way(pipeline: Pipeline) -> list[Finding]:
    """A finding for each model whose AUC is under 0.5. The model's direction is never reversed automatically."""
    return [
        Finding(
            "direction",
            row.model,
            row.rows,
            f"{row.model} has an AUC of {fixed(row.auc, 3)}, under the 0.5 of a coin toss.",
            serious=bool(row.auc_high < 0.5),
            advice="Check whether a higher value means riskier or safer, and how the default flag is read.",
        )
        for row in pipeline.on_sample(discriminate).table.query("auc < 0.5").itertuples()
    ]


def _serious_first(found: Iterable[Finding]) -> tuple[Finding, ...]:
    distinct = {finding.message: finding for finding in found}
    return tuple(sorted(distinct.values(), key=lambda finding: not finding.serious))


def _leaks_in_scores(panel: Panel, scores: Scores) -> tuple[Finding, ...]:
    return leaks.in_values(panel, scores.name, scores.raw_score)


def _absent_references(pipeline: Pipeline) -> Iterator[Finding]:
    """Yield a finding for each setting that names a model or a segment which does not exist."""
    study = pipeline.study
    panel = pipeline.panel()
    view = study.discrimination
    scoring = {scores.name for scores in pipeline.all_scores() if scores.scored}

    def finding(key: str, message: str) -> Finding:
        table, name = key.split(".")
        return Finding(
            "study", name, 0, message, remedies=(Remedy("Drop that choice", {table: {name: None}}),), keys=(key,)
        )

    for key, names, role, stand_in in (
        ("lending.banks", study.lending.banks, "a bank", "The best remaining model by AUC takes its place."),
        ("discrimination.pair", view.pair, "one of a pair to view", "That view has no results."),
        ("ratings.development_auc", study.ratings.development_auc, "having an AUC at development", "It is not used."),
    ):
        if absent := [name for name in names or () if name not in scoring]:
            yield finding(key, f"The study names {quoted(absent)} as {role}, but no such model has scores. {stand_in}")
    if view.segment is not None and not (panel.has("segment") and view.segment in panel.labels("segment").names):
        cause = "no row is in it" if panel.has("segment") else "no column is mapped as the segment"
        message = f'The study asks to view the segment "{view.segment}", but {cause}. That view has no results.'
        yield finding("discrimination.segment", message)
