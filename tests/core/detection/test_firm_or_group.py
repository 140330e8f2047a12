import numpy as np
import pandas as pd
import pytest

from core.detection.guess import guess
from core.detection.rule import Candidate, rank
from core.errors import InputError
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from core.study.pipeline import Files, Pipeline
from core.study.study import Study

ROWS = 300
RANDOM = np.random.default_rng(1)
SECTORS = RANDOM.choice(["Telecoms", "Transport", "Retail", "Mining", "Farming", "Steel"], ROWS)
LENDERS = RANDOM.choice([f"Lender {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"], ROWS)
YEARS = RANDOM.integers(2015, 2020, ROWS)
DAYS = np.datetime64("2010-01-01") + RANDOM.integers(0, 3000, ROWS)
FLAGS = (RANDOM.random(ROWS) < 0.15).astype(int)
NAMES = [f"Company {number}" for number in range(ROWS)]
NUMBERS = RANDOM.permutation(ROWS) * 7 + 10_000


def firm_of(columns):
    return guess(read_table(pd.DataFrame(columns), ReadSettings())).changes.get("columns", {}).get("firm")


@pytest.mark.parametrize("period", [{"year": YEARS}, {"DT_REFER": YEARS}, {"date": DAYS}, {"approved": DAYS}])
@pytest.mark.parametrize(
    "group",
    [
        {"SETOR": SECTORS},
        {"Sector code": SECTORS},
        {"Lender name": LENDERS},
        {"Bank": LENDERS},
        {"class": FLAGS},
        {"v1": np.where(FLAGS, "yes", "no")},
    ],
)
@pytest.mark.parametrize("own", [{"DENOM": NAMES}, {"loan_id": NUMBERS}, {"Borrower": NAMES}])
def test_a_sector_a_lender_or_the_outcome_is_not_the_firm(own, group, period):
    assert firm_of(group | own | period) in (None, *own)


@pytest.mark.parametrize("group", [{"Branża": SECTORS}, {"State": LENDERS}, {"y": FLAGS}])
def test_a_group_is_not_the_firm_even_where_nothing_else_is(group):
    assert firm_of(group | {"year": YEARS, "score": RANDOM.random(ROWS)}) is None


@pytest.mark.parametrize("heading", ["Bank", "Lender", "Country"])
def test_a_lender_or_a_country_with_one_row_a_year_is_the_firm(heading):
    panel = {heading: np.repeat(NAMES[:60], 5), "year": np.tile(range(2015, 2020), 60), "id": NUMBERS}
    assert firm_of(panel) == heading


def test_the_borrower_is_found_behind_many_columns_of_categories():
    categories = dict.fromkeys(("state", "city", "product", "purpose", "grade", "branch", "lender"), SECTORS)
    panel = {"ref": np.repeat(NAMES[:60], 5), "year": np.tile(range(2015, 2020), 60)}
    assert firm_of(categories | panel) == "ref"


def refusal(cells, **study):
    with pytest.raises(InputError) as refused:
        Pipeline(Files(pd.DataFrame(cells)), Study.parse(study)).panel()
    return refused.value


@pytest.mark.parametrize("period", [{"year": YEARS}, {}])
def test_nobody_is_advised_to_discard_most_rows_and_a_guess_is_called_a_guess(period):
    columns = {"bank": SECTORS, "default": FLAGS, **period}
    error = refusal(columns)
    assert 'the guess that "bank" is the firm' in error.message
    assert "of 300 rows" in error.message
    assert [remedy.changes for remedy in error.remedies] == [{"columns": {"firm": None}}]
    assert "guess" not in refusal(columns, columns={"firm": "bank"}).message


def test_a_study_that_discards_most_rows_as_repeats_gets_a_serious_finding():
    study = Study.parse({"data": {"duplicates": "first"}})
    panel = Pipeline(Files(pd.DataFrame({"bank": SECTORS, "year": YEARS})), study).panel()
    (finding,) = [finding for finding in panel.findings if finding.check == "duplicates"]
    assert finding.serious
    assert "discards 270 of 300 rows" in finding.message


def candidate(column, named, fits, evidence=0):
    return Candidate(column, has_known_name=named, values_fit=fits, evidence=(evidence,))


@pytest.mark.parametrize(
    ("candidates", "order", "is_certain"),
    [
        ([candidate("a", False, True, 9), candidate("b", True, True)], "ba", True),
        ([candidate("a", False, True), candidate("b", True, False)], "ba", False),
        ([candidate("a", True, True), candidate("b", True, True, 1)], "ba", False),
        ([candidate("a", False, False, 9), candidate("b", False, True)], "ba", True),
        ([candidate("a", False, False)], "a", False),
        ([], "", False),
    ],
)
def test_a_known_name_whose_values_fit_is_accepted_and_other_candidates_are_ranked(candidates, order, is_certain):
    ranking = rank(candidates)
    assert (ranking.columns, ranking.is_certain) == (list(order), is_certain)


@pytest.mark.parametrize("heading", ["cust_no", "Loan", "ref"])
def test_a_numbered_firm_is_found_to_the_right_of_the_outcome_and_the_sector(heading):
    panel = {"y": FLAGS, "trade": SECTORS, "year": np.tile(range(2015, 2020), 60), "amount": NUMBERS, "x": NUMBERS + 1}
    assert firm_of(panel | {heading: np.repeat(NUMBERS[:60], 5)}) == heading
