"""One job, done by defaultlab and by a peer on the same data."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Answer = TypeVar("Answer")
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Timed(Generic[Answer]):
    seconds: float
    answer: Answer

    def per(self, units: int) -> "Timed[Answer]":
        """For a job timed on another amount of data than its rival."""
        return Timed(self.seconds / units, self.answer)


def timed(job: Callable[[], Answer], repeats: int = 3) -> Timed[Answer]:
    """The shortest time of a few runs, by the clock."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = job()
        runs.append(Timed(time.perf_counter() - start, answer))
    return min(runs, key=lambda run: run.seconds)


def in_r(script: str, data: Floats, repeats: int = 2) -> Timed[Floats]:
    """Time the function `job`, which `script` defines, inside R. There `data` holds the numbers, row by row."""
    with tempfile.TemporaryDirectory() as scratch:
        data.astype(np.float64).tofile(Path(scratch, "data"))
        program = f"""data <- readBin("data", "double", {data.size})
            {script}
            seconds <- min(replicate({repeats}, system.time(answer <<- job())[["elapsed"]]))
            cat(format(c(seconds, answer), digits = 15))"""
        Path(scratch, "job.R").write_text(program)
        printed = subprocess.run(["Rscript", "job.R"], cwd=scratch, capture_output=True, text=True, check=True).stdout
    seconds, *answer = map(float, printed.split())
    return Timed(seconds, np.array(answer))


@dataclass(frozen=True)
class Line:
    """A line of the table. `met` is None where there is no target."""

    job: str
    measured: str
    target: str = ""
    met: bool | None = None
    agree: bool = True
    """Whether the peer gave the same answers."""


def race(job: str, ours: Timed[Any], peer: str, theirs: Timed[Any], agree: Any, least: float | None = None) -> Line:
    ratio = theirs.seconds / ours.seconds
    measured = f"{duration(ours.seconds)}, {figure(ratio)} times as fast as {peer} ({duration(theirs.seconds)})"
    return Line(job, measured, *((f"at least {least:g}", ratio >= least) if least else ("", None)), bool(agree))


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{figure(seconds * scale)} {unit}"


def figure(value: float) -> str:
    return f"{value:,.{0 if value >= 20 else 1 if value >= 2 else 2}f}"
