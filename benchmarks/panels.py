"""What the jobs run on: simulated panels of any size, with four models, or the user's own."""

import os
import tomllib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import tomli_w

from core.simulator import simulate

FIRMS_A_MILLION_ROWS = 96_000
_COLUMNS = ["firm", "period", "default", "total_assets", "current_assets", "inventory", "total_liabilities"]
_COLUMNS += ["current_liabilities", "long_term_debt", "retained_earnings", "sales", "ebit", "net_income"]
_COLUMNS += ["depreciation", "market_equity"]
_STUDY = {
    "data": {"money_unit": 1_000_000},
    "columns": {name: name for name in _COLUMNS},
    "models": [
        {"name": "altman", "kind": "altman_z"},
        {"name": "ohlson", "kind": "ohlson_o"},
        {"name": "zmijewski", "kind": "zmijewski"},
        {"name": "market_cover", "kind": "column", "column": "me_tl", "higher_is": "safer"},
    ],
}


def simulated(firms: int, **options: int) -> pd.DataFrame:
    return simulate(firms, **options).panel


def usual_study(folder: Path) -> tuple[Path, Path]:
    """The panel and the study that the variables PANEL and STUDY name, or else about 77,000 simulated rows."""
    if "PANEL" in os.environ:
        return Path(os.environ["PANEL"]), Path(os.environ["STUDY"])
    panel, study = write_study(folder, 7_300)
    return panel, with_methods(study, folder, ["discrimination", "cohorts", "information", "lending"])


def with_methods(study: Path, folder: Path, methods: Sequence[str] | None = None) -> Path:
    """A copy of a study with these methods, or with all."""
    keys = {key: value for key, value in tomllib.loads(study.read_text(encoding="utf-8")).items() if key != "methods"}
    copy = folder / ("some methods.toml" if methods else "all methods.toml")
    copy.write_text(tomli_w.dumps(keys | ({"methods": methods} if methods else {})), encoding="utf-8")
    return copy


def write_study(folder: Path, firms: int) -> tuple[Path, Path]:
    """The paths of the panel and of a study with all methods. Large panels come in parts: the simulator is greedy."""
    parts = []
    for seed, first in enumerate(range(0, firms, FIRMS_A_MILLION_ROWS)):
        part = simulated(min(firms - first, FIRMS_A_MILLION_ROWS), seed=seed)[_COLUMNS]
        parts.append(part.assign(firm=part["firm"].astype(str) + f"-{seed}"))
    panel, study = folder / "simulated.csv", folder / "study.toml"
    # Year after year, as a register grows, so that a run has to sort it by firm.
    rows = pd.concat(parts).sort_values("period", kind="stable")
    pyarrow.csv.write_csv(pa.Table.from_pandas(rows, preserve_index=False), panel)
    study.write_text(tomli_w.dumps(_STUDY))
    return panel, study
