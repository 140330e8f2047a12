"""The study's scorecards: how well they rank, their factors and points, and the screening of their candidates.

The Build page, the report's chapter and the deck's slide all come from `sections.py`.
"""
