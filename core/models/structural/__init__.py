"""Merton's model, in which equity is a call on the firm's assets and the firm defaults if they fall below its debt.

Market values and debt go in, and a distance to default comes out for each row. Read `kinds.py` first, for the five
variants. `assets.py` estimates the assets' value and volatility, and `distance.py` turns them into a score.
"""
