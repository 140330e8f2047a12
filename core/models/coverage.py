"""How many rows each model scores, and the warnings about models that fail, leave gaps or are tested in sample."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..errors import Finding, with_advice
from ..panel.panel import Panel
from ..words import listing, percent
from .fitting import FAILED_FIT
from .scores import Scores

_COLUMNS = (
    *("model", "kind", "in_sample", "failure", "rows_scored", "share_scored", "defaults_scored"),
    *("rows_testable", "matched_rows", "matched_defaults", "rows_lost", "defaults_lost"),
)
_NOTABLE_LOSS = 0.1
_SERIOUS_LOSS = 0.5


def coverage(panel: Panel, models: tuple[Scores, ...]) -> pd.DataFrame:
    """Return a row for each model, with the numbers of rows and defaults that it scores.

    `rows_lost` and `defaults_lost` are what the matched sample would gain if that model were removed.
    """
    blank = {scores.name: np.isnan(scores.raw_score) for scores in models if scores.failure is None}
    blanks = sum(blank.values(), np.zeros(panel.rows, dtype=np.int8))
    testable = panel.outcome >= 0 if panel.has_outcome else np.ones(panel.rows, dtype=bool)
    defaults = panel.outcome == 1
    matched = testable & (blanks == 0)
    lacks_one_score = testable & (blanks == 1)
    rows = []
    for scores in models:
        lost = lacks_one_score & blank.get(scores.name, False) & (len(blank) > 1)
        rows.append(
            {
                "model": scores.name,
                "kind": scores.kind,
                "in_sample": scores.in_sample,
                "failure": failure_message(scores.failure, scores.failure_advice),
                "rows_scored": scores.scored,
                "share_scored": scores.scored / panel.rows,
                "defaults_scored": np.count_nonzero(defaults & ~np.isnan(scores.raw_score)),
                "rows_testable": np.count_nonzero(testable & ~np.isnan(scores.raw_score)),
                "matched_rows": np.count_nonzero(matched),
                "matched_defaults": np.count_nonzero(matched & defaults),
                "rows_lost": np.count_nonzero(lost),
                "defaults_lost": np.count_nonzero(lost & defaults),
            }
        )
    return pd.DataFrame(rows, columns=_COLUMNS)


def failure_message(failure: str | None, advice: str) -> str | None:
    """Return a table's `failure` cell, which gives the reason and then the advice. It is None if nothing failed."""
    if failure is None:
        return None
    return with_advice(failure, advice)


def failed_fits(model: Scores) -> str:
    """Return a statement that names the windows in which the model could not be fitted, and gives the last reason."""
    failed = [window for window in model.windows if window.failure]
    where = listing(window.label for window in failed)
    return f"{model.name} could not be fitted for {where}, so no model is compared there. {failed[-1].failure}"


def cautions(models: tuple[Scores, ...]) -> Iterator[Finding]:
    """Yield a warning for each model that failed wholly or in some windows, and one for those tested in sample."""
    for model in models:
        if model.failure:
            message = f"{model.name} could not run, and is left out of the comparisons. {model.failure}"
            yield Finding(
                "model",
                model.name,
                len(model.raw_score),
                message,
                serious=True,
                keys=model.failure_keys,
                advice=model.failure_advice,
            )
        elif any(window.failure for window in model.windows):
            last_failed = [window for window in model.windows if window.failure][-1]
            yield Finding(
                "fit", model.name, model.unscored.get(FAILED_FIT, 0), failed_fits(model), advice=last_failed.advice
            )
    if in_sample := [model for model in models if model.in_sample and not model.failure]:
        verb, them = ("is", "it") if len(in_sample) == 1 else ("are", "them")
        message = (
            f"{listing(model.name for model in in_sample)} {verb} tested in sample, on the same defaults that went "
            f"into the fit, which flatters {them}."
        )
        advice = "For a fair test, score by walk-forward or cross-validation."
        rows = max(model.scored for model in in_sample)
        yield Finding("in_sample", None, rows, message, serious=True, keys=("validation.scheme",), advice=advice)


def shrinkage(coverage: pd.DataFrame) -> Iterator[Finding]:
    """Yield a warning for each model whose missing scores alone remove 10% or more of the matched rows or defaults."""
    for model in coverage[coverage["rows_lost"] > 0].itertuples():
        rows = model.matched_rows + model.rows_lost
        defaults = model.matched_defaults + model.defaults_lost
        loss = max(model.rows_lost / rows, model.defaults_lost / max(defaults, 1))
        if loss >= _NOTABLE_LOSS:
            lost_defaults = f", and its defaults from {defaults:,} to {model.matched_defaults:,}" if defaults else ""
            message = (
                f"{model.model} shrinks the matched sample by {percent(model.rows_lost / rows)}, from {rows:,} rows to "
                f"{model.matched_rows:,}{lost_defaults}. The other models may rank differently on the rows left out."
            )
            yield Finding("matched_sample", model.model, model.rows_lost, message, serious=loss >= _SERIOUS_LOSS)


def shared_shrinkage(coverage: pd.DataFrame) -> Iterator[Finding]:
    """Yield a warning if several models lack scores for the same rows, and so shrink the matched sample together.

    `shrinkage` misses this case, because removing any one of those models brings no row back.
    """
    running = coverage[coverage["failure"].isna()]
    if running.empty:
        return
    widest = int(running["rows_testable"].max())
    matched = int(running["matched_rows"].iloc[0])
    if widest - matched - running["rows_lost"].max() > _NOTABLE_LOSS * widest:
        thin = running[running["rows_testable"] < widest].sort_values("rows_testable", kind="stable")["model"]
        loss = 1 - matched / widest
        cause = listing(thin) if len(thin) > 1 else "the models' gaps"
        message = (
            f"Together, {cause} shrink the matched sample by {percent(loss)}, from {widest:,} rows to {matched:,}. "
            "The models may rank differently on the rows left out."
        )
        yield Finding("matched_sample", None, widest - matched, message, serious=loss >= _SERIOUS_LOSS)
