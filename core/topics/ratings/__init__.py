"""The validation of a rating on its own grades: its back-test, its migration and its stability.

The grade counts of `core.study.steps.ratings` go in, and blocks and tables come out. Start with `sections`. `offer`
stands apart: it proposes a column of the file as the analyst's own rating.
"""
