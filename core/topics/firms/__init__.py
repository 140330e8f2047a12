"""The watchlist of the riskiest firms in a period, and the history of one firm's scores.

It takes a `Pipeline`, and gives the tables and the sections of the Firms page. Start with `sections.py`.
"""
