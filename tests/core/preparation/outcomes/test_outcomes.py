import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.checks.panel import check_panel
from core.errors import InputError
from core.models.known import latest_default_rate
from support.panels import panel_of

YEARS = {"A": range(2001, 2005), "B": range(2001, 2007)}


def rows(**of_a):
    """The file runs from 2001 to 2006, and firm A from 2001 to 2004. Each keyword is a column of A's cells."""
    frame = pd.DataFrame([(firm, year) for firm in YEARS for year in YEARS[firm]], columns=["firm", "period"])
    for name, cells in of_a.items():
        frame[name] = [*cells, *[0 if name == "default" else None] * 6]
    return frame


def outcomes(panel, firm="A", outcome=None):
    mine = panel.firm_names[panel.firm] == firm
    found = dict(zip(panel.period[mine], (panel.outcome if outcome is None else outcome)[mine], strict=True))
    return " ".join({1: "1", 0: "0", -1: "?", None: "-"}[found.get(year)] for year in YEARS[firm])


def findings(panel, check):
    return [finding for finding in check_panel(panel) if finding.check == check]


@pytest.mark.parametrize(
    ("flags", "study", "expected"),
    [
        ([0, 0, 0, 1], {"flag": "ahead"}, "0 0 0 1"),
        ([0, 0, 0, 1], {"flag": "during"}, "0 0 1 -"),
        ([1, 1, 1, 1], {"flag": "ever"}, "0 0 0 1"),
        ([0, 0, 0, 1], {"horizon_months": 36}, "0 1 1 1"),
        ([0, 0, 0, 1], {"horizon_months": 48}, "1 1 1 ?"),
        ([0, 1, 0, 0], {}, "0 1 - -"),
        ([0, 1, 0, 0], {"after_default": "keep"}, "0 1 0 0"),
        ([0, 1, 0, 1], {"after_default": "keep"}, "0 1 0 1"),
        ([0, 0, 1, 1], {"flag": "during"}, "0 1 - -"),
        ([0, None, 0, 1], {}, "0 ? 0 1"),
        ([0, None, 0, 1], {"horizon_months": 24}, "? ? 1 1"),
        ([0, None, 0, 1], {"flag": "during"}, "? 0 1 -"),
        ([1, None, 1, 1], {"flag": "ever"}, "0 0 0 1"),
        ([0, 0, 0, 1], {"observed_until": 2004}, "0 0 0 ?"),
    ],
)
def test_a_flag_gives_the_outcomes_that_its_reading_implies(flags, study, expected):
    assert outcomes(panel_of(rows(default=flags), outcome=study)) == expected


@pytest.mark.parametrize(
    ("dates", "study", "expected"),
    [
        (["2005-03-15"] * 4, {}, "0 0 0 1"),
        (["2005-03-15"] * 4, {"reporting_lag_months": 6}, "0 0 1 -"),
        (["2004-12-31"] * 4, {}, "0 0 1 -"),
        (["2006-06-30"] * 4, {}, "0 0 0 0"),
        ([None, None, None, "2005-03-15"], {"horizon_months": 18}, "0 0 1 1"),
        ([None, "2005-03-15", None, "2003-05-20"], {}, "0 1 - -"),
        ([None, "2005-03-15", None, "2003-05-20"], {"after_default": "keep"}, "0 1 0 1"),
        (["2005"] * 4, {}, "0 0 0 1"),
    ],
)
def test_a_default_date_counts_after_the_forecast_and_up_to_the_horizons_end(dates, study, expected):
    assert outcomes(panel_of(rows(default_date=dates), outcome=study)) == expected


def test_the_last_period_is_unknown_under_dates_unless_defaults_were_observed_for_longer():
    frame = rows(default_date=["2005-03-15"] * 4)
    assert outcomes(panel_of(frame), "B") == "0 0 0 0 0 ?"
    assert outcomes(panel_of(frame, outcome={"observed_until": "2007-12-31"}), "B") == "0 0 0 0 0 0"


@pytest.mark.parametrize("placeholder", ["1960-01-01", "2099-12-31"])
def test_a_placeholder_date_is_no_default_and_that_is_disclosed(placeholder):
    panel = panel_of(rows().assign(default_date=["2005-03-15"] * 4 + [placeholder] * 6))
    assert (outcomes(panel), outcomes(panel, "B")) == ("0 0 0 1", "0 0 0 0 0 ?")
    assert findings(panel, "outcome")[0].rows == 6


def test_the_last_period_is_unknown_under_during():
    assert outcomes(panel_of(rows(default=[0, 0, 0, 1]), outcome={"flag": "during"}), "B") == "0 0 0 0 0 ?"


def test_under_during_the_event_row_need_not_be_in_the_file():
    frame = rows(default=[0, 0, 0, 1]).drop(index=2)
    assert outcomes(panel_of(frame, outcome={"flag": "during"})) == "0 0 - -"
    assert outcomes(panel_of(frame, outcome={"flag": "during", "horizon_months": 24})) == "0 1 - -"


def test_a_default_with_no_row_in_the_horizon_before_it_is_counted_and_a_longer_horizon_catches_it():
    frame = rows(default_date=["2006-06-30"] * 4)
    (missed,) = findings(panel_of(frame), "missed_defaults")
    assert missed.rows == 1
    assert outcomes(panel_of(frame, **missed.remedies[0].changes)) == "0 0 0 1"


def test_a_firm_that_was_bought_counts_as_a_survivor():
    panel = panel_of(rows(default_date=["2005-06-30"] * 4, exit_type=["acquired"] * 4))
    assert outcomes(panel) == "0 0 0 0"
    assert panel.exits().names[panel.exits().codes[:4]].tolist() == ["active", "active", "active", "merger"]


@pytest.mark.parametrize(
    ("yes", "no"), [("Yes", "No"), ("TRUE", "FALSE"), (True, False), ("1.0", "0.0"), (1.0, 0.0), ("failed", " Alive ")]
)
def test_the_usual_flags_are_understood(yes, no):
    frame = rows().assign(default=[no, no, no, yes, *[no] * 6])
    assert outcomes(panel_of(frame)) == "0 0 0 1"


@pytest.mark.parametrize("flags", [[1, 1, 1, 2, *[1] * 6], [1, 1, 1, 0, *[1] * 6]])
def test_an_unclear_flag_is_asked_about_and_the_rarer_value_offered_first(flags):
    frame = rows().assign(default=flags)
    with pytest.raises(InputError, match="default_values") as asked:
        panel_of(frame)
    assert outcomes(panel_of(frame, **asked.value.remedies[0].changes)) == "0 0 0 1"


@pytest.mark.parametrize(("cell", "value"), [("Failed ", "FAILED"), ("2.0", 2), (2, "2"), ("TRUE", True)])
def test_default_values_match_whatever_their_spelling(cell, value):
    frame = rows().assign(default=[str(cell) if row == 3 else "ok" for row in range(10)])
    assert outcomes(panel_of(frame, outcome={"default_values": [value]})) == "0 0 0 1"


def test_a_misspelt_default_value_is_refused():
    with pytest.raises(InputError, match='Did you mean "failed"'):
        panel_of(rows().assign(default=["failed", *["alive"] * 9]), outcome={"default_values": ["faild"]})


def test_among_only_ones_a_blank_is_no_default_and_that_is_disclosed():
    panel = panel_of(rows().assign(default=[None, None, None, 1, *[None] * 6]))
    assert outcomes(panel) == "0 0 0 1"
    assert findings(panel, "blank_flags")[0].rows == 9


def test_a_flag_cannot_resolve_part_of_a_period():
    with pytest.raises(InputError, match="horizon_months") as refused:
        panel_of(rows(default=[0, 0, 0, 1]), outcome={"horizon_months": 18})
    assert refused.value.remedies[0].changes == {"outcome": {"horizon_months": 24}}


def test_a_panel_with_no_outcome_has_only_unknown_ones():
    panel = panel_of(rows())
    assert not panel.has_outcome
    assert outcomes(panel) == "? ? ? ?"


def test_with_no_period_a_flag_covers_the_studys_horizon_and_no_other():
    panel = panel_of({"default": [0, 1, 0]}, outcome={"horizon_months": 60, "flag": "during"})
    assert (panel.outcome.tolist(), panel.horizon, panel.firm_names.tolist()) == ([0, 1, 0], 1, ["1", "2", "3"])
    assert panel.outcome_at(12).tolist() == [-1, -1, -1]


def test_a_default_date_needs_a_period():
    with pytest.raises(InputError, match=r"columns\.period"):
        panel_of({"default_date": ["2005-03-15", None]})


def exits(types, column="exit_type", **study):
    """One firm per type, with rows in 2001 and 2002, and one that lives on."""
    frame = pd.DataFrame({"firm": np.repeat(np.arange(len(types) + 1), 2), "period": [2001, 2002] * (len(types) + 1)})
    frame[column] = np.repeat([*types, None], 2)
    panel = panel_of(frame, columns={"exit_type": column}, **study)
    return panel, panel.exits().names[panel.exits().codes[1:-2:2]].tolist()


def test_compustats_reasons_are_a_merger_a_bankruptcy_and_a_liquidation():
    panel, kinds = exits(["01", "02", "03", "09"], "dlrsn")
    assert kinds == ["merger", "default", "liquidation", "other"]
    assert panel.outcome.tolist() == [0, 0, 0, 1, 0, 0, 0, 0, 0, 0]


def test_exit_types_are_read_from_their_words():
    words = ["Chapter 11", "Compulsory liquidation", "Voluntary liquidation", "Dissolved (merger)", "Active"]
    assert exits(words)[1] == ["default", "default", "liquidation", "merger", "active"]


def test_the_study_says_which_kinds_count_and_what_unknown_types_mean():
    panel, kinds = exits(["liquidation", "E1"])
    assert kinds == ["liquidation", "other"]
    assert findings(panel, "exit_types")[0].serious
    study = {"exit_kinds": {"e1": "distress"}, "default_kinds": ["distress", "liquidation"]}
    assert exits(["liquidation", "E1"], outcome=study)[1] == ["default", "default"]


def test_only_bankruptcies_are_severe():
    panel, _ = exits(["bankruptcy", "missed payment"])
    assert panel.has_severe_defaults
    assert (panel.outcome[[1, 3]].tolist(), panel.outcome_at(12, severe_only=True)[[1, 3]].tolist()) == ([1, 1], [1, 0])


def test_a_flag_decides_over_the_exit_type_unless_the_study_names_the_kinds():
    frame = rows(default=[0, 0, 0, 1], exit_type=[None, None, None, "merger"])
    assert outcomes(panel_of(frame)) == "0 0 0 1"
    assert outcomes(panel_of(frame, outcome={"default_kinds": ["distress"]})) == "0 0 0 0"


def test_a_flag_and_dates_that_disagree_are_reported():
    panel = panel_of(rows(default=[0, 0, 0, 1]).assign(default_date=[None] * 9 + ["2006-02-20"]))
    assert [finding.serious for finding in findings(panel, "outcome")] == [True, True]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ({"id": ["A"], "filed": ["2005-03-15"]}, "0 0 0 1"),
        ({"id": ["A", "A"], "date": ["2005-03-15", "2003-05-20"]}, "0 1 - -"),
        ({"id": ["A"], "year": [2004]}, "0 0 1 -"),
        ({"id": ["A"], "date": ["2005-03-15"], "reason": ["Merger"]}, "0 0 0 0"),
        ({"name": ["Acme", "Bolt"], "id": ["A", "B"], "on": ["2005-03-15"] * 2, "type": ["ch 11", "sold"]}, "0 0 0 1"),
        ({"id": ["A"]}, "0 0 0 1"),
        ({"id": ["A", "B"], "failed": ["yes", "no"]}, "0 0 0 1"),
        ({"firm": ["A", "A", "B"], "period": [2002, 2003, 2003], "default": [0, 1, 0]}, "0 0 1 -"),
    ],
)
def test_a_file_of_events_gives_the_outcome(events, expected):
    panel = panel_of(rows(), {"events": events})
    assert outcomes(panel) == expected
    assert "1" not in outcomes(panel, "B")


def test_a_whole_number_matches_its_text_and_events_that_match_no_firm_are_counted():
    frame = {"firm": [1004.0, 1004.0, 7.0, 7.0], "period": [2001, 2002, 2001, 2003]}
    panel = panel_of(frame, {"events": {"gvkey": ["1004", "001004", "99"], "date": ["2002-05-20"] * 3}})
    assert panel.firm_names[panel.firm[panel.outcome == 1]].tolist() == ["1004"]
    assert findings(panel, "unmatched")[0].rows == 2


def test_events_that_match_no_firm_at_all_are_refused():
    with pytest.raises(InputError, match="same kind of id"):
        panel_of(rows(), {"events": {"id": ["Z"], "date": ["2002-05-20"]}})


def test_event_dates_with_no_day_over_twelve_are_asked_about():
    with pytest.raises(InputError, match="day_first"):
        panel_of(rows(), {"events": {"id": ["A", "B"], "filed": ["03/04/2003", "05/06/2004"]}})


def test_two_columns_of_dates_in_the_events_are_asked_about():
    events = {"events": {"id": ["A"], "began": ["2003-05-20"], "emerged": ["2005-03-15"]}}
    with pytest.raises(InputError, match=r"events\.date") as asked:
        panel_of(rows(), events)
    assert outcomes(panel_of(rows(), events, **asked.value.remedies[0].changes)) == "0 1 - -"


def test_of_two_columns_of_dates_the_one_named_for_the_failure_is_taken():
    events = {"events": {"Cert": ["A"], "Updated Date": ["2005-03-15"], "Closing Date": ["2003-05-20"]}}
    assert outcomes(panel_of(rows(), events)) == "0 1 - -"


@pytest.mark.parametrize(
    ("column", "default", "other", "expected"),
    [("dlrsn", "02", "01", "0 0 0 1"), ("why", "bankrupt", "acquired", "0 0 0 1"), ("why", "2", "1", "? ? ? 1")],
)
def test_a_blank_among_reasons_for_leaving_is_a_survivor(column, default, other, expected):
    frame = rows(**{column: [None, None, None, default]})
    frame.loc[9, column] = other
    assert outcomes(panel_of(frame, columns={"default": column}, outcome={"default_values": [default]})) == expected


def test_accounts_dated_after_their_forecast_are_found():
    frame = rows(default_date=["2005-09-15"] * 4)
    frame["datadate"] = [f"{year + 1}-05-31" for year in frame["period"]]
    (found,) = findings(panel_of(frame), "timing")
    assert (found.column, found.rows) == ("datadate", 10)
    assert not findings(panel_of(frame, **found.remedies[0].changes), "timing")
    assert not findings(panel_of(frame, outcome={"reporting_lag_months": 6}), "timing")


def test_a_merger_among_the_events_is_no_default_whatever_its_column_is_called():
    events = {"events": {"id": ["A", "B"], "date": ["2005-03-15", "2006-03-15"], "what": ["merger", "bankruptcy"]}}
    assert outcomes(panel_of(rows(), events)) == "0 0 0 0"


def test_an_amount_among_the_events_is_not_taken_for_a_count_of_days():
    assert outcomes(panel_of(rows(), {"events": {"id": ["A"], "owed": [37_500]}})) == "0 0 0 1"


def test_the_flag_of_a_row_that_is_left_out_is_not_read():
    frame = rows(default=[0, 0, 0, 1])
    frame.loc[10] = ["Subtotal", None, 7]
    assert outcomes(panel_of(frame)) == "0 0 0 1"


def test_a_flag_written_as_python_bytes_is_understood():
    frame = rows(default=[0, 0, 0, 1])
    assert outcomes(panel_of(frame.assign(default=frame["default"].map("b'{}'".format)))) == "0 0 0 1"


def test_the_trailing_default_rate_is_that_of_the_horizon_before():
    rates = latest_default_rate(panel_of(rows(default=[0, 0, 0, 1]), outcome={"horizon_months": 24}))
    np.testing.assert_array_equal(rates[4:], [np.nan, np.nan, 0, 0, 0.5, 0.5])


cells = st.dictionaries(st.tuples(st.sampled_from("ABCD"), st.integers(2001, 2008)), st.booleans(), min_size=1)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(cells, st.sampled_from(["ahead", "during", "ever"]), st.integers(1, 3), st.sampled_from(["drop", "keep"]))
def test_outcomes_follow_their_definition_in_any_order_of_rows(marks, flag, horizon, after):
    marks = marks | {("Z", 2001): False}
    last = max(year for _, year in marks) - (flag == "during")
    expected = {}
    for firm, year in marks:
        events = [t - (flag == "during") for (other, t), marked in marks.items() if other == firm and marked]
        if flag == "ever" and events:
            events = [max(t for other, t in marks if other == firm)]
        if after == "keep" or not events or year <= min(events):
            expected[firm, year] = -1 if year + horizon - 1 > last else any(year <= e < year + horizon for e in events)
    frame = pd.DataFrame([(*key, int(marked)) for key, marked in marks.items()], columns=["firm", "period", "default"])
    study = {"flag": flag, "horizon_months": 12 * horizon, "after_default": after, "default_values": [1]}
    panel = panel_of(frame, outcome=study)
    assert (
        dict(zip(zip(panel.firm_names[panel.firm], panel.period, strict=True), panel.outcome, strict=True)) == expected
    )
