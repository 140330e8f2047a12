from functools import cache
from pathlib import Path

import numpy as np
import pytest

from core.models.presets import PRESETS, default_models
from core.simulator import simulate
from core.study.study import Study
from support.panels import panel_of

PAPERS = {preset.label.partition(" (")[0]: preset for preset in PRESETS}
ACCOUNTS = {name: [1.0] for name in ("total_assets", "total_liabilities", "current_assets", "current_liabilities")}
ACCOUNTS |= {name: [1.0] for name in ("retained_earnings", "ebit", "sales", "net_income")}


@cache
def full_panel():
    simulation = simulate(firms=40, years=4)
    return panel_of(simulation.panel, {"market_equity": simulation.market_values()})


def select(paper, panel):
    return PAPERS[paper].select(panel, PAPERS[paper].suggested(panel))


@pytest.mark.parametrize(
    ("paper", "kinds"),
    [
        ("Agarwal and Taffler", ["taffler_z", "merton_two_equation", "merton_naive"]),
        ("Castagnolo and Ferro", ["hazard", "hazard", "campbell", "merton_iterative", "merton_naive"]),
        (
            "Abinzano et al.",
            ["altman_z", "ohlson_o", "zmijewski", "hannan_hanweck", "merton_iterative", *["column"] * 2],
        ),
        ("Mitchell", ["merton_two_equation", "hazard", "hazard", "hazard"]),
        ("Rommer", ["hazard"] * 5),
    ],
)
def test_a_paper_gives_its_models_and_a_valid_study(paper, kinds):
    study = Study().edit({"models": select(paper, full_panel()).models, **PAPERS[paper].settings})
    assert [spec.kind for spec in study.models] == kinds


def test_mitchell_finds_the_fdic_ratios_and_uses_the_books_of_unlisted_banks():
    codes = ["NONIXAY", "ROA", "ROE", "LNRESNCR", "NPERFV", "NCLNLSR", "IDLNCORR", "RBC1RWAJ", "RBC1AAJ", "EQV"]
    cells = {name: np.ones(2) for name in [*codes, "total_assets", "total_liabilities", "deposits", "risk_free_rate"]}
    selection = select("Mitchell", panel_of(cells | {"default": [0, 1]}))
    distance, accounting, structural, combination = selection.models
    assert (distance.kind, distance.barrier, selection.departures) == ("merton_book", "deposits", ())
    assert (list(accounting.covariates), accounting.components) == (codes, 4)
    assert combination.covariates == accounting.covariates + structural.covariates
    assert select("Mitchell", full_panel()).models[0].unlisted == "book"


def test_what_a_panel_cannot_run_is_left_out_or_altered_and_said_so():
    market = {"market_equity": [1.0], "equity_volatility": [0.3], "risk_free_rate": [0.03]}
    selection = select("Abinzano et al.", panel_of(ACCOUNTS | market))
    merton = selection.models[-1]
    assert (merton.kind, merton.barrier) == ("merton_two_equation", "liabilities")
    assert "Ohlson's O is left out. It lacks" in selection.departures[0]
    assert "Hannan-Hanweck is left out. It needs each firm's earlier years" in selection.departures[1]
    assert "Merton is the nearest model" in selection.departures[2]


def test_the_default_models_are_those_that_can_run_with_one_of_altmans():
    assert [spec.kind for spec in default_models(panel_of(ACCOUNTS))] == ["altman_z_prime", "zmijewski"]
    one_period = panel_of(ACCOUNTS | {"depreciation": [1.0]})
    assert "ohlson_o" not in [spec.kind for spec in default_models(one_period)]


def test_with_no_published_score_the_default_is_a_fit_on_the_mapped_ratios_alone():
    cells = {"default": [0, 1], "unknown": [1.0, 2.0]}
    assert default_models(panel_of(cells)) == ()
    assert [spec.covariates for spec in default_models(panel_of(cells | {"wc_ta": [0.1, 0.2]}))] == [("wc_ta",)]


METHOD_OF_PLACE = {
    "Discrimination →": "discrimination",
    "Cohorts →": "cohorts",
    "Lending →": "lending",
    "Hazard → Information content": "information",
}


@pytest.mark.parametrize("paper", PAPERS)
def test_a_preset_switches_on_every_page_that_the_manual_gives_for_its_tables(paper):
    manual = (Path(__file__).parents[3] / "docs" / "papers.md").read_text(encoding="utf-8")
    chapter = next(part for part in manual.split("\n## ") if part.startswith(paper.split()[0]))
    needed = {method for place, method in METHOD_OF_PLACE.items() if place in chapter}
    assert needed <= set(PAPERS[paper].settings["methods"])
