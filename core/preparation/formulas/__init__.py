"""Formulas: new columns, and conditions on rows, in a small language that is evaluated on whole columns."""
