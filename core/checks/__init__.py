"""Checks for problems in the data that would make a result wrong without making it fail.

A built `Panel` goes in, and `Finding`s come out. A check never changes the data.

Start with `panel.py`, which runs the others: `accounts` (impossible figures), `units` (units and currencies), `timing`
(gaps and dates), `defaults` and `last_periods` (the outcome), `leaks` (variables that reveal the outcome) and
`assembly` (joins, formulas and stacked files).
"""
