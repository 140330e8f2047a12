"""Works out which column of a table is what, from the headings and the values.

A `Table` from `core.reading` goes in. For a panel, a `Guess` comes out: the changes to the study that map its columns,
each with a reason. For a file of events, a series or a joined table, the names of its key columns come out.

Start with `rule`, which holds the one rule for choosing a column, and then `vocabulary`, which says what words mean.
`headings` matches headings against that vocabulary. The other modules gather the evidence for each kind of column:

- `guess` is the entry point for a panel. It calls `keys` (the firm and the period), `figures` and `outcome`.
- `events` reads a file of events, and `series_layout` a file of prices or market values.
- `firms` and `dates` find the firm and the date in any second file, joined tables included.
- `flags` says which values of a flag mean a default, and `flag_timing` says in which period that default falls.
"""
