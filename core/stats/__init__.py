"""Statistics on plain NumPy arrays: ranks, AUCs, binary regression and tests.

Arrays go in and small frozen results come out. Nothing here knows about files, panels or studies. An "event" is a row
whose outcome is true, which elsewhere is a default, and a "cluster" is a group of rows that may be correlated, which
elsewhere is a firm.

Start with `ranks`, which sorts a score once, and `auc`, which builds on it. For regression, start with `binary`. `gaps`
holds the rule that decides whether a difference between two models is real.
"""
