"""The models' AUCs in other views than the whole matched sample: by period, segment, horizon and sample."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ..arrays import Ints
from ..errors import NotApplicable, applicable, attempt
from ..models.scores import Scores
from ..panel.panel import Panel
from ..settings import Settings
from ..stats import auc
from ..stats.gaps import z_score
from .discrimination import AUC_COLUMNS, auc_cells
from .sample import Names, Sample, matched_sample

HORIZONS = (12, 24, 36, 48, 60)
MAX_SEGMENTS = 40
"""A breakdown by segment shows at most this many segments, which are the largest."""


class View(Settings):
    """The choice of rows and outcome for which AUCs and curves are shown. The verdict always uses the default view."""

    sample: Literal["matched", "pairwise", "own"] = "matched"
    pair: tuple[str, str] | None = None
    ranks: Literal["pooled", "within_period"] = "pooled"
    defaults: Literal["all", "severe"] = "all"
    horizon_months: int | None = Field(default=None, gt=0, le=600)
    period: int | str | None = None
    segment: str | None = None

    def without(self, *choices: str) -> "View":
        """Return this view with the fields named in `choices` reset to their defaults."""
        return View(**self.model_dump(exclude=set(choices)))


MATCHED = View()
"""The view that the verdict rests on."""


class DiscriminationSettings(View):
    """The study's `[discrimination]` table: a view, and the share of rows that the classification table refuses."""

    cut_off: float = Field(default=0.1, ge=0, le=1)

    def view(self) -> View:
        """Return these settings without the cut-off, so that changing it recomputes no curve."""
        return self.without("cut_off")


def samples_in(view: View, panel: Panel, scores: tuple[Scores, ...]) -> tuple[Sample, ...]:
    """Return the samples that the view asks for: one that the models share, or one for each model."""
    outcome = _outcome_in(view, panel)
    groups: list[tuple[Scores, ...]] = [scores]
    if view.sample == "own":
        groups = [(model,) for model in scores]
    elif view.sample == "pairwise":
        groups = [_pair_in(view, scores)]
    samples = tuple(applicable(lambda group: matched_sample(panel, group, outcome), groups))
    return tuple(sample.ranked_within_periods() for sample in samples) if view.ranks == "within_period" else samples


def _pair_in(view: View, scores: tuple[Scores, ...]) -> tuple[Scores, ...]:
    """Return the pair of models that the view names or, if it names none, the first two that have scores."""
    scoring = tuple(model for model in scores if model.scored)
    if not view.pair:
        return scoring[:2]
    pair = tuple(model for model in scoring if model.name in view.pair)
    if len(pair) < 2:
        raise NotApplicable("The chosen pair is not two models with scores.", advice="Choose another.")
    return pair


def _outcome_in(view: View, panel: Panel) -> Ints:
    """Return each row's outcome in the view: 1 for default, 0 for survival, and -1 if unknown or outside the view."""
    outcome = panel.outcome_at(view.horizon_months or panel.horizon_months, severe_only=view.defaults == "severe")
    if view.period is not None:
        outcome = np.where(panel.period == panel.calendar.parse(view.period), outcome, -1)
    if view.segment is not None:
        if not panel.has("segment"):
            raise NotApplicable("This view is of one segment, and none is mapped.", keys=("columns.segment",))
        segments = panel.labels("segment")
        outcome = np.where(np.isin(segments.codes, np.flatnonzero(segments.names == view.segment)), outcome, -1)
    if not (outcome == 1).any() or not (outcome == 0).any():
        raise NotApplicable(
            "This view needs both defaults and survivors with a known outcome.", advice="Choose a wider one."
        )
    return outcome


def by_period(sample: Sample) -> pd.DataFrame:
    """Return each model's AUC and its interval within each period."""
    label = sample.panel.calendar.label
    return _auc_table("period", {label(period): part for period, part in sample.split(sample.period).items()})


def by_segment(sample: Sample, within_periods: bool = False) -> pd.DataFrame:
    """Return each model's AUC and its interval within each of the largest segments."""
    if not sample.panel.has("segment"):
        raise NotApplicable(
            "No column is mapped as the segment.",
            keys=("columns.segment",),
            advice="Map one, such as the sector or the country.",
        )
    segments = sample.panel.labels("segment")
    parts = sample.split(segments.codes[sample.rows])
    largest = sorted(sorted(parts, key=lambda code: -parts[code].size)[:MAX_SEGMENTS])
    if within_periods:
        parts = {code: parts[code].ranked_within_periods() for code in largest}
    return _auc_table(
        "segment", {str(segments.names[code]) if code >= 0 else "(blank)": parts[code] for code in largest}
    )


def by_horizon(sample: Sample, view: View = MATCHED) -> pd.DataFrame:
    """Return each model's AUC against defaults within one to five years.

    If the file's default flag is itself the outcome, only the flag's horizon is tested. `sample` is one of the samples
    of `view`, whose other choices hold at every horizon.
    """

    def at_horizon(months: int) -> Sample:
        if months == (view.horizon_months or sample.panel.horizon_months):
            return sample
        part = sample.against(_outcome_in(view.model_copy(update={"horizon_months": months}), sample.panel))
        return part.ranked_within_periods() if view.ranks == "within_period" else part

    history = sample.panel.history
    horizons = [sample.panel.horizon_months] if history and history.flag_is_outcome else HORIZONS
    tables = [_auc_table("horizon_months", {months: attempt(at_horizon, months)}, sample.names) for months in horizons]
    return pd.concat(tables, ignore_index=True)


def by_view(sample: Sample) -> pd.DataFrame:
    """Return each model's AUC with periods pooled, ranked within periods, and against severe defaults alone."""
    parts: dict[object, Sample | NotApplicable] = {"pooled": sample, "within_period": sample.ranked_within_periods()}
    if sample.panel.has_severe_defaults:
        severe = sample.panel.outcome_at(sample.panel.horizon_months, severe_only=True)
        parts["severe"] = attempt(sample.against, severe)
    return _auc_table("view", parts, sample.names)


def _auc_table(key: str, parts: dict[Any, Any], names: tuple[str, ...] = ()) -> pd.DataFrame:
    """Return a row for each model in each of the samples in `parts`, whose labels go in the column `key`.

    A sample with no default or no survivor keeps its rows in the table, with a blank AUC.
    """
    rows = []
    for level, part in parts.items():
        for name in names or part.names:
            row = {key: level, "model": name, "rows": 0, "defaults": 0}
            if isinstance(part, Sample):
                row |= {"rows": part.size, "defaults": part.defaults}
                if 0 < part.defaults < part.size:
                    row |= auc_cells(auc.placements(part.ranks(name), part.classes))
            rows.append(row)
    return pd.DataFrame(rows, columns=[key, "model", *AUC_COLUMNS])


@dataclass(frozen=True, eq=False)
class OtherSamples:
    """The AUCs on wider samples than the matched one, since the sample can decide the winner (Abinzano et al. 2018)."""

    own: pd.DataFrame
    """Each model's AUC on the matched sample and on all the rows that it scores, with a profile of those rows."""
    pairwise: pd.DataFrame
    """The AUCs of each pair of models on all the rows that both score."""


def other_samples(matched: Sample, view: View = MATCHED) -> OtherSamples:
    """Compute the AUCs on each model's own rows and on each pair's. `matched` is the matched sample of `view`."""
    singles: list[Names] = [(name,) for name in matched.names]
    found: dict[Names, dict[str, Any]] = {}
    for sample, groups in matched.widened([*singles, *matched.pairs()], _outcome_in(view, matched.panel)):
        if view.ranks == "within_period":
            # Only the models that score all of these rows can be ranked among them.
            scoring = {name: sample.models[name] for names in groups for name in names}
            sample = Sample(sample.panel, sample.rows, sample.outcome, scoring).ranked_within_periods()
        found |= _auc_rows(sample, groups)
    shared = _auc_rows(matched, singles)
    own = [
        {"sample": kind, "model": names[0]} | rows[names]
        for kind, rows in (("matched", shared), ("own", found))
        for names in singles
    ]
    columns = ["model_a", "model_b", "rows", "defaults", "auc_a", "auc_b", "difference", "z_cluster"]
    return OtherSamples(pd.DataFrame(own), pd.DataFrame([found[pair] for pair in matched.pairs()], columns=columns))


def _auc_rows(sample: Sample, groups: list[Names]) -> dict[Names, dict[str, Any]]:
    """Return a table row for each of `groups`: the AUC of a single model, or the gap between the AUCs of a pair."""
    placed = {name: auc.placements(sample.ranks(name), sample.classes) for name in set().union(*groups)}
    profile = _profile(sample)
    rows: dict[Names, dict[str, Any]] = {
        names: auc_cells(placed[names[0]]) | profile for names in groups if len(names) == 1
    }
    for a, b in (names for names in groups if len(names) == 2):
        gap = placed[a] - placed[b]
        rows[a, b] = {
            "model_a": a,
            "model_b": b,
            "rows": sample.size,
            "defaults": sample.defaults,
            "auc_a": placed[a].auc,
            "auc_b": placed[b].auc,
            "difference": gap.auc,
            "z_cluster": z_score(gap.auc, gap.se_cluster()),
        }
    return rows


def _profile(sample: Sample) -> dict[str, float]:
    def median(name: str) -> float:
        values = sample.panel.values(name)[sample.rows] if sample.panel.has(name) else np.array([np.nan])
        return float(np.nanmedian(values)) if not np.isnan(values).all() else np.nan

    return {
        "firms": int(sample.classes.cluster[-1]) + 1,
        "default_rate": sample.defaults / sample.size,
        "median_assets": median("total_assets"),
        "median_leverage": median("tl_ta"),
    }
