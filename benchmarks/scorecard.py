"""The scorecard against optbinning's, on the same candidates and the same training and test rows."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from core.models.fitting import TrainingData
from core.models.inputs import Inputs
from core.models.scorecard.learner import ScorecardLearner, ScorecardSpec
from core.models.scoring import score
from core.models.validation import Splitter, splitter_for
from core.topics.analysis import open_study

from .panels import usual_study
from .race import Floats, Line, race, timed


def lines() -> Iterator[Line]:
    import optbinning  # noqa: F401 - imported here so that its start is not timed

    with tempfile.TemporaryDirectory() as scratch:
        analysis = open_study(*usual_study(Path(scratch)))
        panel, validation = analysis.panel(), analysis.study.validation
    spec = ScorecardSpec()
    data = TrainingData.read(ScorecardLearner(spec), Inputs(panel))
    splitter = splitter_for(panel, validation)

    ours = timed(lambda: score(panel, spec, validation).raw_score, repeats=2)
    theirs = timed(lambda: _optbinning_pds(data, splitter, spec.max_factors), repeats=1)
    job = f"a scorecard from {len(data.inputs.columns)} candidates, {len(splitter.splits)} fits, {panel.rows:,} rows"
    yield race(job, ours, "optbinning", theirs, agree=True, least=5)

    tested = (panel.outcome >= 0) & ~np.isnan(ours.answer) & ~np.isnan(theirs.answer)
    our_auc, their_auc = (roc_auc_score(panel.outcome[tested], fit.answer[tested]) for fit in (ours, theirs))
    measured = f"{our_auc:.3f}, against {their_auc:.3f} for optbinning's {spec.max_factors} factors"
    yield Line("its AUC out of sample", measured, "no lower", bool(our_auc >= their_auc))


def _optbinning_pds(data: TrainingData, splitter: Splitter, factors: int) -> Floats:
    """Return the PDs of optbinning's `Scorecard`, with its defaults and the factors of highest information value."""
    from optbinning import BinningProcess, Scorecard

    candidates = pd.DataFrame(data.inputs.columns).replace([np.inf, -np.inf], np.nan)
    pds = np.full(len(candidates), np.nan)
    for split in splitter.splits:
        training = data.training_rows(splitter.training_rows(split))
        test = data.usable & (splitter.group == split.test)
        if not test.any():
            continue
        known = candidates.iloc[training].dropna(axis=1, how="all")
        binning = BinningProcess(list(known), selection_criteria={"iv": {"strategy": "highest", "top": factors}})
        with warnings.catch_warnings(action="ignore"):
            card = Scorecard(binning, LogisticRegression()).fit(known, data.outcome.event[training])
            pds[test] = card.predict_proba(candidates.loc[test, known.columns])[:, 1]
    return pds
