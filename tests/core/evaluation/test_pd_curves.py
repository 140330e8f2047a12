import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core.evaluation import pd_curves
from core.evaluation.probabilities import probabilities
from core.models.scores import Scores
from support.panels import panel_of


def book(firms=6000, years=10, leaving=(0.15, 0.03), seed=0):
    """Safe firms default with 2% a year and risky ones with 10%, and each kind leaves at its own rate."""
    random = np.random.default_rng(seed)
    risky = np.arange(firms)[:, None] % 2
    default = random.random((firms, years)) < np.array([0.02, 0.1])[risky]
    ends = default | (random.random((firms, years)) < np.array(leaving)[risky])
    firm, year = np.nonzero(np.cumsum(ends, axis=1) - ends == 0)
    return pd.DataFrame({"firm": firm, "period": 2001 + year, "default": 1 * default[firm, year], "a": firm % 2})


def curves(panel, own=None):
    scores = Scores("a", panel.values("a"), probability=own, probability_months=None if own is None else 12)
    return np.array([point.pds for point in pd_curves.curve(panel, scores, remap=False)]).T


def test_the_curve_finds_the_true_pds_whichever_firms_leave_more():
    for leaving in ((0.15, 0.03), (0.03, 0.15)):
        panel = panel_of(book(20_000, leaving=leaving))
        latest = curves(panel)[panel.period == panel.period.max()]
        score = panel.values("a")[panel.period == panel.period.max()]
        for risky, hazard in enumerate((0.02, 0.1)):
            truth = np.cumsum(hazard * ((1 - hazard) * (1 - leaving[risky])) ** np.arange(5))
            assert latest[score == risky][0] == approx(truth, rel=0.06)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(1, 8), st.floats(0, 0.6), st.floats(0, 0.3), st.booleans())
def test_no_pd_falls_with_the_horizon(seed, years, leaving, gaps, has_own_pd):
    random = np.random.default_rng(seed)
    frame = book(800, years, (leaving, 0.1), seed).sample(frac=1 - gaps, random_state=seed)
    panel = panel_of(frame.assign(a=frame["a"] * random.choice([-1, 1]) + random.normal(size=len(frame))))
    pds = curves(panel, random.choice([0, 0.001, 0.5, 0.99, 1], panel.rows) if has_own_pd else None)
    assert (np.isnan(pds).any(axis=1) == np.isnan(pds).all(axis=1)).all()
    assert not (np.diff(pds, prepend=0, append=1) < 0).any()


def test_a_models_own_pd_is_the_first_point_and_a_short_panel_says_what_it_carries():
    panel = panel_of(book(years=3))
    scores = Scores("a", panel.values("a"), probability=np.full(panel.rows, 0.3), probability_months=12)
    table = pd_curves.of_period(panel, scores, False, int(panel.period.max()))
    assert set(table["pd_1"]) == {0.3}
    assert set(table["carried_from"]) == {3}
    assert (
        probabilities(panel, scores, 24, False).values[panel.period == panel.period.max()].tolist()
        == table["pd_2"].tolist()
    )


def test_what_happened_is_counted_both_ways():
    followed = np.repeat([1, 1, 2, 2, 2, 3, 3, 3], [5, 10, 6, 8, 11, 3, 6, 51])
    fate = np.repeat(list("dldlcdlc"), [5, 10, 6, 8, 11, 3, 6, 51])
    table = pd.DataFrame(pd_curves.cumulative_incidence(followed, fate == "d", fate == "l")).dropna()
    assert table["default_rate"].tolist() == approx([0.05, 0.11, 0.1455])
    assert table["default_rate_no_exits"].tolist() == approx([0.05, 0.117059, 0.161206], abs=1e-6)
    assert table["left"].tolist()[:2] == approx([0.1, 0.18])


def test_a_firm_leaves_with_its_last_row_unless_it_defaults_or_the_file_ends():
    periods = {"defaults": [2001, 2002], "gap": [2001, 2003], "leaves": [2001, 2002], "stays": [2001, 2002, 2003]}
    frame = pd.DataFrame([(firm, period) for firm in periods for period in periods[firm]], columns=["firm", "period"])
    panel = panel_of(frame.assign(default=[0, 1] + [0] * 7))
    first = [each[panel.period == panel.period.min()].tolist() for each in pd_curves.event_times(panel)]
    assert first == [[2, 3, 2, 3], [True, False, False, False], [False, False, True, False]]
