"""A whole study as a process, against a process that only imports pandas and scipy.stats and reads the file."""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .panels import write_study
from .race import Race, timed

FIRMS = 7_000


def jobs() -> Iterator[Race]:
    """Set PANEL and STUDY to time a study of your own. Otherwise the panel is simulated."""
    # pip compiles the peer's modules when it installs them, but not those of a checkout.
    compileall.compile_dir(Path(__file__).parents[1] / "core", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        own = "PANEL" in os.environ
        panel, study = (
            (Path(os.environ["PANEL"]), Path(os.environ["STUDY"])) if own else write_study(Path(scratch), FIRMS)
        )
        out = Path(scratch, "out")
        run = [sys.executable, "-m", "defaultlab", "run", panel, "--study", study, "--out", out, "--tables-only"]
        read = [
            sys.executable,
            "-c",
            "import sys, pandas, scipy.stats; print(len(pandas.read_csv(sys.argv[1])))",
            panel,
        ]
        ours, theirs = (timed(lambda call=call: subprocess.check_output(call), 7) for call in (run, read))
        rows = int(theirs.answer)
        agree = pd.read_csv(out / "tables/rows.csv")["rows"].iloc[0] == rows
        job = f"a whole study of {panel.name} ({rows:,} rows) with --tables-only, as a process"
        yield Race(job, "importing pandas and scipy.stats, and reading the file", ours, theirs, agree, 1 / 1.5)
