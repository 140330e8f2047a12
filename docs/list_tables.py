"""Writes `tables.md` from the topics' declarations: `.venv/bin/python docs/list_tables.py`."""

from pathlib import Path

from core.topics import TOPICS
from core.topics.data.tables import CHECK_LABELS
from core.topics.topic import Topic

OPENING = """\
# Result tables

Use this page to find which table holds a figure. `defaultlab run` writes each table as `tables/NAME.csv`, and in
Python it is `results.tables["NAME"]`. For example, each model's AUC is the column `auc` of `tables/discrimination.csv`.
To see what a column means, point at its heading on a page, or select it in the workbook.

- Read columns by name, because the files have them in another order than this page.
- The files are UTF-8, in full precision. Shares are fractions, a blank is a missing value, and `inf` is infinite.
- A period is written as `2009`, `2009Q3` or `2009-07`. Pairs of models come in the study's order.
- Text that starts with `=`, `+`, `-` or `@` gets a leading `'`, so that no spreadsheet runs it as a formula.
- A table that does not apply to your data is left out. Later versions may add tables and columns, but remove none.

Below, `*` stands for each model's name, and `scores` and `probabilities` also have a column for each model. A heading
names the method that its tables need. `docs/list_tables.py` writes this page.
"""


def _section(topic: Topic) -> str:
    tables = {table.name: table for table in topic.tables if table.step}
    lines = [
        f"- **`{name}`** {table.title}: {', '.join(f'`{column}`' for column in table.columns)}"
        + (f"; also as `view_{name}`" if f"view_{name}" in tables else "")
        for name, table in tables.items()
        if not name.startswith("view_")
    ]
    method = f" (with `{topic.method}`)" if topic.method else ""
    return "\n".join([f"## {topic.name.capitalize()}{method}", "", *lines, ""]) if lines else ""


def reference() -> str:
    names = ", ".join(f"`{check}`" for check in sorted(CHECK_LABELS))
    checks = f"## Names of checks\n\nThe table `checks` and `verdict.accepted` use these: {names}.\n"
    return "\n".join([OPENING, *filter(None, map(_section, TOPICS)), checks])


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(reference(), encoding="utf-8")
