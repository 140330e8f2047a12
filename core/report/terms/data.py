"""The terms of the tables about the data."""

from ...panel.fields import FIELDS
from .term import COUNT, NUMBER, YES_NO, Term, Terms, coded

CHECKS = {
    "after_default": "Rows after a default",
    "balance": "Accounts that do not add up",
    "blank_flags": "Blank flags",
    "blank_keys": "No firm or period",
    "bunched_defaults": "Defaults in few periods",
    "decimal": "Decimal mark",
    "duplicates": "Repeated rows",
    "events": "File of events",
    "exit_types": "Exit types",
    "few_defaults": "Few defaults",
    "flag": "Reading of the flag",
    "gaps": "Gaps",
    "leak": "Leak",
    "mapping": "Mapping",
    "missed_defaults": "Defaults with no forecast",
    "missing_code": "Code for missing",
    "missingness": "Blanks that go with default",
    "negative": "Signs",
    "no_defaults": "No defaults",
    "outcome": "Default dates",
    "oversampling": "Oversampled defaults",
    "text_in_numbers": "Text among numbers",
    "units": "Units",
    "unmatched": "Firms that do not match",
    "unobserved_defaults": "Defaults not yet seen",
}

TERMS: Terms = {
    "step": Term("Step", help="A row is counted at the first step that takes it out."),
    "removed": Term("Taken out", COUNT),
    "known": Term("Outcome known", COUNT, "Rows whose whole horizon lies inside the file. Only they are tested."),
    "field": Term("Field", coded({name: field.label for name, field in FIELDS.items()})),
    "column": Term("Column"),
    "unit": Term("Own unit", NUMBER, "What one cell counts, where the field has a unit of its own."),
    "stand_in": Term("Stand-in", help="What takes the place of a field that is not mapped."),
    "check": Term("Check", coded(CHECKS)),
    "message": Term("Finding"),
    "serious": Term("Serious", YES_NO, "Whether it could overturn the verdict."),
}

TITLES = {
    "rows": "The account of rows",
    "defaults_by_period": "Defaults by period",
    "fields": "Where each field comes from",
}
