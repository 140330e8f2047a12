"""Changes to a study's list of models. Each keeps the names distinct and the references between models valid."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from .catalogue import built_on, kind_of, owner_of, parse_model
from .declaration import RESERVED_NAMES, ModelSpec

Entry = dict[str, Any]
"""A model's name, kind and options, as in a `[[models]]` entry of the study file."""
Lineup = tuple[ModelSpec, ...]


def entry_of(spec: ModelSpec) -> Entry:
    """Return a model as its `[[models]]` entry, without the options that are at their defaults."""
    return {"name": spec.name, "kind": spec.kind} | spec.model_dump(exclude_defaults=True)


def changed(spec: ModelSpec, changes: Mapping[str, Any]) -> ModelSpec:
    """Return the model with these options changed. A value of None resets an option to its default."""
    return parse_model({key: value for key, value in (entry_of(spec) | dict(changes)).items() if value is not None})


def adding(models: Lineup, entry: Mapping[str, Any]) -> Lineup:
    """Return the list with one more model at its end. If the new model's name is taken, a number is added to it."""
    taken = {spec.name.casefold() for spec in models} | set(RESERVED_NAMES)
    wanted = entry.get("name") or entry["kind"]
    names = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
    return (*models, parse_model({**entry, "name": next(name for name in names if name.casefold() not in taken)}))


def replacing(models: Lineup, name: str, new: ModelSpec) -> Lineup:
    """Return the list with `new` in place of the model `name`. Models that use the old name get the new one."""
    names = [spec.name for spec in models]

    def follow(variable: str) -> str:
        return new.name + variable.removeprefix(name) if owner_of(variable, names) == name else variable

    def updated(spec: ModelSpec) -> ModelSpec:
        return changed(spec, spec.renaming(follow)) if name in built_on(spec, models) else spec

    return tuple(new if spec.name == name else updated(spec) for spec in models)


def removing(models: Lineup, names: Iterable[str]) -> Lineup:
    """Return the list without the named models, and without any model that is built on them."""
    gone = set(names)
    while more := {spec.name for spec in models if gone.intersection(built_on(spec, models))} - gone:
        gone |= more
    return tuple(spec for spec in models if spec.name not in gone)


def restoring(models: Lineup, removed: Lineup, names: Iterable[str]) -> Lineup:
    """Return the list with the named models of `removed` put back, and any removed models that they are built on."""
    by_name = {spec.name: spec for spec in removed}
    wanted = set(names)
    while more := {other for name in wanted for other in built_on(by_name[name], removed)} - wanted:
        wanted |= more
    return (*models, *(spec for spec in removed if spec.name in wanted))


def refit_of(spec: ModelSpec) -> Entry | None:
    """Return the entry of a hazard model on a published score's own inputs, or None for any other kind of model."""
    kind = kind_of(spec)
    if kind.family != "published":
        return None
    return {"name": f"{spec.name} refitted", "kind": "hazard", "covariates": kind.needs_of(spec), "link": kind.link}
