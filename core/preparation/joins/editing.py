"""How a join's table is read, and the changes to the study that add, edit or remove a join."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ...errors import Finding, InputError, Remedy
from ...panel.settings import JoinSettings, PanelSettings
from ...reading.raw_table import name_key
from ...reading.settings import ReadSettings

_OWN_READING = ("sheet", "decimal", "day_first")


def read_settings_of(join: JoinSettings, study: PanelSettings) -> ReadSettings:
    """The settings for reading a join's table.

    They are the panel's, without its sheet and layout, and with whatever the join sets itself.
    """
    own = {key: getattr(join, key) for key in _OWN_READING if getattr(join, key) is not None}
    # The study names a column as the panel does, with the prefix.
    prefix, listed = name_key(join.prefix), study.data.missing_values_in.items()
    codes = {name_key(name)[len(prefix) :].strip(): each for name, each in listed if name_key(name).startswith(prefix)}
    own["missing_values_in"] = codes if prefix else dict(listed)
    return study.read_settings().model_copy(update={"sheet": None, "layout": None} | own)


def changed_join(study: PanelSettings, position: int, **keys: object) -> dict[str, Any]:
    """The changes to a study that set these keys of one join. A value of None unsets a key."""
    joins = [join.model_dump(exclude_unset=True) for join in study.joins]
    joins[position] = {key: value for key, value in (joins[position] | keys).items() if value is not None}
    return {"joins": joins}


def added_join(study: PanelSettings, **keys: object) -> dict[str, Any]:
    """The changes to a study that add a join with these keys."""
    return {"joins": [*(join.model_dump(exclude_unset=True) for join in study.joins), keys]}


def removed_join(study: PanelSettings, position: int) -> dict[str, Any]:
    """The changes to a study that remove the join at this position."""
    joins = [join.model_dump(exclude_unset=True) for place, join in enumerate(study.joins) if place != position]
    return {"joins": joins or None}


@contextmanager
def about_join(study: PanelSettings, position: int) -> Iterator[None]:
    """Name the join in any `InputError`, and make the error's remedies change the join and not the panel."""
    try:
        yield
    except InputError as error:
        remedies = [_for_join(remedy, study, position) for remedy in error.remedies]
        raise InputError(
            f"{study.joins[position].name} cannot be joined. {error.message}",
            [*remedies, Remedy("Remove the join", removed_join(study, position))],
            _keys_of_join(error.keys),
        ) from None


def finding_of_join(study: PanelSettings, position: int, finding: Finding) -> Finding:
    """Name the join in a finding about its table, and make the remedies change the join and not the panel."""
    remedies = tuple(_for_join(remedy, study, position) for remedy in finding.remedies)
    statement = f"{study.joins[position].name}: {finding.statement}"
    return replace(finding, statement=statement, remedies=remedies, keys=_keys_of_join(finding.keys))


def _for_join(remedy: Remedy, study: PanelSettings, position: int) -> Remedy:
    answers = remedy.changes.get("data", {})
    if answers and answers.keys() <= set(_OWN_READING):
        return Remedy(remedy.label, changed_join(study, position, **answers))
    return remedy


def _keys_of_join(keys: tuple[str, ...]) -> tuple[str, ...]:
    own = {f"data.{key}": f"joins.{key}" for key in _OWN_READING}
    return tuple(own.get(key, key) for key in keys)
