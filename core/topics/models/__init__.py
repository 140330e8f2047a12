"""The description of the chosen models: which rows each one scores, and what the fitted ones learnt.

It takes a `Pipeline`, and gives the tables and the sections of the Models page. Start with `sections.py`.
"""
