"""The questions that a committee asks after the verdict: a bad year, the cut-off, and where a model is weak.

The results of `core.study.steps.portfolio` go in, and the blocks of the Portfolio page come out, with the cut-offs and
the swap sets that the Lending page shows. Read `sections` first.
"""
