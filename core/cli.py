"""The `defaultlab` command. Heavy imports wait until a command needs them, so that `--help` is quick."""

import gc
import os
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .errors import InputError, with_keys
from .version import VERSION
from .work import Advance, available_cores, exit_cleanly_on_signals, watched_by, workers

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

_BAD_INPUT = 2


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Serve on this port, not on 8501.")] = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Compare default models on a panel of firms. With no command, serve the dashboard."""
    if version:
        typer.echo(f"defaultlab {VERSION}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        # The dashboard runs in its own process, so Streamlit reads the settings beside app.py from any folder.
        script = Path(__file__).parents[1] / "app.py"
        options = [f"--server.port={port}"] if port else []
        command = [sys.executable, "-P", "-m", "streamlit", "run", str(script), *options]
        if os.name == "nt":
            raise typer.Exit(subprocess.call(command))
        os.execv(sys.executable, command)


@app.command()
def run(
    panel: Annotated[Path, typer.Argument(help="The panel: CSV, Excel, Parquet, Stata, SAS, SPSS, R or ARFF.")],
    out: Annotated[Path, typer.Option(help="The folder for the tables, study, report, workbook and deck.")],
    study: Annotated[Path | None, typer.Option(help="The study file. Without one, the guesses are used.")] = None,
    tables_only: Annotated[bool, typer.Option("--tables-only", help="Skip report, workbook and deck.")] = False,
    jobs: Annotated[int | None, typer.Option(min=1, help="Use this many cores. The default is all.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
) -> None:
    """Run a study without a browser, and print its verdict."""
    import pyarrow

    from .report.folder import OutputFolder
    from .report.pack import check_room_for_pack, pack
    from .study.opening import data_paths
    from .topics.analysis import open_study
    from .topics.data.sentences import guesses

    pyarrow.set_cpu_count(jobs or available_cores())  # Arrow reads files with threads of its own.
    with _running_a_command(), workers(jobs, scheduler):
        analysis = open_study(panel, study)
        folder = OutputFolder(out, "run", data_paths(panel, study, analysis.given))
        check_room_for_pack(folder, tables_only)
        files = pack(analysis, tables_only)
        verdict = analysis.verdict().text()
        kept = folder.write(files)

    paragraphs = []
    if analysis.files.simulated:
        paragraphs.append("The panel is simulated: no firm in it exists.")
    paragraphs.append(verdict)
    if not analysis.given.sets("columns"):
        paragraphs.append(guesses(analysis.study, analysis.guess()))
    if kept:
        paragraphs.append(folder.describe(kept))
    paragraphs.append(f"The results are in {out}")
    _say("\n\n".join(paragraphs))


@app.command()
def freeze(
    panel: Annotated[Path, typer.Argument(help="The panel that the model learns from.")],
    model: Annotated[str, typer.Option(metavar="NAME", help="The name of the model in the study.")],
    out: Annotated[Path, typer.Option(help="The folder for the model's files.")],
    study: Annotated[Path | None, typer.Option(help="The study file. Without one, the guesses are used.")] = None,
) -> None:
    """Freeze one of a study's models, so that it can score new borrowers."""
    from .freezing.model import FILE_NAME
    from .report.folder import OutputFolder
    from .report.model_files import model_files
    from .study.opening import data_paths
    from .study.steps import freezing
    from .topics.analysis import open_study
    from .topics.frozen import model_summary

    with _running_a_command(), workers(None):
        analysis = open_study(panel, study)
        folder = OutputFolder(out, "freeze", data_paths(panel, study, analysis.given))
        folder.check([FILE_NAME])
        frozen = freezing.freeze(analysis, model)
        kept = folder.write(model_files(frozen))

    paragraphs = [model_summary(frozen), *(f"Warning: {warning}" for warning in frozen.development.warnings)]
    if kept:
        paragraphs.append(folder.describe(kept))
    _say("\n\n".join([*paragraphs, f"The model is in {out}"]))


@app.command()
def score(
    model: Annotated[Path, typer.Argument(help="A model.json, or a folder that has one.")],
    file: Annotated[Path, typer.Argument(help="The borrowers, in any format that a panel can have.")],
    out: Annotated[Path, typer.Option(help="The folder for the tables and the workbook.")],
    study: Annotated[Path | None, typer.Option(help="A study with the file's columns, units, joins or series.")] = None,
) -> None:
    """Give each row of a file a PD, a grade and reasons, and report how its inputs have drifted."""
    from .report.folder import OutputFolder
    from .report.model_files import SCORING_FILES, scoring_files
    from .study.opening import data_paths, read_inputs, read_model
    from .study.steps import freezing
    from .topics.frozen import scoring_summary

    with _running_a_command():
        frozen = read_model(model)
        files, given = read_inputs(file, study, partial(freezing.study_for_scoring, frozen))
        folder = OutputFolder(out, "score", (model, *data_paths(file, study, given)))
        folder.check(SCORING_FILES)
        result = freezing.score(frozen, files, given)
        kept = folder.write(scoring_files(frozen, result))

    paragraphs = [f"Warning: {with_keys(finding.message, finding.keys)}" for finding in result.findings]
    paragraphs.append(scoring_summary(frozen, result))
    if kept:
        paragraphs.append(folder.describe(kept))
    _say("\n\n".join([*paragraphs, f"The results are in {out}"]))


@contextmanager
def _running_a_command() -> Iterator[None]:
    """Show progress, clean up after SIGTERM and SIGHUP, and turn bad input into one message and the exit code 2."""
    # The entry point turned the garbage collector off for the imports, which are done by now.
    gc.freeze()
    gc.enable()
    try:
        with exit_cleanly_on_signals(), _progress_bars():
            yield
    except InputError as error:
        _say(str(error), err=True)
        raise typer.Exit(_BAD_INPUT) from None


def _say(text: str, err: bool = False) -> None:
    """Print to standard output, or to standard error if `err`. Lines are wrapped only in a terminal."""
    stream = sys.stderr if err else sys.stdout
    if stream.isatty():
        text = "\n".join(textwrap.fill(line, 100) for line in text.splitlines())
    # A Windows console or a pipe may not have every character of a firm's name.
    encoding = stream.encoding or "utf-8"
    typer.echo(text.encode(encoding, "replace").decode(encoding), err=err)


@contextmanager
def _progress_bars() -> Iterator[None]:
    """Inside this context, each slow step has a progress bar, provided that standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:

        @contextmanager
        def bar(label: str) -> Iterator[Advance]:
            # Every cached step reports under this label, and most take no time.
            task = bars.add_task(label, total=None, visible=label != "Computing")
            try:
                yield lambda share: bars.update(task, total=1, completed=share)
            finally:
                bars.remove_task(task)

        with watched_by(bar):
            yield
