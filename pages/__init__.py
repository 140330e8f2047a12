"""One script for each page of the dashboard, which lays out its controls and shows sections from `core.topics`.

The scripts compute nothing themselves. `components/shell.py` runs the one that is open. Start with `verdict.py`.
"""
