"""One job, done by defaultlab and by a peer on the same data."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Timed(Generic[Answer]):
    seconds: float
    answer: Answer

    def per(self, units: int) -> "Timed[Answer]":
        """For a job timed on another amount of data than its rival."""
        return Timed(self.seconds / units, self.answer)


def timed(job: Callable[[], Answer], repeats: int = 3) -> Timed[Answer]:
    """The best wall-clock time of a few runs."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = job()
        runs.append(Timed(time.perf_counter() - start, answer))
    return min(runs, key=lambda run: run.seconds)


@dataclass(frozen=True)
class Race:
    job: str
    peer: str
    ours: Timed[Any]
    theirs: Timed[Any]
    agree: bool
    target: float
    """The least that `ratio` should be. "At most 1.5 times as long" is 1/1.5."""

    @property
    def ratio(self) -> float:
        return self.theirs.seconds / self.ours.seconds
