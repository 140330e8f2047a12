"""Which entry each row gets, and what is said of those that get none."""

import inspect

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.checks.panel import check_panel, check_variable
from core.errors import InputError
from core.preparation.joins.matches import matches, unmatched_examples
from core.preparation.joins.proposal import propose_join
from core.reading.read import read_table
from core.reading.table import Table
from core.study.study import Study
from core.topics.analysis import open_study
from core.topics.record import provenance
from support.panels import panel_of

YEARS = {"firm": list("AAABBC"), "period": [2001, 2002, 2003, 2001, 2002, 2001], "default": [0, 0, 1, 0, 0, 1]}
MONTHS = {"firm": "A", "period": pd.period_range("2001-01", "2003-12", freq="M").astype(str)}
ACCOUNTS = {"firm": "A", "date": ["2000-12-31", "2001-12-31", "2002-12-31"], "Total assets": [1, 2, 3]}
BY_DATE = {"firm": "firm", "period": "date"}


def later(day, months):
    moved = day + pd.DateOffset(months=months)
    return moved + pd.offsets.MonthEnd(0) if day.is_month_end else moved


days = st.builds(
    lambda month, day: pd.Timestamp(2001, 1, 1) + pd.DateOffset(months=month, day=day),
    st.integers(-6, 26),
    st.sampled_from([1, 15, 28, 30, 31]),
)


@settings(max_examples=120)
@given(
    rows=st.lists(st.tuples(st.sampled_from("ABC"), st.integers(0, 23)), min_size=1, max_size=12, unique=True),
    entries=st.lists(st.tuples(st.sampled_from("ABZ"), days), max_size=12),
    lag=st.integers(0, 5),
    oldest=st.none() | st.integers(0, 14),
    reporting_lag=st.integers(0, 4),
    flagged=st.booleans(),
)
def test_each_row_gets_the_entry_that_a_search_row_by_row_finds(rows, entries, lag, oldest, reporting_lag, flagged):
    entries = [(rows[0][0], pd.Timestamp("2001-06-15")), *entries]
    ends = [pd.Timestamp(2001, 1, 31) + pd.offsets.MonthEnd(month) for _, month in rows]
    cells = {"firm": [firm for firm, _ in rows], "period": [f"{end:%Y-%m}" for end in ends]}
    other = pd.DataFrame(entries, columns=["firm", "date"]).assign(x=range(len(entries)))
    panel = panel_of(
        cells | ({"default": 0} if flagged else {}),
        joins=[(other, BY_DATE | {"lag_months": lag, "max_age_months": oldest})],
        data={"frequency": "monthly"},
        outcome={"reporting_lag_months": reporting_lag},
    )
    expected = []
    for (firm, _), end in zip(rows, ends, strict=True):
        forecast = later(end, reporting_lag)
        known = [
            (day, x)
            for x, (whose, day) in enumerate(entries)
            if whose == firm and later(day, lag) <= forecast and (day <= end or not flagged)
        ]
        fresh = known and (oldest is None or later(max(known)[0], oldest) >= forecast)
        expected.append(max(known)[1] if fresh else np.nan)
    assert sorted(panel.input_rows) == list(range(len(rows)))
    np.testing.assert_array_equal(panel.values("x"), np.array(expected)[panel.input_rows])


def test_a_joined_fiscal_year_ends_when_the_panels_does():
    cells = {"firm": "A", "fyear": [2001, 2002], "fyr": 6}
    income = {"firm": "A", "fyear": [2001, 2002], "x": [1, 2]}
    panel = panel_of(cells, joins=[(income, {"period": "fyear"})], columns={"period": "fyear"})
    assert panel.values("x").tolist() == [1, 2]


def test_statements_of_53_weeks_meet_their_own_rows():
    cells = {"firm": "A", "period": ["2008-12-28", "2010-01-03", "2011-01-02"]}
    assert panel_of(cells, joins=[(cells | {"x": [1, 2, 3]}, {"period": "period"})]).values("x").tolist() == [1, 2, 3]


def test_a_table_of_dates_alone_holds_for_every_firm():
    panel = panel_of(YEARS, joins=[({"year": [2001, 2002], "growth": [3, -1]}, {"firm": "", "period": "year"})])
    assert panel.values("growth").tolist() == [3, -1, -1, 3, -1, 3]


def test_every_way_to_read_a_column_serves_for_a_joined_one():
    table = panel_of(YEARS, joins=[({"firm": ["A"], "x": [2001]}, {})]).table
    for name, method in inspect.getmembers(Table, inspect.isfunction):
        if not name.startswith("_") and list(inspect.signature(method).parameters)[1:] == ["column"]:
            read = getattr(table, name)("x")
            assert not isinstance(read, np.ndarray) or len(read) == table.rows, name


def test_a_code_for_missing_in_a_joined_column_is_cured_under_its_prefixed_name():
    firms = [f"F{number}" for number in range(60)]
    joins = [({"firm": firms, "x": [-999] * 10 + list(np.linspace(0, 1, 50))}, {"prefix": "v_"})]
    (finding,) = panel_of({"firm": firms, "x": -999}, joins=joins).table.findings(["v_x"])
    cured = panel_of({"firm": firms, "x": -999}, joins=joins, **finding.remedies[0].changes)
    assert [np.isnan(cured.values(name)).sum() for name in ("v_x", "x")] == [10, 0]


def test_the_matches_count_rows_and_defaults_and_give_each_reason():
    other = {"firm": ["A", "B"], "date": ["2001-12-31", "2002-06-30"], "x": [1, 2]}
    panel = panel_of(YEARS, joins=[(other, BY_DATE | {"max_age_months": 12})])
    assert matches(panel).iloc[0].tolist() == ["joined.csv", 6, 3, 2, 0, 1, 1, 1, 12]
    assert unmatched_examples(panel, panel.joins[0])[["firm", "period", "reason"]].to_numpy().tolist() == [
        ["C", "2001", "firm_absent"],
        ["B", "2001", "none_yet"],
        ["A", "2003", "too_old"],
    ]


@pytest.mark.parametrize(
    ("other", "keys", "said", "cure"),
    [
        ({"firm": ["A"], "default": [1]}, {}, 'already has a column "default"', {"prefix": "joined_"}),
        (ACCOUNTS, {}, "several different entries for one firm", {"period": "date"}),
        (ACCOUNTS | {"date": ["03/04/2001", "05/06/2001", "05/06/2002"]}, BY_DATE, "2001", {"day_first": True}),
    ],
)
def test_a_join_in_doubt_asks_and_the_answer_changes_only_that_join(other, keys, said, cure):
    with pytest.raises(InputError, match=f"joined.csv cannot be joined.*{said}") as question:
        panel_of(YEARS, joins=[(other, keys)])
    assert question.value.remedies[0].changes == {"joins": [{"file": "joined.csv"} | keys | cure]}
    assert panel_of(YEARS, joins=[(other, keys | cure)]).rows == 6


def test_accounts_that_are_used_on_the_day_they_close_are_flagged_and_a_lag_cures_it():
    def early(keys):
        panel = panel_of(MONTHS, joins=[(ACCOUNTS, keys)], columns={"total_assets": "Total assets"})
        return [finding for finding in check_panel(panel) if finding.check == "timing"]

    (finding,) = early(BY_DATE)
    assert finding.serious
    assert not early(finding.remedies[0].changes["joins"][0])


def test_a_flag_that_is_carried_to_a_later_year_is_flagged_and_the_cure_leaves_it_unknown():
    cells, flags = pd.DataFrame(YEARS).drop(columns="default"), pd.DataFrame(YEARS).drop(index=4)
    panel = panel_of(cells, joins=[(flags, {"period": "period"})], columns={"default": "default"})
    (finding,) = [finding for finding in check_panel(panel) if "carried over" in finding.message]
    cured = panel_of(cells, joins=[(flags, finding.remedies[0].changes["joins"][0])], columns={"default": "default"})
    assert (panel.outcome[4], cured.outcome[4]) == (0, -1)


def test_a_model_on_an_undated_table_is_told_that_it_may_see_the_future():
    panel = panel_of(YEARS, joins=[({"firm": list("ABC"), "grade": [1, 2, 3]}, {})])
    assert [finding.check for finding in check_variable(panel, "grade")] == ["timing"]


def test_quarterly_income_joined_to_months_is_summed_over_four_quarters():
    quarters = {"firm": "A", "date": pd.period_range("2001Q1", periods=8, freq="Q").astype(str), "ni": range(1, 9)}
    study = {"columns": {"net_income": "ni"}, "data": {"flows": "per_period"}}
    assert panel_of(MONTHS, joins=[(quarters, BY_DATE)], **study).values("net_income")[[11, 13, 14]].tolist() == [
        10,
        10,
        14,
    ]


@pytest.mark.parametrize(
    ("cells", "other", "keys"),
    [
        (MONTHS, ACCOUNTS, BY_DATE | {"lag_months": 4, "max_age_months": 18}),
        (YEARS, ACCOUNTS, BY_DATE | {"max_age_months": 11}),
        (YEARS, {"id": "A", "date": ["2001-03-14", "2001-11-20"], "Rating": ["AA", "BB"]}, BY_DATE | {"firm": "id"}),
        (YEARS, {"id": list("ABC"), "Founded": [1950, 1960, 1970], "Sector": list("xyz")}, {"firm": "id"}),
        (YEARS, {"year": [2001, 2002], "gdp": [0.3, 0.1]}, {"firm": "", "period": "year", "max_age_months": 11}),
    ],
)
def test_the_proposed_join_fits_the_kind_of_table(cells, other, keys):
    panel = panel_of(cells)
    study = Study.parse(panel.settings.model_dump(exclude_unset=True) | {"joins": [{"file": "f"}]})
    changes = propose_join(panel, study, 0, read_table(pd.DataFrame(other), study.data))
    assert changes["joins"] == [{"file": "f"} | keys]
    assert ("total_assets" in changes["columns"]) == (other is ACCOUNTS)


def test_a_saved_study_with_a_joined_sheet_and_file_runs_again(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame(YEARS).to_excel(book, sheet_name="Loans", index=False)
        pd.DataFrame({"firm": list("ABC"), "x": [1, 2, 3]}).to_excel(book, sheet_name="Clients", index=False)
    pd.DataFrame(ACCOUNTS).to_csv(tmp_path / "accounts.csv", index=False)
    joins = [{"sheet": "Clients"}, {"file": "accounts.csv"} | BY_DATE]
    study = {"data": {"sheet": "Loans"}, "joins": joins, "formulas": {"y": "x + `Total assets`"}}
    (tmp_path / "study.toml").write_text(open_study(tmp_path / "book.xlsx", study).study.to_toml())
    again = open_study(tmp_path / "book.xlsx", tmp_path / "study.toml")
    np.testing.assert_array_equal(again.panel().values("y"), [3, 4, 4, np.nan, np.nan, np.nan])
    recorded = [value for label, value in provenance(again) if label == "Joined table"]
    assert [value.partition(". ")[0] for value in recorded] == ["Sheet “Clients”", "accounts.csv"]


def test_the_choice_of_a_joined_workbooks_sheet_leaves_the_panels_alone(tmp_path):
    pd.DataFrame(YEARS).to_csv(tmp_path / "panel.csv", index=False)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for sheet in "xy":
            pd.DataFrame({"firm": list("ABC"), sheet: [1, 2, 3]}).to_excel(book, sheet_name=sheet, index=False)
    (finding,) = open_study(tmp_path / "panel.csv", {"joins": [{"file": "book.xlsx"}]}).panel().findings
    assert {"joins": [{"file": "book.xlsx", "sheet": "y"}]} in [remedy.changes for remedy in finding.remedies]


def test_more_than_twenty_joins_are_refused():
    with pytest.raises(InputError, match="21 joins, and the limit is 20"):
        Study.parse({"joins": [{"file": "f"}] * 21})
