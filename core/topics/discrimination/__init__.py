"""Discrimination: how well each model ranks defaulters above survivors, and whether the gaps are significant.

It takes a `Pipeline`, and gives the tables and the sections of the Discrimination page. Start with `sections.py`.
"""
