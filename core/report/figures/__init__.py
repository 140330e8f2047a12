"""Plotly figures, one module a topic."""
