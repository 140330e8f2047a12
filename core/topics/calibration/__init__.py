"""Calibration: whether the models' PDs match the defaults that followed.

The back-tests of `core.study.steps.calibration` go in, and blocks and tables come out. Start with `sections`.
"""
