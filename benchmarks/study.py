"""A whole study as a process, against a process that only imports pandas and scipy.stats and reads the file."""

import compileall
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .panels import SHARED, own_study, write_study
from .race import Race, timed_in_turn

FIRMS = 7_000
_AMERICAN = SHARED / "data/american_bankruptcy.csv", SHARED / "studies/american.toml"


def jobs() -> Iterator[Race]:
    # pip compiles the peer's modules when it installs them, but not those of a checkout.
    compileall.compile_dir(Path(__file__).parents[1] / "core", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        panel, study = own_study() or (_AMERICAN if _AMERICAN[0].exists() else write_study(Path(scratch), FIRMS))
        out = Path(scratch, "out")
        run = [sys.executable, "-m", "defaultlab", "run", panel, "--study", study, "--out", out, "--tables-only"]
        read = [
            sys.executable,
            "-c",
            "import sys, pandas, scipy.stats; print(len(pandas.read_csv(sys.argv[1])))",
            panel,
        ]
        ours, theirs = timed_in_turn(lambda: subprocess.check_output(run), lambda: subprocess.check_output(read), 9)
        rows = int(theirs.answer)
        agree = pd.read_csv(out / "tables/rows.csv")["rows"].iloc[0] == rows
        job = f"A whole study of {panel.name} ({rows:,} rows) with --tables-only, as a process"
        yield Race(job, "importing pandas and scipy.stats, and reading the file", ours, theirs, agree, 1 / 1.5)
