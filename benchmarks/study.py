"""The command as a process, against one that only imports pandas and scipy.stats and reads the file."""

import compileall
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .growth import cost_of_tables
from .panels import FIRMS_A_MILLION_ROWS, usual_study, with_methods, write_study
from .race import Line, duration, figure

_READ = "import sys, pandas, scipy.stats; pandas.read_csv(sys.argv[1])"
_MAX_GIGABYTES = 2.2


def lines() -> Iterator[Line]:
    # pip compiles the peer's modules when it installs them, but not those of a checkout.
    compileall.compile_dir(Path(__file__).parents[1] / "core", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        panel, study = usual_study(folder)
        yield _against_reading(f"{panel.name}, all methods, the whole pack", 3.5, panel, with_methods(study, folder))
        yield _against_reading(f"{panel.name}, its study as it is, tables only", 1.5, panel, study, "--tables-only")
        large = write_study(folder, FIRMS_A_MILLION_ROWS)
        yield _against_reading("1M rows, all methods, tables only", 7, *large, "--tables-only", repeats=3)
        _, gigabytes = cost_of_tables(*large)
        target = f"at most {_MAX_GIGABYTES} GB"
        yield Line("1M rows, all methods, peak memory", f"{gigabytes:.2f} GB", target, gigabytes <= _MAX_GIGABYTES)


def _against_reading(job: str, most: float, panel: Path, study: Path, *flags: str, repeats: int = 5) -> Line:
    """Time both sides by the clock. They take turns, so that they meet the same changes in the machine's speed."""
    with tempfile.TemporaryDirectory() as out:
        run = ["-m", "defaultlab", "run", panel, "--study", study, "--out", out, *flags]
        turns = np.array([(_seconds(*run), _seconds("-c", _READ, panel)) for _ in range(repeats)])
    ours, theirs = np.median(turns, axis=0)
    ratio = float(np.median(turns[:, 0] / turns[:, 1]))
    measured = f"{duration(ours)}, {figure(ratio)} times importing and reading ({duration(theirs)})"
    return Line(job, measured, f"at most {most:g}", ratio <= most)


def _seconds(*arguments: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start
