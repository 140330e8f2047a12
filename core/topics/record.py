"""The record of a run: the files and their hashes, the checks and the study, from which a validator can repeat it."""

from ..exhibits.blocks import Blocks, Code, Facts, Items
from ..exhibits.tables import Tables
from ..study.pipeline import Pipeline
from ..version import VERSION
from ..words import count
from .data.steps import fields
from .topic import Page, Topic
from .verdict.steps import verdict

SIMULATED = "Simulated sample data: no firm in it exists."


def provenance(pipeline: Pipeline) -> list[tuple[str, str]]:
    """Pairs of a label and a value that identify each input file, how it was read, and the program's version."""
    table = pipeline.table()
    lines = [("Data file", pipeline.files.name), ("SHA-256", table.sha256)]
    if pipeline.files.simulated:
        lines.append(("Kind of data", SIMULATED))
    lines.append(("How it was read", " ".join([f"{count(table.rows, 'row')}.", *table.notes])))
    for name in pipeline.study.more_row_files():
        more_rows = pipeline.more_rows(name)
        read = " ".join([f"{count(more_rows.rows, 'row')}.", *more_rows.notes])
        lines += [("File of more rows", f"{name}. {read}"), ("Its SHA-256", more_rows.sha256)]
    for name in dict.fromkeys(pipeline.study.companions().values()):
        lines += [("Companion file", name), ("Its SHA-256", pipeline.files.companions[name].sha256)]
    for position, join in enumerate(pipeline.study.joins):
        joined = pipeline.joined(position)
        read = " ".join([f"{count(joined.rows, 'row')}.", *joined.notes])
        lines += [("Joined table", f"{join.name}. {read}"), ("Its SHA-256", joined.sha256)]
    return [*lines, ("Version", f"defaultlab {VERSION}")]


def stand_ins(pipeline: Pipeline) -> list[str]:
    """For each input that the data lack, a sentence that says what replaced it and which models used that."""
    users: dict[str, list[str]] = {sentence: [] for sentence in fields(pipeline)["stand_in"].dropna() if sentence}
    for model in pipeline.all_scores():
        for sentence in model.stand_ins:
            users.setdefault(sentence, []).append(model.name)
    if not users:
        return ["None: every input is a mapped column."]
    return [f"{sentence} Used by {', '.join(names)}." if names else sentence for sentence, names in users.items()]


def source(pipeline: Pipeline) -> Blocks:
    """The section that identifies the input files."""
    yield Facts(provenance(pipeline))


def checks(pipeline: Pipeline) -> Blocks:
    """The section that lists every finding, with the serious ones first and the accepted ones last."""
    concluded = verdict(pipeline)
    lines = [f"Could overturn the verdict. {finding.statement}" for finding in concluded.warnings]
    lines += [finding.statement for finding in concluded.findings if not finding.serious]
    lines += [f"Accepted by the analyst. {finding.statement}" for finding in concluded.accepted]
    yield Items(lines or ["The checks found no problem."])


def study(pipeline: Pipeline) -> Blocks:
    """The section that prints the study file, and the command that runs it."""
    yield (
        "With the text below saved as study.toml, this command reproduces these results: "
        "defaultlab run PANEL --study study.toml --out DIR"
    )
    yield Code(pipeline.study.to_toml())


TOPIC = Topic(
    "record",
    "The record",
    Tables(),
    source,
    {"Checks": checks, "Stand-ins": lambda pipeline: [Items(stand_ins(pipeline))], "The study": study},
    page=Page("report", "description", "Share"),
)
