"""The presentation of fitted hazard models: coefficients, marginal effects and specification tests.

It takes a `Pipeline`, and gives the tables and the sections of the model lab. Start with `sections.py`.
"""
