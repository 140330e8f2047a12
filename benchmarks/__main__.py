"""Prints a table in Markdown: `make bench` for every job with a target, or `python -m benchmarks JOB...` for some.

Only what a user can call is timed: a public function, the command or the dashboard. Both it and its peer are timed by
the clock, so the machine should be otherwise idle.
"""

import shutil
import sys
from importlib import import_module

from .race import Line

TARGETS = (
    "study",
    "discrimination",
    "first_visits",
    "structural",
    "joins",
    "scorecard",
    "scoring",
    "growth",
    "dashboard",
)
MORE = ("series", "regression", "visitors")
_NEED_R = {"discrimination", "regression"}


def _row(line: Line) -> str:
    met = {True: "yes", False: "no", None: ""}[line.met] if line.agree else "the answers differ"
    return f"| {line.job} | {line.measured} | {line.target} | {met} |"


def main(names: list[str]) -> str | None:
    """A message, and so a failure, only where a job cannot run or its answers differ from the peer's."""
    if unknown := set(names) - {*TARGETS, *MORE}:
        return f"There is no job {', '.join(unknown)}. The jobs are {', '.join(TARGETS + MORE)}."
    if _NEED_R.intersection(names) and not shutil.which("Rscript"):
        return "The peers pROC and lme4 need R. On Debian: apt-get install r-cran-proc r-cran-lme4"
    agree = True
    print("| job | measured | target | met |\n|---|---|---|---|")
    for name in names:
        for line in import_module(f"benchmarks.{name}").lines():
            print(_row(line), flush=True)
            agree &= line.agree
    return None if agree else "Some answers differ from the peer's."


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(TARGETS)))
