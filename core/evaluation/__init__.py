"""The comparison of models' scores with the defaults that followed.

A panel and each model's `Scores` go in, and frozen results with tidy tables come out. Read `sample.py` first, for the
rows on which models are compared. `discrimination.py` then tests their AUCs, and `decision.py` turns those tests into a
verdict. For PDs, `probabilities.py` obtains them from any score and `calibration.py` tests them.
"""
