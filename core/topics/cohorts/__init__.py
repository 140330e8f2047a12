"""Intra-cohort analysis: whether one model adds information to another, and how far the models agree.

A cohort is a group of rows that the first model ranks alike, and the second model sorts them again. This package takes
a `Pipeline`, and gives the tables and the sections of the Cohorts page. Start with `sections.py`.
"""
