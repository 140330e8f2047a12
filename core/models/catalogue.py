"""Every kind of model, and the reading of a study's list of models."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, SerializeAsAny

from ..errors import InputError
from ..settings import nearest
from ..words import quoted
from . import estimator, published, ready_made
from .boosting import learner as boosting
from .declaration import ModelKind, ModelSpec
from .fitted import Learner
from .hazard import kinds as hazard
from .scorecard import learner as scorecard
from .structural import kinds as structural

MAX_MODELS = 40

_FAMILIES = (published, structural, ready_made, hazard, scorecard, boosting, estimator)
CATALOGUE: Mapping[str, ModelKind[Any]] = {kind.kind: kind for family in _FAMILIES for kind in family.KINDS}

_OUTPUTS = {"probability", *(output for kind in CATALOGUE.values() for output in kind.outputs)}


def kind_of(spec: ModelSpec) -> ModelKind[Any]:
    """The catalogue's declaration of this model's kind."""
    return CATALOGUE[spec.kind]


def learner_of(spec: ModelSpec, classifier: estimator.Estimator | None = None) -> Learner[Any]:
    """Return the learner of a fitted model. Only the kind `estimator` needs the analyst's `classifier`."""
    learner = kind_of(spec).learner
    assert learner is not None, f"{spec.kind} is not a fitted kind"
    return learner(spec, classifier)


def parse_model(entry: Any) -> ModelSpec:
    """Check one `[[models]]` entry against the options of its kind. A string such as "altman_z" is a kind alone."""
    if isinstance(entry, ModelSpec):
        return entry
    if isinstance(entry, str):
        entry = {"kind": entry}
    kind = entry.get("kind") if isinstance(entry, Mapping) else None
    if not isinstance(kind, str):
        raise InputError(f'Each model needs a kind, such as kind = "altman_z". The kinds are {", ".join(CATALOGUE)}.')
    if kind not in CATALOGUE:
        cure = nearest(kind, CATALOGUE) or f" The kinds are {', '.join(CATALOGUE)}."
        raise InputError(f'"{kind}" is not a kind of model.{cure}')
    spec: ModelSpec = CATALOGUE[kind].spec.parse(dict(entry))
    return spec


def owner_of(variable: str, names: Collection[str]) -> str | None:
    """Return the model among `names` whose score or output `variable` refers to, or None if there is none."""
    if variable in names:
        return variable
    model, _, output = variable.rpartition(".")
    return model if model in names and output in _OUTPUTS else None


def built_on(spec: ModelSpec, models: Iterable[ModelSpec]) -> tuple[str, ...]:
    """Return the names of the `models` that `spec` takes as inputs, and that must therefore be scored before it.

    If a model is named after its own column, that name still means the column to every model but a blend. Otherwise a
    second model on a PD in per cent would divide it by 100 twice.
    """
    names = [model.name for model in models if kind_of(spec).takes_models or not _named_after_its_column(model)]
    owners = (owner_of(variable, set(names) - {spec.name}) for variable in spec.variables())
    return tuple(dict.fromkeys(owner for owner in owners if owner is not None))


def _named_after_its_column(spec: ModelSpec) -> bool:
    return spec.name.casefold() in (variable.strip().casefold() for variable in spec.variables())


def _check_model_list(specs: tuple[ModelSpec, ...]) -> tuple[ModelSpec, ...]:
    """Raise `ValueError` if there are too many models, two share a name, or some take each other as inputs."""
    if len(specs) > MAX_MODELS:
        raise ValueError(f"There are {len(specs)} models, and the limit is {MAX_MODELS}. Remove some.")
    names = [spec.name for spec in specs]
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f'Two models are named "{name}", so no result could tell them apart. Give each a name.')
    try:
        TopologicalSorter({spec.name: built_on(spec, specs) for spec in specs}).prepare()
    except CycleError as error:
        circle = quoted(error.args[1][1:])
        raise ValueError(f"The models {circle} take each other as inputs. Rename one, or change its inputs.") from None
    return specs


Models = Annotated[
    tuple[Annotated[SerializeAsAny[ModelSpec], BeforeValidator(parse_model)], ...], AfterValidator(_check_model_list)
]
"""The type of a study's `models`."""
