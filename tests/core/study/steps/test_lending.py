import pytest

from core.report.terms import lending
from core.report.terms.term import COMMON
from core.study.cache import Cache
from core.study.pipeline import Files
from core.study.results import Results
from core.study.sentences import lending as sentences
from core.study.study import Study
from support.loans import MODELS, borrowers, study_for

FRAME = borrowers(firms=600)
FILES = Files(FRAME)
THREE = [*MODELS, {"name": "truth", "kind": "column", "column": "truth", "higher_is": "riskier"}]


def steps(files=FILES, cache=None, models=THREE, **terms):
    return Results(files, Study.parse(study_for(files.panel, models=models, lending=terms)), cache).lending


def test_the_lending_table_has_both_orders_of_each_pair_under_both_pricings():
    table = steps().tables()["lending"]
    assert len(table) == len(set(zip(table["pricing"], table["bank"], table["rival"], strict=True))) == 2 * 6


def test_every_table_has_a_title_and_every_column_a_term():
    tables = steps().tables()
    assert tables.keys() == lending.TITLES.keys()
    assert {column for table in tables.values() for column in table} <= {*lending.TERMS, *COMMON}


def test_the_leaders_keep_their_interval_beside_that_of_the_chosen_banks():
    gaps = steps(banks=["b", "a"], pricing="in_sample").tables()["lending_gap"]
    assert gaps[["pricing", "bank", "rival"]].to_numpy().tolist() == [
        ["in_sample", "b", "a"],
        ["out_of_time", "truth", "a"],
    ]


def test_a_bank_that_is_not_compared_gives_way_to_the_best_model_and_is_named():
    chosen = steps(banks=["b", "gone"])
    assert chosen.banks() == ("b", "truth")
    assert "names gone" in next(sentences.cautions(chosen.terms, chosen.applicants(), chosen.chosen()))


def test_a_new_loss_given_default_prices_again_but_keeps_the_cells():
    cache = Cache()
    before, after = steps(cache=cache).chosen(), steps(cache=cache, loss_given_default=0.6).chosen()
    assert after.cells is before.cells
    assert after.gap != before.gap


def test_one_period_has_in_sample_rows_only_and_no_worth_out_of_time():
    one_period = steps(Files(FRAME.drop(columns=["firm", "period"])))
    assert set(one_period.tables()["lending"]["pricing"]) == {"in_sample"}
    assert "only one" in one_period.of_leaders().reason


@pytest.mark.parametrize(
    ("millions", "said"),
    [
        (172.1, "172 million"),
        (-2.85, "−2.85 million"),
        (0, "0 million"),
        (1250, "1.25 billion"),
        (100_000, "100 billion"),
    ],
)
def test_money_is_read_out_in_millions_and_billions(millions, said):
    assert sentences.amount(millions) == said


def test_one_model_has_no_market():
    alone = steps(models=MODELS[:1])
    assert alone.tables() == {}
    assert "needs two models" in alone.of_leaders().reason
