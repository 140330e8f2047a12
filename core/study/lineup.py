"""Changes to a study's list of models, together with the other keys of the study that name those models."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..models.catalogue import owner_of
from ..models.lineup import Lineup, restoring
from ..models.ready_made import ColumnSpec
from .study import Study

References = dict[str, dict[str, Any]]
"""The keys of a study that name models, by table."""


def with_models(study: Study, models: Lineup, renamed: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return the changes that give a study these models, and that update or clear the keys which name models.

    `renamed` maps old names to new ones.
    """
    return {"models": models} | _updated_references(_references(study), study.models, models, renamed or {})


def _references(study: Study) -> References:
    return {
        "discrimination": {"pair": study.discrimination.pair},
        "information": {"controls": study.information.controls, "together": study.information.together},
        "ratings": {"development_auc": dict(study.ratings.development_auc)},
        "lending": {"banks": study.lending.banks},
        "verdict": {"incumbent": study.verdict.incumbent},
    }


def _updated_references(
    references: References, before: Lineup, after: Lineup, renamed: Mapping[str, str]
) -> References:
    """The references once the models have changed from `before` to `after`. A key that is to be removed is None."""
    names_before = {spec.name for spec in before}
    names_after = {spec.name for spec in after}

    def follow(variable: str | None) -> str | None:
        if variable is None:
            return None
        owner = owner_of(variable, names_before)
        if owner is None:
            return variable
        name = renamed.get(owner, owner)
        if name not in names_after:
            return None
        return name + variable.removeprefix(owner)

    def follow_all(variables: Iterable[str] | None) -> list[str]:
        return list(filter(None, map(follow, variables or ())))

    def two_or_more(variables: Iterable[str] | None) -> list[str] | None:
        kept = follow_all(variables)
        return kept if len(kept) >= 2 else None

    old_aucs = references["ratings"]["development_auc"]
    new_aucs = {new: auc for old, auc in old_aucs.items() for new in follow_all([old])}
    return {
        "discrimination": {"pair": two_or_more(references["discrimination"]["pair"])},
        "information": {
            "controls": follow_all(references["information"]["controls"]),
            "together": two_or_more(references["information"]["together"]),
        },
        "ratings": {"development_auc": dict.fromkeys(old_aucs) | new_aucs},
        "lending": {"banks": two_or_more(references["lending"]["banks"])},
        "verdict": {"incumbent": follow(references["verdict"]["incumbent"])},
    }


@dataclass(frozen=True)
class Unticked:
    """Models that were taken out of a study, with all that is needed to put them back as they were."""

    names: frozenset[str] = frozenset()
    all_models: Lineup = ()
    """The study's models in their order, including those that were taken out."""
    references: References = field(default_factory=lambda: _references(Study()))
    """The keys that name models, as they would be if none had been taken out."""

    def models(self, study: Study) -> Lineup:
        """The models that can be put back into this study."""
        absent = self.names - {spec.name for spec in study.models}
        return tuple(spec for spec in self.all_models if spec.name in absent)

    def after_unticking(self, before: Study, after: Study) -> "Unticked":
        """This record, with the models added that the study had `before` and does not have `after`."""
        current = self._updated(before)
        removed = {spec.name for spec in before.models} - {spec.name for spec in after.models}
        return Unticked(current.names | removed, current.all_models, current.references)

    def put_back(self, study: Study, names: Iterable[str]) -> tuple[dict[str, Any], "Unticked"]:
        """The changes that put back these models and those that they are built on, and the record that remains."""
        current = self._updated(study)
        wanted = {spec.name for spec in restoring(study.models, self.models(study), names)}
        models = tuple(spec for spec in current.all_models if spec.name in wanted)
        changes = {"models": models} | _updated_references(current.references, current.all_models, models, {})
        return changes, Unticked(current.names - wanted, current.all_models, current.references)

    def _updated(self, study: Study) -> "Unticked":
        """This record, with all that the analyst has changed in the study since it was made."""
        absent = self.models(study)
        all_models = list(study.models)
        for spec in absent:
            all_models.insert(self.all_models.index(spec), spec)
        expected = _updated_references(self.references, self.all_models, study.models, {})
        actual = _updated_references(_references(study), study.models, study.models, {})
        references = _with_edits(self.references, expected, actual)
        return Unticked(frozenset(spec.name for spec in absent), tuple(all_models), references)


def _with_edits(remembered: Any, expected: Any, actual: Any) -> Any:
    """Merge nested keys: each keeps its `remembered` value, unless the analyst has moved it off the `expected` one."""
    if actual == expected:
        return remembered
    if not isinstance(actual, Mapping):
        return actual
    keys = {**remembered, **actual}
    return {key: _with_edits(remembered.get(key), expected.get(key), actual.get(key)) for key in keys}


def with_own_rating_in_use(before: Study, after: Study) -> Study:
    """Return `after`, with the analyst's first rating or PD column marked as the model in use.

    Nothing is marked if `before` already had such a column, or if another model is marked.
    """

    def own(study: Study) -> list[str]:
        return [spec.name for spec in study.models if isinstance(spec, ColumnSpec) and spec.scale != "score"]

    if own(before) or not own(after) or after.verdict.incumbent:
        return after
    return after.edit({"verdict": {"incumbent": own(after)[0]}})
