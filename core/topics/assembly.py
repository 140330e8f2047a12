"""How the panel was assembled: what its joins matched, and its formulas and conditions on rows."""

from collections.abc import Iterator

import pandas as pd

from ..errors import NotApplicable
from ..exhibits.blocks import Blocks, Details, Facts, Lead, Note
from ..exhibits.formats import COUNT, YES_NO, Format, coded
from ..exhibits.tables import Tables, require_rows
from ..panel.as_of import JoinResult
from ..panel.fields import phrase_of
from ..panel.firm_ids import MatchedIds
from ..panel.panel import Panel
from ..panel.settings import PanelSettings
from ..preparation.joins import matches
from ..study.pipeline import Pipeline
from ..words import count, listing, percent, quoted
from .topic import Topic

# Cached steps


def compute_joins(pipeline: Pipeline) -> pd.DataFrame:
    """The counts of matched rows and defaults for each join."""
    return pipeline.cached(matches.matches, _joined_panel(pipeline))


def compute_examples(pipeline: Pipeline, position: int) -> pd.DataFrame:
    """A few of the rows that one join has no entry for."""
    panel = pipeline.panel()
    return pipeline.cached(matches.unmatched_examples, panel, panel.joins[position])


def compute_all_examples(pipeline: Pipeline) -> pd.DataFrame:
    positions = range(len(_joined_panel(pipeline).joins))
    return pd.concat([compute_examples(pipeline, position) for position in positions], ignore_index=True)


def compute_unmatched_ids(pipeline: Pipeline, matched: MatchedIds) -> pd.DataFrame:
    """The ids that only one file, or only the panel, has."""
    return pipeline.cached(matches.unmatched_ids, pipeline.panel(), matched)


def compute_all_unmatched_ids(pipeline: Pipeline) -> pd.DataFrame:
    """The unmatched ids of every file of events, and then of every join."""
    panel = pipeline.panel()
    of_events = panel.history.matched_ids if panel.history else ()
    of_joins = [join.matched_ids for join in panel.joins if join.matched_ids is not None]
    tables = [compute_unmatched_ids(pipeline, matched) for matched in (*of_events, *of_joins)]
    tables = [table for table in tables if not table.empty]
    if not tables:
        raise NotApplicable("No id is unmatched.")
    return pd.concat(tables, ignore_index=True)


def _joined_panel(pipeline: Pipeline) -> Panel:
    if not pipeline.panel().joins:
        raise NotApplicable("No other table is joined to the panel.")
    return pipeline.panel()


# Tables


REASONS = {
    "firm_absent": "Its firm is not in the table",
    "none_yet": "No entry is known by its forecast",
    "too_old": "Its latest entry is too old",
}

TABLES = Tables(join=Format("Joined table"))

JOINS = TABLES.add(
    "joins",
    "What each join matched",
    compute_joins,
    "join rows defaults",
    matched=Format("Rows matched", COUNT, "Rows that got an entry. Its cells may still be blank."),
    defaults_matched=Format("Defaults matched", COUNT),
    firm_absent=Format("Firm absent", COUNT, "Rows of firms that the table does not have."),
    none_yet=Format("No entry yet", COUNT, "Rows whose forecast comes before their firm's first entry is known."),
    too_old=Format("Entry too old", COUNT, "Rows whose latest entry is past the maximum age."),
    oldest_months=Format("Oldest used (months)", COUNT, "The longest time from an entry's date to a forecast."),
)
EXAMPLES = TABLES.add(
    "join_examples",
    "Examples of rows with no entry",
    lambda pipeline: require_rows(compute_all_examples(pipeline)),
    "join firm period",
    outcome=Format("Default", YES_NO, "Whether a default follows within the horizon."),
    reason=Format("Why it has no entry", coded(REASONS)),
)
UNMATCHED_IDS = TABLES.add(
    "unmatched_ids",
    "Ids that do not match",
    compute_all_unmatched_ids,
    "firm",
    file=Format("File", help="A file of events, or a joined table."),
    only_in=Format("Only in", coded({"file": "The file", "panel": "The panel"})),
    rows=Format("Rows", COUNT, "The rows that hold the id, in the file or in the panel."),
    last_period=Format("Last period", help="The period of the firm's last row in the panel."),
)


# Sentences


_LACKING = {
    "firm_absent": "whose firm is not in it",
    "none_yet": "before their firm's first entry is known",
    "too_old": "whose latest entry is too old",
}


def describe_assembly(study: PanelSettings) -> str:
    parts = {"joined table": len(study.joins), "formula": len(study.formulas), "condition": len(row_conditions(study))}
    return f"The panel is built with {listing(count(number, noun) for noun, number in parts.items() if number)}."


def row_conditions(study: PanelSettings) -> list[tuple[str, str]]:
    """The label and the text of each condition on rows that the study sets."""
    given = {"Rows of the file that are the panel": study.data.rows, "Rows that the filter keeps": study.filter.where}
    return [(label, text) for label, text in given.items() if text]


def describe_matches(counts: pd.Series) -> str:
    """How many rows and defaults a join has an entry for. `counts` is its row in the table of joins."""
    rows, defaults = counts["rows"], counts["defaults"]
    if counts["matched"] == rows:
        return f"It has an entry for all {count(rows, 'row')}."
    said = f"It has an entry for {counts['matched']:,} of {count(rows, 'row')} ({percent(counts['matched'] / rows)})"
    if pd.notna(defaults) and defaults:
        said += f" and {counts['defaults_matched']:,} of {count(defaults, 'default')}"
    return f"{said}. It has none for {listing(_lacking(counts))}."


def describe_unmatched_ids(unmatched: pd.DataFrame) -> str:
    """The heading of one file's table of unmatched ids."""
    in_file = int((unmatched["only_in"] == "file").sum())
    return f"Unmatched ids: {in_file:,} only in this file, and {len(unmatched) - in_file:,} only in the panel"


def _lacking(counts: pd.Series) -> Iterator[str]:
    return (f"{count(counts[reason], 'row')} {words}" for reason, words in _LACKING.items() if counts[reason])


def describe_rule(join: JoinResult, counts: pd.Series, study: PanelSettings) -> str:
    """How a join is matched, which columns it brings, and how old its entries are."""
    settings = join.settings
    keys = quoted(filter(None, (join.firm_column, settings.period)))
    said = f"Matched by {keys}, it brings {listing(join.columns, most=5)}."
    if fields := [phrase_of(field) for field, column in study.columns.items() if column in join.columns]:
        said += f" The mapping takes {listing(fields, most=4)} from it."
    if settings.lag_months:
        said += f" An entry is used from {count(settings.lag_months, 'month')} after its date."
    if pd.notna(oldest := counts["oldest_months"]) and oldest:
        said += f" The oldest in use is {count(oldest, 'month')} old."
    return said


# Sections


def finding(pipeline: Pipeline) -> Blocks:
    study = pipeline.study
    if study.joins or study.formulas or row_conditions(study):
        yield Lead(describe_assembly(study))


def join(pipeline: Pipeline, position: int) -> Blocks:
    """What one join matched, the rule that it follows, and the ids and rows that it did not match."""
    panel = pipeline.panel()
    counts = compute_joins(pipeline).iloc[position]
    yield describe_matches(counts) + (" These are the rows that the filters keep." if panel.filtering else "")
    yield Note(describe_rule(panel.joins[position], counts, panel.settings))
    matched = panel.joins[position].matched_ids
    if matched is not None:
        yield from _unmatched_ids(pipeline, matched, f"unmatched_ids_of_join_{position + 1}")
    examples = compute_examples(pipeline, position)
    if len(examples):
        columns = ["firm"]
        if panel.has_periods:
            columns.append("period")
        if panel.has_outcome:
            columns.append("outcome")
        columns.append("reason")
        yield Details(EXAMPLES.title, [EXAMPLES.show(examples, columns, name=f"join_{position + 1}")])


def unmatched_events(pipeline: Pipeline, name: str) -> Blocks:
    """The ids that only this file of events, or only the panel, has."""
    history = pipeline.panel().history
    for number, matched in enumerate(history.matched_ids if history else (), 1):
        if matched.file == name:
            note = Note("A firm that is only in the panel is taken to have had none of this file's events.")
            yield from _unmatched_ids(pipeline, matched, f"unmatched_ids_of_events_{number}", note)


def _unmatched_ids(pipeline: Pipeline, matched: MatchedIds, download_name: str, *notes: Note) -> Blocks:
    unmatched = compute_unmatched_ids(pipeline, matched)
    if unmatched.empty:
        return
    columns = ["only_in", "firm", "rows"]
    if unmatched["last_period"].notna().any():
        columns.append("last_period")
    table = UNMATCHED_IDS.show(unmatched, columns, name=download_name)
    yield Details(describe_unmatched_ids(unmatched), [*notes, table])


def joins(pipeline: Pipeline) -> Blocks:
    if pipeline.study.joins:
        table = compute_joins(pipeline)
        yield JOINS.show(table)
        for joined in pipeline.panel().joins:
            rule = describe_rule(joined, table.iloc[joined.position], pipeline.study)
            yield Note(f"{joined.settings.name}: {rule}")


def formulas(pipeline: Pipeline) -> Blocks:
    if pairs := [*pipeline.study.formulas.items(), *row_conditions(pipeline.study)]:
        yield Facts(pairs)


TOPIC = Topic("assembly", "How the panel was assembled", TABLES, finding, {"Joins": joins, "Formulas": formulas})
