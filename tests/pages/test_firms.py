import numpy as np
import pandas as pd
import pytest

from core.simulator import simulate
from support.pages import checked, open_page, text_of

FIELDS = ["firm", "period", "default", "total_assets", "total_liabilities", "market_equity", "equity_volatility"]
OWN_PD = {"name": "ours", "kind": "column", "column": "Internal PD", "higher_is": "riskier", "scale": "probability"}
MODELS = [{"name": "merton", "kind": "merton_naive", "drift": 0.03}, OWN_PD]
FRAME = simulate(firms=60, years=4).panel


def firms_page(tab, fields=FIELDS, frame=FRAME, models=MODELS):
    study = {"columns": {name: name for name in fields}, "models": models}
    return open_page("firms", frame, study, ("firms", tab))


def widget(app, label):
    return next(box for box in app.selectbox if box.label == label)


def test_ordering_by_a_model_puts_its_riskiest_firm_first():
    app = firms_page("Watchlist")
    checked(widget(app, "Order by").set_value("ours").run())
    last = FRAME[FRAME["period"] == 2013]
    worst = last.loc[last["Internal PD"].idxmax()]
    assert f"{worst['firm']} is the riskiest of {len(last)} firms in 2013 under ours, with a PD of" in text_of(app)


@pytest.mark.parametrize(
    ("tab", "words"),
    [("Biggest moves", "worsened most"), ("Disagreements", "differ most on"), ("One firm", "counts most against")],
)
def test_a_panel_with_no_outcome_has_every_tab(tab, words):
    assert words in text_of(firms_page(tab, [name for name in FIELDS if name != "default"]))


def test_a_long_list_of_bare_scores_sends_only_its_top():
    frame = pd.DataFrame({"firm": [f"F{n}" for n in range(5000)], "score": np.arange(5000.0)})
    app = firms_page("Watchlist", ["firm"], frame, [{"kind": "column", "column": "score", "higher_is": "riskier"}])
    assert "F4999 is the riskiest of 5,000 firms under column." in text_of(app)
    assert len(app.dataframe[0].value) == 500


def test_with_no_scores_the_page_says_so():
    assert "altman_z: It lacks" in text_of(firms_page("Watchlist", models=[{"kind": "altman_z"}]))
