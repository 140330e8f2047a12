import pytest

from core.errors import NotApplicable
from core.reading.upload import Upload
from core.study.cache import Cache
from core.study.intake import take_in
from core.study.pipeline import Files
from core.study.steps import lending as steps
from core.study.study import Study
from core.study.workspace import Workspace
from core.topics.analysis import Analysis
from support.loans import MODELS, borrowers, study_for
from support.studies import tables_of

FRAME = borrowers(firms=600)
FILES = Files(FRAME)
THREE = [*MODELS, {"name": "truth", "kind": "column", "column": "truth", "higher_is": "riskier"}]


def market(files=FILES, cache=None, models=THREE, **terms):
    return Analysis(files, Study.parse(study_for(files.panel, models=models, lending=terms)), cache)


def test_the_lending_table_has_both_orders_of_each_pair_under_both_pricings():
    table = tables_of(market(), "lending")["lending"]
    assert len(table) == len(set(zip(table["pricing"], table["bank"], table["rival"], strict=True))) == 2 * 6


def test_the_leaders_keep_their_interval_beside_that_of_the_chosen_banks():
    gaps = tables_of(market(banks=["b", "a"], pricing="in_sample"), "lending")["lending_gap"]
    assert gaps[["pricing", "bank", "rival"]].to_numpy().tolist() == [
        ["in_sample", "b", "a"],
        ["out_of_time", "truth", "a"],
    ]


def test_a_bank_that_is_not_compared_gives_way_to_the_best_model_and_is_named():
    chosen = market(banks=["b", "gone"])
    assert steps.chosen(chosen).banks == ("b", "truth")
    assert 'names "gone" as a bank' in chosen.verdict().text()


def test_a_new_loss_given_default_prices_again_but_keeps_the_cells():
    cache = Cache()
    before, after = steps.chosen(market(cache=cache)), steps.chosen(market(cache=cache, loss_given_default=0.6))
    assert after.cells is before.cells
    assert after.gap != before.gap


def test_one_period_has_in_sample_rows_only_and_no_worth_out_of_time():
    one_period = market(Files(FRAME.drop(columns=["firm", "period"])))
    assert set(tables_of(one_period, "lending")["lending"]["pricing"]) == {"in_sample"}
    with pytest.raises(NotApplicable, match="only one"):
        steps.of_verdict(one_period)


def test_one_model_has_no_market():
    alone = market(models=MODELS[:1])
    assert list(tables_of(alone, "lending")) == ["lending_own_book"]
    with pytest.raises(NotApplicable, match="needs two models"):
        steps.of_verdict(alone)


def test_a_new_upload_with_an_exposure_lends_its_own_book_and_a_study_that_does_not_say_so_a_notional_one():
    upload = Upload("book.csv", FRAME.assign(exposure=50_000).to_csv(index=False).encode())
    work = take_in(Workspace(None, Study()), [upload], Cache()).workspace
    new, plain = (
        steps.terms(Analysis(work.files, study.edit({"models": MODELS, "outcome": {"after_default": "keep"}})))
        for study in (work.study, Study())
    )
    assert (new.loan_size, new.market_size) == ("exposure", pytest.approx(len(FRAME) / 8 * 0.05))
    assert (plain.loan_size, plain.market_size) == ("equal", 100_000)


def test_without_an_exposure_the_own_book_stays_notional():
    terms = steps.terms(market(own_book=True))
    assert (terms.own_book, terms.loan_size, terms.market_size) == (False, "equal", 100_000)
