"""Reading a file or a DataFrame into a `Table`. This package knows nothing about credit.

In go an `Upload` (a file's name and bytes) or a DataFrame, and the analyst's `ReadSettings`. Out comes a `Table`,
which gives any column as numbers, labels or dates. A file that could mean two things raises `InputError`, with a
remedy for each meaning. Anything that was assumed or skipped is reported as a `Finding` or a note.

Start with `read.py`, and then `table.py`. A file passes through four stages:

1. `upload` recognises the format and unpacks archives. `limits` bounds the size, here and in every reader.
2. The format's reader returns a `RawTable` of unparsed `cells`. The readers are `delimited`, `workbook`, `parquet`,
   `sas_spss_stata`, `r_data`, `arff` and `frames`. Text files and sheets also pass through `header` and `trimming`,
   which separate the data from titles, totals and notes.
3. `reshaping` gives a wide table one row per firm and period.
4. `Table` parses a `column` when it is first used, with `numbers` or `times`, and `findings` words the warnings.
"""
