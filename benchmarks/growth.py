"""What ten times the data costs in time and in memory, for a whole process from the file to the tables."""

import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import tomli_w

from .panels import FIRMS_A_MILLION_ROWS, write_study
from .race import Line, duration, figure

_YEARS = 5
_MOST = 12

# A child inherits the peak memory of a large parent, so a small process in between starts the run and measures it.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9)
"""


def lines() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sizes = {"100,000": 0.1, "1M": 1, "10M": 10}
        yield from _steps(
            (f"{rows} rows, all methods", write_study(folder, int(size * FIRMS_A_MILLION_ROWS)))
            for rows, size in sizes.items()
        )
        yield from _steps((f"daily prices of {firms:,} firms", _daily(folder, firms)) for firms in (1000, 10_000))


def cost_of_tables(panel: Path, study: Path) -> tuple[float, float]:
    """The seconds and the peak gigabytes of one run with `--tables-only`. It writes beside the panel."""
    run = [sys.executable, "-m", "defaultlab", "run", panel, "--study", study, "--out", panel.parent / "out"]
    seconds, gigabytes = subprocess.check_output([sys.executable, "-c", _MEASURE, *run, "--tables-only"]).split()
    return float(seconds), float(gigabytes)


def _steps(runs: Iterable[tuple[str, tuple[Path, Path]]]) -> Iterator[Line]:
    """Each run but the first, against the one before it."""
    before = None
    for label, (panel, study) in runs:
        cost = np.array(cost_of_tables(panel, study))
        if before is not None:
            slower, larger = cost / before
            measured = f"{duration(cost[0])} and {figure(cost[1])} GB, {slower:.1f} and {larger:.1f} times a tenth's"
            yield Line(label, measured, f"at most {_MOST}", bool(max(slower, larger) <= _MOST))
        before = cost


def _daily(folder: Path, firms: int) -> tuple[Path, Path]:
    """Five years of market values in long form, scored by the iterative and the maximum-likelihood Merton model."""
    days = pd.bdate_range("2015-01-01", f"{2014 + _YEARS}-12-31").to_numpy().astype("datetime64[D]")
    walk = np.random.default_rng(0).normal(0, 0.025, (firms, len(days))).cumsum(axis=1)
    ids = np.arange(firms)
    series = {"firm": ids.repeat(len(days)), "date": np.tile(days, firms), "value": 100 * np.exp(walk).ravel()}
    pyarrow.parquet.write_table(pa.table(series), folder / "daily.parquet")
    panel = {"firm": ids.repeat(_YEARS), "period": np.tile(2015 + np.arange(_YEARS), firms), "total_liabilities": 150}
    pd.DataFrame(panel).to_csv(folder / "firms.csv", index=False)
    study = {
        "methods": [],
        "columns": {name: name for name in panel},
        "constants": {"risk_free_rate": 0.03},
        "files": {"market_equity": "daily.parquet"},
        "models": [{"kind": "merton_iterative"}, {"kind": "merton_mle"}],
    }
    (folder / "daily.toml").write_text(tomli_w.dumps(study))
    return folder / "firms.csv", folder / "daily.toml"
