"""The description of the panel: its size, how its outcome was read, and which rows reach the comparison.

It takes a `Pipeline`, and gives the tables and the sections of the Data page. Start with `sections.py`.
"""
