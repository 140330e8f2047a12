"""A user's program, written against the second release (1eaa038). It is never edited, nor are the files beside it.

It takes a folder to work in. That release saved `loan_book.defaultlab.zip`, whose data are simulated, and printed
`printed.json`.
"""

import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
from sklearn.linear_model import LogisticRegression

import defaultlab
from defaultlab import AucComparison, compare_aucs, distance_to_default

folder = Path(sys.argv[1])
study = Path(__file__).with_name("study.toml")
saved = Path(__file__).with_name("loan_book.defaultlab.zip")
with zipfile.ZipFile(saved) as archive:
    archive.extractall(folder)
panel = folder / "data/loan_book.csv"

# The hand-written study, on the files.
results = defaultlab.run(panel, study, jobs=1)
tables = results.tables
results.save(folder / "pack")
assert pickle.loads(pickle.dumps(results)).recommendation == results.recommendation
assert results.figures["roc"].data

# The saved zip, through the command, into the folder that already has a pack.
pack = sorted(path.name for path in (folder / "pack").glob("[!.]*"))
subprocess.check_output([sys.executable, "-m", "defaultlab", "run", saved, "--out", folder / "pack", "--tables-only"])

# The filled-in study, with an estimator of our own and only two tables.
own = {"name": "own", "kind": "estimator", "covariates": ["tl_ta", "cover"]}
with_own = defaultlab.run(
    panel,
    results.study | {"models": [*results.study["models"][:1], own]},
    estimators={"own": LogisticRegression(tol=1e-10)},
    tables=["discrimination", "scores"],
)

# Arrays, with no study.
scores = tables["scores"]
compared = compare_aucs(scores["outcome"], scores[["ours", "zmijewski"]], firm=scores["firm"], period=scores["period"])
assert isinstance(compared, AucComparison)
merton = distance_to_default(equity=[50, 10], equity_volatility=[0.4, 0.9], barrier=[60, 90], rate=0.03)


def columns_of(table):
    return " ".join(f"{column}:{table[column].dtype.kind}" for column in table)


all_years = tables["grade_backtest"].query("model == 'ours' and period == 'all'")
printed = {
    "columns": {name: columns_of(table) for name, table in tables.items()}
    | {"aucs": columns_of(compared.aucs), "tests": columns_of(compared.tests), "merton": columns_of(merton)},
    "figures": list(results.figures),
    "pack": pack,
    "study": results.study,
    "answers": {
        "winner": results.winner,
        "recommendation": results.recommendation,
        "lights": all_years["light"].fillna("").tolist(),
        "named tables": list(with_own.tables),
    },
    "numbers": {
        "rows and defaults": [len(scores), int(scores["outcome"].sum()), int(scores["row"].iloc[-1])],
        "auc": tables["discrimination"]["auc"].tolist(),
        "auc of the saved zip": pd.read_csv(folder / "pack/tables/discrimination.csv")["auc"].tolist(),
        "auc of our estimator": with_own.tables["discrimination"]["auc"].round(3).tolist(),
        "p_year": tables["auc_tests"]["p_year"].tolist(),
        "p_jeffreys": all_years["p_jeffreys"].tolist(),
        "upgraded": tables["rating_summary"].query("period == 'all'")["upgraded"].tolist(),
        "coefficients": tables["fit_coefficients"]["estimate"].tolist(),
        "mix": tables["mix"]["auc_mix"].tolist(),
        "pd_5": [tables["pd_curves"]["pd_5"].mean()],
        "losses_avoided": tables["lending_own_book"]["losses_avoided"].tolist(),
        "gain_from_switching": tables["lending_switch"]["gain_from_switching"].tolist(),
        "arrays": [*compared.aucs["auc"], *compared.tests["z_cluster"], *merton["distance_to_default"]],
    },
}
print(json.dumps(printed, indent=1))
