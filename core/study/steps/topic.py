"""What the steps of every topic have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.sample import Sample
from ..pipeline import Pipeline

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Topic(ABC):
    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """All that `defaultlab run` writes for this topic, by table name. What does not apply is left out."""

    def on_sample(
        self, step: Callable[Concatenate[Sample, Arguments], Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result | NotApplicable:
        """A cached step on the matched sample, or why there is no such sample."""
        sample = self.pipeline.sample()
        return sample if isinstance(sample, NotApplicable) else self.pipeline.cached(step, sample, *args, **kwargs)


def applicable(**tables: pd.DataFrame | NotApplicable) -> dict[str, pd.DataFrame]:
    return {name: table for name, table in tables.items() if not isinstance(table, NotApplicable)}
