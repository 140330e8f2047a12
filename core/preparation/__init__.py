"""Building a `Panel` from the tables that were read.

In go the panel's `Table`, the tables of any series, events and joins, and the study's `PanelSettings`. Out comes a
`Panel`. Input that cannot be used raises `InputError`, and anything that was assumed is reported as a `Finding`.

Start with `build.py`, whose `build_panel` runs these steps in order:

1. `formulas.conditions` chooses the file's rows, `arrange` sorts them, and `repeats` handles duplicates.
2. `series_files` reads market series, and `splits` adjusts them for stock splits.
3. `joins` and `formulas` add columns.
4. `outcomes` reads who defaulted and when.
5. `filters` keeps the periods and segments that the study asks for.
"""
