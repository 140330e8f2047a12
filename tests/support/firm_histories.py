"""A simulated panel whose firms default by a known logit, merge, and have a sector and an age."""

from functools import cache

import numpy as np
import pandas as pd

COLUMNS = {name: name for name in ("firm", "period", "default", "exit_type", "age")}


@cache
def _histories(firms, seed):
    random = np.random.default_rng(seed)
    rows = []
    for firm in range(firms):
        sector, born = random.choice(["Retail", "Mining", "Tech"], p=[0.5, 0.3, 0.2]), random.integers(1990, 2002)
        for year in range(2001, 2009):
            debt, profit, noise = random.normal(size=3)
            index = -2.6 + debt - 0.7 * profit + 0.8 * (sector == "Mining") - 0.08 * (year - born)
            leaves = ["", "bankruptcy", "merger"][np.argmax(random.gumbel([0, index, -2.8 + 0.6 * profit]))]
            rows.append(
                (f"F{firm:04}", year, int(leaves == "bankruptcy"), leaves, year - born, sector, debt, profit, noise)
            )
            if leaves:
                break
    return pd.DataFrame(rows, columns=[*COLUMNS, "sector", "debt", "profit", "noise"])


def histories(firms=500, seed=0):
    return _histories(firms, seed).copy()
