"""AUCs, DeLong errors and all pairwise tests, against pROC."""

from collections.abc import Iterator

import numpy as np

import defaultlab

from .race import Line, in_r, race, timed

ROWS, MODELS = 1_000_000, 4

PROC = f"""
suppressMessages(library(pROC))
data <- matrix(data, ncol = {MODELS + 1})
job <- function() {{
  curves <- lapply(1:{MODELS}, function(k) roc(data[, 1], data[, k + 1], levels = 0:1, direction = "<", quiet = TRUE))
  z <- combn({MODELS}, 2, function(k) roc.test(curves[[k[1]]], curves[[k[2]]], method = "delong")$statistic)
  c(sapply(curves, auc), sqrt(sapply(curves, var, method = "delong")), z)
}}
"""


def lines() -> Iterator[Line]:
    rng = np.random.default_rng(0)
    health = rng.normal(size=ROWS)
    default = health + rng.logistic(size=ROWS) > 5
    scores = health + rng.normal(size=(MODELS, ROWS)) * np.linspace(0.5, 1, MODELS)[:, None]
    ours = timed(lambda: defaultlab.compare_aucs(default, dict(zip("abcd", scores, strict=True))), 5)
    proc = in_r(PROC, np.vstack([default, scores]))
    found = [*ours.answer.aucs["auc"], *ours.answer.aucs["se_delong"], *ours.answer.tests["z_delong"]]
    agree = np.allclose(found, proc.answer, rtol=1e-6)
    yield race(f"`compare_aucs`, {MODELS} models, 1M rows", ours, "pROC", proc, agree, least=25)
