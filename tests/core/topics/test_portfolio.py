"""Weak spots, and whether the sentences about the portfolio are true of simulated panels."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import poisson

from core.errors import InputError
from core.evaluation.weak_spots import ratio_tests
from core.study.conclusion import conclusion
from core.study.steps import portfolio as steps
from core.topics.analysis import open_study
from core.topics.portfolio import sections
from support.blocks import text_of
from support.pages import checked, open_page, study_of
from support.pages import text_of as text_on_page


def book(years=10, building=1.2, bad_year=1.5, firms=2500):
    """The PD `ours` misses the extra log-odds of the sector Building and of the year 2003. `vendor` is noisier."""
    random = np.random.default_rng(5)
    firm, year = np.divmod(np.arange(firms * years), years)
    sector = np.array(["Building", "Energy", "Retail", "Services"])[firm % 4]
    log_odds = -4.6 + 1.2 * random.normal(size=len(firm))
    default = random.random(len(firm)) < expit(log_odds + building * (sector == "Building") + bad_year * (year == 2))
    cells = {"firm": firm, "period": 2001 + year, "segment": sector, "default": default.astype(int)}
    cells |= {"ours": expit(log_odds), "vendor": expit(log_odds + random.normal(size=len(firm)))}
    frame = pd.DataFrame(cells | {"exposure": random.integers(1, 100, len(firm)) * 1e4})
    return frame[frame.groupby("firm")["default"].cumsum() == frame["default"]]


BOOK = book()


def study(**tables):
    models = [
        {"name": name, "kind": "column", "column": name, "higher_is": "riskier", "scale": "probability"}
        for name in ("ours", "vendor")
    ]
    columns = {name: name for name in ("firm", "period", "default", "segment", "exposure")}
    return {"columns": columns, "models": models, "methods": ["discrimination", "portfolio"]} | tables


def results(frame=BOOK, **tables):
    return open_study(frame, study(**tables))


def test_a_sector_that_the_model_misses_is_its_only_weak_spot():
    analysis = results()
    groups = steps.groups(analysis, "ours")
    assert list(groups.loc[groups["weak"], "group"]) == ["Building"]
    assert groups.groupby("column")["expected"].sum().tolist() == pytest.approx([BOOK["default"].sum()] * 2)
    said = text_of(sections.weak_spots(analysis)).splitlines()[0]
    assert said.startswith("The model ours understates the risk of the segment Building")
    assert "Energy" not in said


def test_a_bad_year_and_a_wrong_level_make_no_weak_spot():
    frame = book(building=0)
    analysis = results(frame.assign(ours=frame["ours"] / 5), portfolio={"split_by": ["period"]})
    assert text_of(sections.weak_spots(analysis)).startswith("No weak spot of ours is proven in the 14 groups")


def test_with_three_years_a_group_is_only_said_to_have_done_worse_in_these_years():
    said = text_of(sections.weak_spots(results(book(years=3))))
    assert said.startswith("In these years, the segment Building had")
    assert "understates" not in said


def test_without_a_test_by_year_the_p_value_is_poissons():
    defaults, expected = np.array([[9.0], [0.0], [2.0], [0.0]]), np.array([[3.0], [4.0], [2.0], [0.0]])
    tests = ratio_tests(np.full((4, 1), 100.0), defaults, expected)
    assert tests["p"].tolist() == pytest.approx([2 * poisson.sf(8, 3), 2 * poisson.cdf(0, 4), 1, np.nan], nan_ok=True)
    assert poisson.sf(8, 3 * tests["low"][0]) == pytest.approx(0.025)


def test_a_number_is_cut_into_fifths_a_text_keeps_30_levels_and_blanks_are_in_no_group():
    place = np.arange(len(BOOK))
    frame = BOOK.assign(
        score=np.where(place < 10_000, place, np.nan), town=[f"T{min(at % 80, 40)}" for at in place], flat=1
    )
    groups = steps.groups(results(frame, portfolio={"split_by": ["score", "town", "flat"]}), "ours")
    fifths = groups[groups["column"] == "score"]
    assert fifths["rows"].tolist() == [2000] * 5
    assert fifths["group"].iloc[[0, -1]].tolist() == ["0 to 1,999", "8,000 to 9,999"]
    towns = groups.loc[groups["column"] == "town", "group"]
    assert len(towns) == 30
    assert "T40" in set(towns)
    assert groups.loc[groups["column"] == "flat", "ratio"].tolist() == pytest.approx([1])


@pytest.mark.parametrize(("column", "says"), [("Regoin", 'Did you mean "Region"'), ("default", "records the outcome")])
def test_a_column_that_cannot_split_the_firms_is_refused_with_a_cure(column, says):
    with pytest.raises(InputError, match=says) as refusal:
        results(BOOK.assign(Region="North"), portfolio={"split_by": [column, "Region"]}).tables()
    assert refusal.value.remedies[0].changes == {"portfolio": {"split_by": ["Region"]}}


def test_a_weak_spot_of_the_model_in_use_reaches_the_verdict_and_the_limits():
    analysis = results(verdict={"incumbent": "ours"})
    assert [spot.group for spot in conclusion(analysis).weak_spots] == ["Building"]
    answer = analysis.verdict().answers[-1]
    assert answer.text in text_of(sections.TOPIC.sections[answer.section](analysis))
    limits = next(blocks for part, blocks in analysis.paper() if part.name == "limits")
    assert any(answer.text in getattr(block, "texts", ()) for block in limits)
    assert conclusion(results()).weak_spots == ()
    assert conclusion(results(verdict={"incumbent": "ours"}, methods=["discrimination"])).weak_spots == ()


def test_scenarios_that_come_out_of_order_are_explained():
    too_low = text_of(sections.bad_year(results(calibration={"asset_correlation": 0.01})))
    assert "in a year like 2003" in too_low
    assert "an asset correlation of 1% is too low for this panel" in too_low
    assert "is too low for this" not in text_of(sections.bad_year(results(calibration={"asset_correlation": 0.3})))
    too_high = text_of(sections.bad_year(results(BOOK.assign(ours=BOOK["ours"] ** 0.3))))
    assert "Either the PDs of ours are too high" in too_high
    assert "so the PDs are too high" in too_high


def test_picking_a_year_or_typing_a_rate_writes_the_scenario_into_the_study():
    app = open_page("portfolio", BOOK, study())
    assert "what-ifs and not forecasts" in text_on_page(app)
    checked(app.selectbox(key="portfolio year").set_value(2005).run())
    assert study_of(app).portfolio.default_rate == pytest.approx(BOOK.query("period == 2005")["default"].mean())
    assert "in a year like 2005" in text_on_page(app)
    checked(app.number_input(key="portfolio.default_rate").set_value(6.0).run())
    assert study_of(app).portfolio.default_rate == 0.06
    assert "at a default rate of 6.00%" in text_on_page(app)
    assert app.selectbox(key="portfolio year").value is None


def test_the_page_shows_the_loss_without_an_outcome_and_no_money_on_oversampled_data():
    columns = {name: name for name in ("firm", "period", "exposure")}
    assert "is expected to lose" in text_on_page(open_page("portfolio", BOOK, study(columns=columns)))
    withheld = text_on_page(open_page("portfolio", BOOK, study(data={"oversampled": True})))
    assert "no expected loss is quoted" in withheld
    assert "million" not in withheld


def test_the_disagreements_on_firms_say_who_defaulted():
    frame = pd.DataFrame({"firm": list("ABCD"), "period": 2020, "default": [1, 0, 0, 0], "segment": "S", "exposure": 1})
    frame = frame.assign(ours=[0.4, 0.3, 0.2, 0.1], vendor=[0.1, 0.2, 0.3, 0.4])
    text = text_on_page(open_page("firms", frame, study(methods=["calibration"]), ("firms", "Disagreements")))
    assert "Of the 4 firms listed, 1 defaulted within the horizon" in text
    assert "riskiest was ours for 1" in text
