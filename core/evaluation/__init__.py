"""Comparisons of models' scores with what happened."""
