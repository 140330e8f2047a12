"""The result tables on what the joins and the files of events matched."""

from ...exhibits.formats import COUNT, YES_NO, Format, coded
from ...exhibits.tables import Tables, require_rows
from . import steps

REASONS = {
    "firm_absent": "Its firm is not in the table",
    "none_yet": "No entry is known by its forecast",
    "too_old": "Its latest entry is too old",
}

TABLES = Tables(join=Format("Joined table"))

JOINS = TABLES.add(
    "joins",
    "What each join matched",
    steps.joins,
    "join rows defaults",
    matched=Format("Rows matched", COUNT, "Rows that got an entry. Its cells may still be blank."),
    defaults_matched=Format("Defaults matched", COUNT),
    firm_absent=Format("Firm absent", COUNT, "Rows of firms that the table does not have."),
    none_yet=Format("No entry yet", COUNT, "Rows whose forecast comes before their firm's first entry is known."),
    too_old=Format("Entry too old", COUNT, "Rows whose latest entry is past the greatest age."),
    oldest_months=Format("Oldest used (months)", COUNT, "The longest time from an entry's date to a forecast."),
)
EXAMPLES = TABLES.add(
    "join_examples",
    "Examples of rows with no entry",
    lambda pipeline: require_rows(steps.all_examples(pipeline)),
    "join firm period",
    outcome=Format("Default", YES_NO, "Whether a default follows within the horizon."),
    reason=Format("Why it has no entry", coded(REASONS)),
)
UNMATCHED_IDS = TABLES.add(
    "unmatched_ids",
    "Ids that do not match",
    steps.all_unmatched_ids,
    "firm",
    file=Format("File", help="A file of events, or a joined table."),
    only_in=Format("Only in", coded({"file": "The file", "panel": "The panel"})),
    rows=Format("Rows", COUNT, "The rows that hold the id, in the file or in the panel."),
    last_period=Format("Last period", help="The period of the firm's last row in the panel."),
)
