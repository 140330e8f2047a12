import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from core.errors import InputError
from core.panel.settings import PanelSettings
from core.panel.summary_tables import account_of_rows, defaults_by_period, field_sources
from support.panels import panel_of

REPEATED = {"firm": list("AABA"), "period": [2001, 2002, 2001, 2001], "cash": [1, 2, 3, 4]}
TWO_FIRMS = {
    "firm": list("AAABBB"),
    "period": [2001, 2002, 2003] * 2,
    "default": [0, 0, 1, 0, 0, 0],
    "net_income": [1, 3, -1, 2, 2, 2],
    "segment": ["6020"] * 3 + ["3711"] * 3,
}


def test_repeated_rows_are_refused_with_the_first_and_the_cures():
    with pytest.raises(InputError, match=r"A in 2001 \(rows 1 and 4\).*data\.duplicates") as refused:
        panel_of(REPEATED)
    cured = [panel_of(REPEATED, **remedy.changes).values("cash").tolist() for remedy in refused.value.remedies]
    assert cured == [[1, 2, 3], [4, 2, 3], [2, 3]]


def test_the_column_that_tells_repeated_rows_apart_is_named():
    cells = {"firm": "001004", "period": [2001, 2001, 2002, 2002], "indfmt": ["INDL", "FS"] * 2, "cash": [1, 2, 3, 4]}
    with pytest.raises(InputError, match=r'"indfmt" tells them apart \(FS and INDL\)'):
        panel_of(cells)


def test_repeats_are_handled_before_the_outcome():
    cells = {"firm": "A", "period": [2001, 2001, 2002], "default": [1, 0, 0]}
    assert panel_of(cells, data={"duplicates": "last"}).outcome.tolist() == [0, 0]


def test_firms_with_several_rows_and_no_period_point_to_the_period():
    with pytest.raises(InputError, match=r"columns\.period"):
        panel_of({"firm": ["A", "A"], "cash": [1, 2]})


def test_every_column_that_the_file_lacks_is_named_at_once():
    with pytest.raises(InputError, match=r'"at" \(“Total assets”\) or "lt"') as refused:
        panel_of(TWO_FIRMS, columns={"total_assets": "at", "total_liabilities": "lt"})
    assert refused.value.remedies[0].changes == {"columns": {"total_assets": None, "total_liabilities": None}}


def test_columns_match_whatever_their_case_and_outer_spaces():
    assert panel_of({"Total Assets": [5, 6]}, columns={"total_assets": " total assets"}).values("total_assets")[0] == 5


def test_a_field_of_text_is_refused_at_once():
    with pytest.raises(InputError, match="should hold numbers"):
        panel_of({"cash": ["much", "little"]})


@pytest.mark.parametrize(
    ("study", "said"),
    [
        ({"columns": {"total_asets": "at"}}, 'Did you mean "total_assets"'),
        ({"files": {"event": "a.csv"}}, 'Did you mean "events"'),
        ({"columns": {"cash": "che"}, "constants": {"cash": 1}}, "both a column and a constant"),
        ({"ratios": {"tl_ta": {"numerator": "a", "denominator": "b"}}}, "cannot be called"),
        ({"data": {"money_unit": 0}}, "greater than 0"),
    ],
)
def test_a_slip_in_the_study_is_named(study, said):
    with pytest.raises(InputError, match=said):
        PanelSettings.parse(study)


def test_a_filter_cuts_rows_after_their_lags_and_outcomes_are_known():
    study = {"filter": {"first_period": 2002, "last_period": 2002}, "outcome": {"horizon_months": 24}}
    panel = panel_of(TWO_FIRMS, **study)
    assert panel.outcome.tolist() == [1, 0]
    assert_allclose(panel.values("chin"), [0.5, 0])
    assert panel.past("net_income").tolist() == [1, 2]


@pytest.mark.parametrize(
    ("chosen", "firm"), [({"segments": [3711]}, "B"), ({"exclude_segments": ["6*"]}, "B"), ({"segments": ["60*"]}, "A")]
)
def test_segments_are_kept_or_left_out_by_name_or_by_prefix(chosen, firm):
    panel = panel_of(TWO_FIRMS, filter=chosen)
    assert panel.firm_names[panel.firm].tolist() == [firm] * 3
    assert len(panel.labels("segment").codes) == 3


@pytest.mark.parametrize("chosen", [{"first_period": 2050}, {"segments": ["Mining"]}])
def test_a_filter_that_matches_nothing_is_refused_with_a_cure(chosen):
    with pytest.raises(InputError, match="filter") as refused:
        panel_of(TWO_FIRMS, filter=chosen)
    assert refused.value.remedies


def test_the_account_follows_every_row_from_the_file_to_the_matched_sample():
    extra = {"firm": [None, "B", "A"], "period": [2001, 2001, 2004], "default": 0}
    frame = pd.concat([pd.DataFrame(TWO_FIRMS), pd.DataFrame(extra)], ignore_index=True)
    frame.loc[4, "default"] = None
    panel = panel_of(frame, data={"duplicates": "first"}, filter={"first_period": 2002})
    account = account_of_rows(panel, {"z": np.array([False, True, False, True])})
    assert dict(zip(account["step"], account["rows"], strict=True)) == {
        "Rows in the file": 9,
        "No firm or no period": 8,
        "Repeated firm and period": 7,
        "After the firm's default": 6,
        "Outside the chosen periods": 4,
        "Rows in the panel": 4,
        "Outcome not known": 3,
        "No score from z": 2,
        "Matched sample": 2,
    }
    assert (account["removed"].sum(), account["defaults"].iloc[-1]) == (7, 1)


def test_a_period_with_no_known_outcome_has_no_default_rate():
    table = defaults_by_period(panel_of(TWO_FIRMS, outcome={"horizon_months": 24}))
    assert table["period"].tolist() == ["2001", "2002", "2003"]
    assert_array_equal(table["default_rate"], [0, 0.5, np.nan])


def test_the_table_of_fields_names_each_stand_in():
    table = field_sources(panel_of({"total_assets": [5], "total_liabilities": [3]})).set_index("field")
    assert table["stand_in"].dropna().to_dict() == {
        "book_equity": "Book equity is total assets less total liabilities."
    }


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sets(st.tuples(st.sampled_from("ABC"), st.integers(2001, 2009)), min_size=1), st.integers(0, 5))
def test_a_lag_is_the_same_firms_value_exactly_so_many_periods_back(keys, periods):
    cash = {key: float(place) for place, key in enumerate(sorted(keys))}
    panel = panel_of(pd.DataFrame([(*key, cash[key]) for key in reversed(cash)], columns=["firm", "period", "cash"]))
    expected = [cash.get((firm, year - periods), np.nan) for firm, year in cash]
    assert_array_equal(panel.lag(panel.values("cash"), periods), expected)


def test_a_column_that_is_mapped_already_or_has_another_number_is_not_suggested_for_a_lost_one():
    with pytest.raises(InputError) as refusal:
        panel_of({"X18": [1.0], "X10 old": [2.0]}, columns={"cash": "X10 old", "total_assets": "X10"})
    assert "Did you mean" not in str(refusal.value)
