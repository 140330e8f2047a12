"""Scoring a million rows with a frozen scorecard, against the time that pandas takes to read them."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import defaultlab

from .race import Line, race, timed

FIRMS, YEARS = 100_000, 10
FACTORS = [f"ratio_{number}" for number in range(1, 8)]
STUDY = {
    "methods": [],
    "columns": {"firm": "firm", "period": "year", "default": "default"},
    "validation": {"scheme": "in_sample"},
    "models": [{"kind": "scorecard", "covariates": [*FACTORS, "sector"], "keep": [*FACTORS, "sector"]}],
}


def _book() -> pd.DataFrame:
    """A file in no order that holds little besides the scorecard's eight factors, which is the quickest to read."""
    rng = np.random.default_rng(0)
    rows = FIRMS * YEARS
    ratios = rng.normal(size=(rows, len(FACTORS))).round(4)
    book = pd.DataFrame(np.where(rng.random(ratios.shape) < 0.02, np.nan, ratios), columns=FACTORS)
    book.insert(0, "firm", np.repeat([f"F{firm:06}" for firm in range(FIRMS)], YEARS))
    book.insert(1, "year", np.tile(np.arange(2010, 2010 + YEARS), FIRMS))
    book["sector"] = rng.choice(["Building", "Energy", "Retail", "Services", "Transport"], rows)
    book["default"] = (0.4 * ratios.sum(axis=1) + rng.logistic(size=rows) > 4.5).astype(int)
    return book.sample(frac=1, random_state=0)


def lines() -> Iterator[Line]:
    book = _book()
    model = defaultlab.run(book.head(50_000), STUDY, tables=[]).freeze("scorecard")
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        file = Path(scratch, "borrowers.csv")
        book.drop(columns="default").to_csv(file, index=False)
        reading = timed(lambda: pd.read_csv(file))
        from_frame = timed(lambda: model.score(reading.answer))
        from_file = timed(lambda: model.score(file))
    agree = np.allclose(from_frame.answer["pd"], from_file.answer["pd"], rtol=1e-9)
    job = "`Model.score`, a scorecard with reasons, 1M rows"
    yield race(f"{job} in a frame", from_frame, "`read_csv`", reading, agree, least=0.5)
    yield race(f"{job} in a CSV file", from_file, "`read_csv`", reading, agree, least=0.5)
