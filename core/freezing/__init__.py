"""Frozen models: one fit that is kept as plain data, and that scores other files.

A panel and a study's models go into `fit.py`, and a `FrozenModel` comes out. That model and a file of borrowers go
into `scoring.score_file`, and PDs, grades, reasons and a report on drift come out. Read `model.py` first.
"""
