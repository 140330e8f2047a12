import tomllib

import numpy as np
import pandas as pd
import pytest

from core.checks.panel import check_panel
from core.detection.rule import OUTCOME_DOUBTS
from core.errors import InputError
from core.panel.exit_kinds import kind_of
from core.panel.summary_tables import account_of_events, time_lines
from core.study.study import Study
from core.topics.analysis import Analysis, open_study
from support.panels import panel_of

PANEL = pd.DataFrame(
    [(firm, year) for firm in range(501, 521) for year in range(2001, 2007)], columns=["firm", "period"]
)
FAILED = {"firm": [502, 504, 508], "Failure Date": ["2003-05-20", "2004-06-21", "2005-07-22"]}
TRUTH = {("502", 2002), ("504", 2003), ("508", 2004)}
EXITS = {"firm": FAILED["firm"], "date": FAILED["Failure Date"]}
FILLER = {f"field {n}": "x" for n in range(35)}


def read(file, **study):
    return panel_of(PANEL, {"events": file}, **study)


def defaults(panel):
    return set(zip(panel.firm_names[panel.firm[panel.outcome == 1]], panel.period[panel.outcome == 1], strict=True))


def doubts(panel):
    return [finding for finding in check_panel(panel) if finding.serious and finding.check in OUTCOME_DOUBTS]


def answered(events, label, match):
    with pytest.raises(InputError, match=match) as asked:
        read(events)
    return read(events, **next(remedy.changes for remedy in asked.value.remedies if label in remedy.label))


@pytest.mark.parametrize(
    "events",
    [
        {"ACQ_CERT": [501, 503, 505], **FILLER, "CERT": FAILED["firm"], "Closing Date": EXITS["date"]},
        {"employees": [510, 511, 515], **FAILED},
        {"CIK": ["0000502", "0000504", "0000508"], "date": EXITS["date"], "year": [2003, 2004, 2005]},
        {**FAILED, "Updated": "2010-01-15", "Emerged": ["2006-01-15"] * 3},
        {**FAILED, "Afterwards": ["merged into a rival", "sold to its lenders", "refiled chapter 11"]},
        {**FAILED, "Charter type": ["N", "SM", "NM"], "prior default": [0, 1, 0]},
        {**FILLER, "firm": [502, 504, 508, 510], "date": [*EXITS["date"], "2003-02-15"], "isBankrupt": [1, 1, 1, 0]},
    ],
)
def test_the_columns_of_a_file_of_events_are_found_among_decoys(events):
    panel = read(events)
    assert (defaults(panel), doubts(panel)) == (TRUTH, [])


@pytest.mark.parametrize(
    ("events", "label", "key"),
    [
        (
            {"firm": FAILED["firm"], "ACQ_DTE": "2002-03-15", **FILLER, "EFFDATE": EXITS["date"]},
            "EFFDATE",
            "events.date",
        ),
        ({"a": [501, 503, 505], "b": FAILED["firm"], "date": EXITS["date"]}, '"b"', "events.firm"),
        ({**FAILED, "Transaction Type": ["ACQUISITION", "ACQUISITION", "PAYOUT"]}, "Every row", "events.type"),
        ({**EXITS, "Reason": ["K", "K", "L"]}, "Every row", "events.type"),
        ({"firm": FAILED["firm"], "Delisting date": EXITS["date"]}, "Every row", "events.type"),
        ({**EXITS, "Exit type": ["bankrupt", "E1", "E1"]}, "E1 is a default", "outcome.exit_kinds"),
        ({**EXITS, "Exit type": ["bankrupt", None, None]}, "They defaulted", "outcome.exit_kinds"),
    ],
)
def test_an_ambiguous_outcome_raises_a_question_that_a_remedy_answers(events, label, key):
    panel = answered(events, label, key)
    assert (defaults(panel), doubts(panel)) == (TRUTH, [])


def test_a_few_recurring_values_beside_a_plain_date_are_asked_about_unless_they_describe_the_firm():
    events = {"firm": [502, 504, 508, 509], "date": [*EXITS["date"], "2005-07-22"]}
    with pytest.raises(InputError, match='"Art" may say'):
        read(events | {"Art": ["Konkurs"] * 3 + ["Fusion"]})
    assert len(defaults(read(events | {"Sector": ["Retail"] * 3 + ["Mining"]}))) == 4


def test_a_rating_history_is_not_taken_for_a_list_of_defaults():
    actions = {"firm": FAILED["firm"] * 2, "date": ["2002-03-15"] * 3 + EXITS["date"], "Rating": list("ABCDDD")}
    with pytest.raises(InputError, match="several dates") as asked:
        read(actions)
    kinds = dict.fromkeys("ABC", "active") | {"D": "distress"}
    assert defaults(read(actions, **asked.value.remedies[0].changes, outcome={"exit_kinds": kinds})) == TRUTH


@pytest.mark.parametrize("date", ["as_of", "last seen", "Acquisition date"])
def test_a_date_that_follows_each_leavers_last_row_dates_the_exits_whatever_its_name(date):
    last = {firm: 2002 + firm % 3 for firm in range(501, 509)}
    panel = PANEL[PANEL["period"] <= PANEL["firm"].map(last).fillna(2006)]
    exits = {"firm": list(last), date: [f"{year + 1}-05-20" for year in last.values()]}
    typed = panel_of(panel, {"events": exits | {"Status": ["failed"] * 2 + ["merged"] * 6}})
    assert (defaults(typed), doubts(typed)) == ({("501", 2002), ("502", 2003)}, [])
    with pytest.raises(InputError, match="Is every row a default"):
        panel_of(panel, {"events": exits})


def test_row_numbers_are_not_taken_for_firm_ids():
    with pytest.raises(InputError, match="No firm"):
        panel_of(PANEL.assign(firm=PANEL["firm"] - 500), {"events": {"id": range(3), "name": list("XYZ")}})


def test_dates_that_precede_their_firms_are_asked_about():
    with pytest.raises(InputError, match="may not be those of the defaults"):
        read({"firm": range(502, 508), "Date": [f"199{n}-05-20" for n in range(6)]})


def test_the_date_the_flag_and_the_type_can_each_be_switched_off():
    events = {**EXITS, "failed": [1, 1, 0], "Exit type": ["bankrupt", "merged", "bankrupt"]}
    assert defaults(read(events, events={"date": ""})) == {("502", 2006), ("504", 2006)}
    assert defaults(read(events, events={"flag": ""})) == TRUTH - {("504", 2003)}
    assert defaults(read(events, events={"flag": "", "type": ""})) == TRUTH


@pytest.mark.parametrize(
    ("value", "column", "kind"),
    [
        *((word, "status", "active") for word in ("censored", "Not in default", "non-distressed", "never_failed")),
        *((word, "status", "active") for word in ("Performing (no arrears)", "zero defaults")),
        ("Dissolved (not bankrupt)", "status", "liquidation"),
        ("Non-performing", "status", "distress"),
        *((word, "status", None) for word in ("Emerged from bankruptcy", "not active", "Inactive", "uncensored")),
        ("100", "DLSTCD", "active"),
        ("574", "Delisting Code", "bankruptcy"),
        ("GDR BKPY", "DelActionType", "bankruptcy"),
        ("GLI UNAV", "DelActionType", "liquidation"),
        ("GDR LP", "DelActionType", "other"),
    ],
)
def test_each_exit_type_is_read_as_the_right_kind(value, column, kind):
    assert kind_of(value, column, {}) == kind


def test_the_date_of_an_active_firm_is_no_event_and_does_not_extend_what_is_observed():
    events = {"firm": [502, 503], "Status date": ["2003-05-20", "2009-05-20"], "Status": ["Bankruptcy", "Active"]}
    panel = read(events)
    assert defaults(panel) == {("502", 2002)}
    assert (panel.outcome[panel.period == 2006] == -1).all()


@pytest.mark.parametrize(
    "codes",
    [{"dlstcd": [574, 560, 552]}, {"DelActionType": "GDR", "DelReasonType": ["BKPY", "INSC", "LP"]}],
)
def test_delistings_for_poor_performance_are_set_aside_until_the_study_decides(codes):
    panel = read(EXITS | codes)
    (doubt,) = doubts(panel)
    assert (len(defaults(panel)), doubt.rows) == (1, 2)
    counted, left_out = (read(EXITS | codes, **remedy.changes) for remedy in doubt.remedies)
    assert (defaults(counted), len(defaults(left_out)), doubts(counted) + doubts(left_out)) == (TRUTH, 1, [])


def test_the_table_of_events_accounts_for_each_one():
    events = {
        "firm": [502, 502, 502, 503, 504, 999, 505],
        "date": ["2003-05-20", "2003-05-20", "2005-05-20", "2004-05-20", "1995-05-20", "2004-05-20", "2006-12-31"],
        "type": ["failed", "failed", "failed", "merged", "failed", "failed", "active"],
    }
    panel = read(events)
    table = account_of_events(panel, panel.history).set_index("value").drop(columns=["file", "column"])
    assert list(table) == [
        "read_as",
        "rows",
        "events",
        "counted",
        "set_aside",
        "unmatched",
        "outside_horizon",
        "repeated",
    ]
    assert table.T.to_dict("list") == {
        "active": ["no exit", 1, 0, 0, 0, 0, 0, 0],
        "failed": ["distress", 5, 5, 1, 0, 1, 1, 2],
        "merged": ["merger", 1, 1, 0, 1, 0, 0, 0],
    }


def test_the_time_line_shows_each_rows_outcome_around_the_default():
    panel = read({"firm": [502], "Failure Date": ["2004-05-20"]})
    line = time_lines(panel, panel.history).sort_values("date")
    assert line["what"].tolist() == ["no default", "no default", "default ahead", "default", *["dropped"] * 3]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ({**EXITS, "Reason": "merged"}, '3 events are not counted because of the value in "Reason" (merged)'),
        ({**FAILED, "Failure Date": "1999-05-20"}, "3 defaults are outside the horizon of every testable row"),
        ({**EXITS, "firm": [502, 998, 999], "failed": [0, 1, 0]}, "1 event belongs to no firm of the panel"),
    ],
)
def test_a_refusal_for_no_defaults_names_its_cause(events, cause):
    (found,) = (finding for finding in check_panel(read(events)) if finding.check == "no_defaults")
    assert cause in found.message


def test_several_files_each_have_their_own_reading_and_a_default_in_both_counts_once():
    files = {
        "events": {"firm": [502, 503], "date": ["2003-05-20", "2004-05-20"], "Exit type": [1, 2]},
        "events 2": {"firm": [502, 504, 505], "date": ["2004-02-20", "2004-06-21", "2004-06-21"], "why": [2, 2, 1]},
        "events 3": {"firm": [508]},
    }
    readings = {
        "a.csv": {"exit_kinds": {"1": "distress", "2": "merger"}},
        "b.csv": {"type": "why", "exit_kinds": {"1": "merger", "2": "distress"}},
    }
    study = {"files": {"events": ["a.csv", "b.csv", "c.csv"]}, "events": {"files": readings}}
    outcome = {"after_default": "keep", "observed_until": 2007}
    assert defaults(panel_of(PANEL, files, **study, outcome=outcome)) == {("502", 2002), ("504", 2003), ("508", 2006)}


@pytest.mark.parametrize("keys", [("events", "events 2"), ("events 2", "events")])
def test_defaults_are_known_until_the_later_of_two_files_of_events_ends(keys):
    early = {"firm": [502], "date": ["2003-05-20"]}
    late = {"firm": [504, 508], "date": ["2007-06-21", "2007-12-31"]}
    companions = dict(sorted(zip(keys, (early, late), strict=True)))
    panel = panel_of(PANEL, companions, files={"events": ["a.csv", "b.csv"]})
    assert defaults(panel) == {("502", 2002), ("504", 2006), ("508", 2006)}
    assert (panel.outcome >= 0).all()


def test_more_than_twenty_files_of_events_are_refused():
    with pytest.raises(InputError, match="limit is 20"):
        Study.parse({"files": {"events": [f"{n}.csv" for n in range(21)]}})


def test_a_file_keeps_its_reading_as_others_come_and_go():
    def changed(study, key, name):
        return study.edit(study.with_file(key, name))

    one = Study.parse({"files": {"events": "a.csv"}, "events": {"type": ""}})
    two = changed(one, "events 2", "b.csv")
    assert two.as_dict()["events"] == {"files": {"a.csv": {"type": ""}}}
    assert changed(two, "events", "c.csv").as_dict()["events"] == {"files": {"c.csv": {"type": ""}}}
    assert changed(two, "events", None).files == {"events": "b.csv"}
    assert not {"files", "events"} & changed(one, "events", None).as_dict().keys()


def opened(folder, events, study, panel=PANEL):
    panel.assign(score=np.arange(len(panel))).to_csv(folder / "panel.csv", index=False)
    for name, cells in events.items():
        pd.DataFrame(cells).to_csv(folder / name, index=False)
    return open_study(folder / "panel.csv", study)


STUDY = {"columns": {"firm": "firm", "period": "period"}, "files": {"events": "e.csv"}}


@pytest.mark.parametrize("names", [["e.csv"], ["e.csv", "f.csv"]])
def test_a_saved_study_writes_out_the_reading_and_gives_the_same_again(tmp_path, names):
    events = {name: {**EXITS, "Status": ["Chapter 11", "merged", "failed"]} for name in names}
    first = opened(tmp_path, events, STUDY | {"files": {"events": names}})
    saved = tomllib.loads(first.study.to_toml())
    reading = saved["events"]["files"]["f.csv"] if names[1:] else saved["outcome"] | saved["events"]
    assert [reading[role] for role in ("firm", "date", "flag", "type")] == ["firm", "date", "", "Status"]
    assert reading["exit_kinds"] == {"Chapter 11": "bankruptcy", "failed": "distress", "merged": "merger"}
    again = opened(tmp_path, events, saved)
    assert (again.study.to_toml(), defaults(again.panel())) == (first.study.to_toml(), defaults(first.panel()))


@pytest.mark.parametrize("study", [STUDY | {"outcome": {"ask": False}}, Study.parse(STUDY).as_dict()])
def test_a_study_that_is_saved_or_does_not_ask_runs_with_a_serious_finding_until_it_is_settled(tmp_path, study):
    events = {"e.csv": {**EXITS, "Type": ["K", "K", "L"]}}
    for _ in range(2):
        results = opened(tmp_path, events, study)
        (doubt,) = doubts(results.panel())
        assert defaults(results.panel()) == TRUTH
        study = results.study.as_dict()
    assert not doubts(opened(tmp_path, events, results.study.edit(doubt.remedies[-1].changes).as_dict()).panel())


@pytest.mark.parametrize("study", [STUDY, {"files": STUDY["files"]}])
def test_a_doubt_stops_a_study_that_leaves_the_outcome_to_be_guessed(tmp_path, study):
    with pytest.raises(InputError, match="Is every row a default"):
        opened(tmp_path, {"e.csv": {**EXITS, "Type": ["K", "K", "L"]}}, study)


AMBIGUOUS = {"e.csv": {**EXITS, "Type": ["K", "K", "L"]}}


@pytest.mark.parametrize(
    "source",
    [
        {"events": {"firm": "firm", "date": "date"}},
        {"events": {"files": {"e.csv": {"date": "date"}}}},
        {"columns": STUDY["columns"] | {"default_date": "date"}},
    ],
)
def test_a_study_that_names_the_source_of_its_outcome_runs_on_but_the_page_asks(tmp_path, source):
    results = opened(tmp_path, AMBIGUOUS, STUDY | source)
    assert (defaults(results.panel()), len(doubts(results.panel()))) == (TRUTH, 1)
    with pytest.raises(InputError, match="Is every row a default"):
        Analysis(results.files, Study.parse(STUDY | source)).panel()


@pytest.mark.parametrize("study", [STUDY | {"events": {"date": "date"}}, Study.parse(STUDY).as_dict()])
def test_a_study_that_is_told_to_ask_always_does_and_is_saved_so(tmp_path, study):
    asking = Study.parse(study).edit({"outcome": {"ask": True}})
    for given in (asking.chosen(), asking.as_dict()):
        with pytest.raises(InputError, match="Is every row a default"):
            opened(tmp_path, AMBIGUOUS, given)


def test_a_guessed_study_goes_on_asking_once_it_is_edited_and_no_longer_once_it_is_saved(tmp_path):
    results = opened(tmp_path, {"e.csv": FAILED}, {"files": STUDY["files"]})
    assert (results.mapped().asks(), Study.parse(results.study.as_dict()).asks()) == (True, False)


LEAVERS = {firm: 2002 + firm % 3 for firm in range(501, 507)}
SHRINKING = PANEL[PANEL["period"] <= PANEL["firm"].map(LEAVERS).fillna(2006)]


def years_after(years):
    return [f"{last + years}-05-20" for last in LEAVERS.values()]


@pytest.mark.parametrize(
    "events",
    [
        {"Purchaser id": range(511, 517), "Failed id": list(LEAVERS), "Failure date": years_after(1)},
        {"firm": list(LEAVERS), "Terminated": years_after(3), **FILLER, "Effective": years_after(1)},
        {"firm": list(LEAVERS), "Failure date": years_after(1), "Resolution type": ["Acquired", "Chapter 7"] * 3},
    ],
)
def test_a_study_that_does_not_ask_runs_on_the_likeliest_reading(tmp_path, events):
    panel = opened(tmp_path, {"e.csv": events}, STUDY | {"outcome": {"ask": False}}, SHRINKING).panel()
    assert defaults(panel) == {(str(firm), last) for firm, last in LEAVERS.items()}
    assert "For now" in doubts(panel)[0].message


def test_several_dates_stop_a_study_by_hand(tmp_path):
    events = {"firm": list(LEAVERS), "Terminated": years_after(3), "Effective": years_after(1)}
    with pytest.raises(InputError, match="Which is the date of the default"):
        opened(tmp_path, {"e.csv": events}, STUDY, SHRINKING)


@pytest.mark.parametrize("earlier", ["Effective", "Date filed"])
def test_a_date_named_for_the_default_is_in_doubt_where_an_earlier_one_ends_the_histories(earlier):
    events = {"firm": list(LEAVERS), "Bankruptcy closed": years_after(3), earlier: years_after(1)}
    with pytest.raises(InputError, match="Which is the date of the default"):
        panel_of(SHRINKING, {"events": events})


@pytest.mark.parametrize("heading", ["Failed bid", "flag", "Survived"])
def test_a_yes_or_no_that_may_not_mark_the_defaults_is_asked_about(heading):
    with pytest.raises(InputError, match=heading):
        read({"firm": list(LEAVERS), "date": years_after(1), heading: [0, 1] * 3})


@pytest.mark.parametrize("placeholder", ["1999-12-31", "2020-12-31"])
def test_a_date_that_the_survivors_share_is_asked_about_and_can_be_read_as_none(placeholder):
    dates = dict(zip(FAILED["firm"], EXITS["date"], strict=True))
    cells = PANEL.assign(default_date=PANEL["firm"].map(dates).fillna(placeholder))
    with pytest.raises(InputError, match="17 of the 20 firms would default on one day") as asked:
        panel_of(cells)
    assert defaults(panel_of(cells, **asked.value.remedies[0].changes)) == TRUTH


def test_9999_among_years_is_no_default():
    years = {502: 2003, 504: 2004, 508: 2005}
    assert defaults(panel_of(PANEL.assign(default_date=PANEL["firm"].map(years).fillna(9999)))) == TRUTH


@pytest.mark.parametrize(
    "value",
    ["Bankruptcy-free", "default: no", "hasn't defaulted", "near default", "Failed merger", "Compulsory acquisition"],
)
def test_a_word_for_default_that_is_denied_or_qualified_is_in_doubt(value):
    assert kind_of(value, "type", {}) is None


@pytest.mark.parametrize(
    "more",
    [
        {"Acquiring Institution": ["No Acquirer", "Acquisition Bank", "First Bank"]},
        {"Name": ["Acquisition Corp", "Merger Co", "Sold Inc"]},
        {"Default reason": ["90 dpd", "Bankruptcy", "Unlikely to pay"]},
    ],
)
def test_names_and_causes_in_a_list_of_defaults_raise_no_question(more):
    assert defaults(read(FAILED | more)) == TRUTH


def every_firm(survivors):
    dates = dict(zip(FAILED["firm"], EXITS["date"], strict=True))
    firms = range(501, 521)
    fates = ["default" if firm in dates else survivors for firm in firms]
    return {"firm": firms, "default_date": [dates.get(firm, "2006-12-31") for firm in firms], "type": fates}


def test_in_a_list_of_every_firm_the_type_decides_whatever_the_date_is_called():
    assert defaults(read(every_firm("censored"))) == TRUTH


def test_survivors_are_recognised_by_a_shared_date_when_their_exit_type_misleads():
    with pytest.raises(InputError, match="17 of the 20 firms would default on one day, 2006-12-31"):
        read(every_firm("sin default"))
    assert defaults(read(every_firm("sin default"), outcome={"exit_kinds": {"sin default": "active"}})) == TRUTH


def test_a_list_with_no_header_does_not_lose_its_first_default():
    with pytest.raises(InputError, match='no header: its first row is about the firm "502"'):
        read({"502": [504, 508], "2003-05-20": EXITS["date"][1:]}, events={"firm": "502"})


def test_the_numbers_of_sorted_rows_are_not_taken_for_firm_ids():
    events = {"ID": [3, 1, 2], "company": ["a", "b", "c"], "date": EXITS["date"]}
    with pytest.raises(InputError, match="by chance"):
        panel_of(PANEL.assign(firm=PANEL["firm"] - 500), {"events": events})


def test_under_censored_the_zero_can_be_chosen_as_the_default():
    events = {"firm": [*FAILED["firm"], 510], "date": [*EXITS["date"], "2004-02-15"], "censored": [0, 0, 0, 1]}
    (question,) = doubts(read(events, events={"type": "censored"}, outcome={"exit_kinds": {"1": "active"}}))[:1]
    answer = question.remedies[0].changes["outcome"]["exit_kinds"]
    assert defaults(read(events, events={"type": "censored"}, outcome={"exit_kinds": answer})) == TRUTH
