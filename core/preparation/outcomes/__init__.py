"""Reading who defaulted and when, from the panel's own columns or from files of events.

The tables and the panel's sorted rows go in. Out come a `DefaultHistory` and the rows that remain forecasts.

Start with `read`. For each source, `records` finds the rows and columns, and `codes` interprets flags and exit types.
Then `by_date` builds the history if the source has dates, and `by_period` if it does not.
"""
