"""The catalogue of default models, and the scoring of a panel with them.

A panel and a model's options go in, and `Scores` come out, with one score for each row of the panel. Read
`declaration.py` first, for how a kind of model is declared, and then `scoring.py`. For the models that learn from
defaults, `fitted.py` has the interface and `fitting.py` validates them.
"""
