"""The kind `scorecard`: a logit on a few monotone, piecewise-linear curves, written as a table of points.

Candidate variables go in, and a `Scorecard` comes out. Read `model.py` first, as it shows how a borrower is scored.
`learner.py` declares the kind, `candidates.py` turns a variable into the columns of a logit, `selection.py` chooses the
factors, and `screening.py` describes every candidate on its own.
"""
