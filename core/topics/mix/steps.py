"""The mix, and the model that it becomes when the analyst adds it."""

from typing import Any

from ...models.hazard.spec import BlendSpec
from ...study.pipeline import Pipeline
from ...study.steps.comparison import mix as mix


def as_model(pipeline: Pipeline) -> dict[str, Any] | None:
    """The blend that scores as the mix does. None where one of its members is such a blend of all the others."""
    members = mix(pipeline).members
    for spec in pipeline.study.models:
        if isinstance(spec, BlendSpec) and spec.transform != "none" and {spec.name, *spec.covariates} >= set(members):
            return None
    return {"name": "Mix", "kind": "blend", "covariates": members, "transform": "normal_scores"}
