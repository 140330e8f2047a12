"""Discrete-time hazard models, blends of other models, and the analyses of the hazard-model lab.

Named inputs and an outcome go in, and a `HazardModel` comes out. Read `learner.py` first, and then `recipe.py`, which
turns the inputs into the terms of the regression. `estimation.py` fits a model on all periods, and `effects.py`,
`diagnostics.py` and `alternatives.py` examine that fit.
"""
