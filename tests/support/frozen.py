"""A simulated panel with a study of every kind of model that can be frozen."""

from functools import cache

from core.freezing.model import FrozenModel
from core.panel.fields import FIELDS
from core.simulator import simulate
from core.study.pipeline import Files
from core.study.steps import freezing
from core.study.study import Study
from core.topics.analysis import Analysis

LAST = 2020
RATIOS = ["tl_ta", "ni_ta", "size"]
MODELS = [
    {"name": "hazard", "kind": "hazard", "covariates": [*RATIOS, "segment", "cover"]},
    {"name": "by age", "kind": "hazard", "covariates": RATIOS, "baseline": "age", "merge_below": 10, "link": "probit"},
    {"name": "card", "kind": "scorecard", "covariates": [*RATIOS, "segment", "cover"], "keep": ["size", "segment"]},
    {"name": "growth", "kind": "scorecard", "covariates": ["tl_ta", "sales:growth"], "keep": ["sales:growth"]},
    {"name": "boosting", "kind": "boosting"},
    {"name": "altman", "kind": "altman_z"},
    {"name": "ohlson", "kind": "ohlson_o"},
    {"name": "campbell", "kind": "campbell"},
    {"name": "bound", "kind": "hannan_hanweck"},
    {"name": "merton", "kind": "merton_two_equation"},
    {"name": "ours", "kind": "column", "column": "internal_rating", "scale": "rating"},
    {"name": "both", "kind": "blend", "covariates": ["ours", "altman", "hazard"]},
    {"name": "ranks", "kind": "blend", "covariates": ["ours", "merton"], "transform": "normal_scores"},
]


@cache
def book():
    """The panel, which a test must copy before it changes it."""
    return simulate(firms=1200, years=12).panel


def borrowers(*years):
    """The rows of these years without their outcomes."""
    frame = book()
    return frame[frame["period"].isin(years)].drop(columns=["default", "exit_type"]).reset_index(drop=True)


def study(**changes):
    keys = {
        "data": {"money_unit": 1e6},
        "columns": {name: name for name in book().columns if name in FIELDS},
        "formulas": {"cover": "ebit / max(short_term_debt, 1)", "failed": "default == 1"},
        "validation": {"first_period": LAST - 1},
        "freeze": {"last_period": LAST, "pd_floor": 0},
        "models": MODELS,
    }
    return Study.parse(keys).edit(changes)


@cache
def _analysis():
    return Analysis(Files(book()), study())


def analysis(**changes):
    """The study with these changes. All share one cache, so that each model is fitted once."""
    return _analysis().edited(changes)


def frozen(name, **settings):
    """A model that has been through its file. The keywords are those of `[freeze]`."""
    return FrozenModel.from_json(freezing.freeze(analysis(freeze=settings), name).to_json())


def score(model, frame, **keys):
    return freezing.score(model, Files(frame), Study.parse(keys))
