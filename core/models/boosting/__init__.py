"""The kind `boosting`, a challenger that needs no settings.

Mapped fields and any covariates go in, and a `BoostingModel` comes out. Read `learner.py` first. `variables.py` lists
the variables that the challenger builds for itself, and `ensemble.py` has the arithmetic.
"""
