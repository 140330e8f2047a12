"""The `Panel`: one forecast for each firm and period, with its outcome and its variables.

This package defines the panel and its parts, and `core.preparation` builds it from the files. In go a `Table`, its
sorted rows, the firms' defaults and the study's `PanelSettings`. Out come arrays with one value a row, above all
`Panel.outcome` and `Panel.values(name)`.

Start with `panel.py`, and then `observations.py`, which holds its base class. The other modules fall into groups:

- Rows and time: `rows` (`FirmPeriods`), `calendar` and `firm_ids`.
- Outcomes: `history` (`DefaultHistory`), `events` and `exit_kinds`.
- Variables: `fields` lists them, `variables` resolves a name, and `ratios`, `flows` and `returns` compute the values.
- Other files: `series` holds market data, `as_of` matches a joined table, and `extended` adds columns to the table.
- `settings` declares the study's keys, and `summary_tables` shows the analyst how the files were read.
"""
