import pandas as pd
import pytest

from core.checks.panel import check_panel
from core.detection.guess import guess
from core.errors import InputError
from core.evaluation import views
from core.panel.settings import PanelSettings
from core.preparation.build import build_panel
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from core.topics.analysis import open_study
from support.files import read
from support.panels import panel_of
from support.statistics_files import sav


def flags(*firms, column="default", per_year=1):
    """A firm is a string with a character for each period: 0, 1, ? for a blank, and a space for no row."""

    def period(n):
        return 2001 + n if per_year == 1 else f"{2001 + n // 12}-{n % 12 + 1:02}"

    cells = [
        (f"F{firm:03}", period(n), None if cell == "?" else int(cell))
        for firm, row in enumerate(firms)
        for n, cell in enumerate(row)
        if cell != " "
    ]
    return pd.DataFrame(cells, columns=["firm", "period", column])


def outcomes(panel, outcome=None):
    """The first firm's, with a dash for a period that has no row."""
    mine = panel.firm == 0
    found = dict(zip(panel.period[mine], (panel.outcome if outcome is None else outcome)[mine], strict=True))
    return "".join("01-?"[found.get(period, 2)] for period in range(panel.period.min(), panel.period.max() + 1))


def serious(panel, check):
    return [finding for finding in check_panel(panel) if finding.check == check and finding.serious]


def test_a_within_horizon_flag_is_the_outcome_for_that_horizon_only():
    panel = panel_of(flags("0110?01", "0000000"), outcome={"flag": "within_horizon", "horizon_months": 24})
    assert (outcomes(panel), outcomes(panel, panel.outcome_at(12))) == ("0110?01", "???????")


@pytest.mark.parametrize(
    ("status", "expected"),
    [("0011000100", "01--001-0?"), ("1100000000", "--0000000?"), ("01?1001 10", "1---01---?")],
)
def test_a_firm_that_recovers_is_a_borrower_again_and_a_run_is_one_default(status, expected):
    panel = panel_of(flags(status, "0" * 10), outcome={"flag": "during", "after_default": "cure"})
    assert outcomes(panel) == expected
    assert len(panel.history.defaults) == (1 if status[0] == "1" else 2)


def test_cures_need_a_flag_that_stays_on_during_default():
    with pytest.raises(InputError, match="recovery"):
        panel_of(flags("0010", "0000"), outcome={"after_default": "cure"})


TWELVE_ROWS = ["0" * start + "1" * 12 for start in (3, 6, 9)] + ["0" * 30] * 20


def guessed(frame):
    return guess(read_table(frame, ReadSettings())).changes


def test_a_monthly_flag_that_stays_on_for_twelve_rows_is_asked_about_unless_its_name_looks_ahead():
    frame = flags(*TWELVE_ROWS, per_year=12)
    with pytest.raises(InputError, match=r"outcome\.flag") as asked:
        panel_of(frame, **guessed(frame))
    within = {"flag": "within_horizon", "horizon_months": 12}
    assert asked.value.remedies[0].changes["outcome"] == within
    assert guessed(flags(*TWELVE_ROWS, column="default_12m", per_year=12))["outcome"] == within
    assert guessed(flags("0011", "0011", "0000", column="default_next_2y"))["outcome"] == within | {
        "horizon_months": 24
    }


@pytest.mark.parametrize(
    ("study", "warns"),
    [
        ({"flag": "during"}, True),
        ({"flag": "within_horizon"}, False),
        ({"flag": "within_horizon", "horizon_months": 24}, True),
    ],
)
def test_a_stated_reading_that_the_runs_contradict_is_a_serious_finding(study, warns):
    assert bool(serious(panel_of(flags(*TWELVE_ROWS, per_year=12), outcome=study), "flag")) == warns


def test_last_periods_in_which_only_the_defaults_are_known_are_found():
    frame, study = flags("000011", "0110??", *["0000??"] * 9), {"flag": "within_horizon", "horizon_months": 24}
    (found,) = serious(panel_of(frame, outcome=study), "late_defaults")
    assert outcomes(panel_of(frame, outcome=study | found.remedies[0].changes["outcome"])) == "0000??"


@pytest.mark.parametrize(("last", "warns"), [(30, True), (6, False)])
def test_a_status_as_of_today_piles_defaults_into_the_last_period(last, warns):
    frame = flags(*["1" * years for years in range(2, 6)] * 4, *["1" * 6] * last, *["0" * 6] * 150)
    found = serious(panel_of(frame, outcome={"flag": "ever"}), "late_defaults")
    assert bool(found) == warns
    for finding in found:
        panel = panel_of(frame, outcome={"flag": "ever", **finding.remedies[0].changes["outcome"]})
        assert ((panel.outcome == 1).sum(), serious(panel, "late_defaults")) == (16, [])


@pytest.mark.parametrize(("survivors", "warns"), [(0, True), (1, True), (20, False)])
def test_a_sample_of_defaulters_is_found(survivors, warns):
    frame = flags(*[" " * start + "0" * 11 + "1" for start in range(20)], *["0" * 31] * survivors)
    assert bool(serious(panel_of(frame), "no_survivors")) == warns


def test_a_period_that_nearly_separates_the_defaults_is_a_leak_and_a_matched_sample_is_not():
    assert serious(panel_of(flags(*["1", " 1"] * 20, *["  1"] * 15, *["  0"] * 50, "0")), "leak")
    matched = [" " * year + cell for year in range(12) for cell in ("110" if year % 2 else "100")]
    assert not serious(panel_of(flags(*matched)), "leak")


@pytest.mark.parametrize(("rule", "lost"), [("first", False), ("last", True), ("drop", True)])
def test_repeated_rows_that_disagree_on_the_default_are_reported(rule, lost):
    frame = pd.concat([flags("001", "000"), flags("  0")])
    (found,) = (f for f in panel_of(frame, data={"duplicates": rule}).findings if f.check == "lost_defaults")
    assert found.serious == lost


def test_repeated_rows_that_agree_lose_nothing():
    panel = panel_of(pd.concat([flags("001", "000")] * 2), data={"duplicates": "last"})
    assert "lost_defaults" not in {finding.check for finding in panel.findings}


@pytest.mark.parametrize("quoted", ['"{}"', "'{}'", "“{}”"])
@pytest.mark.parametrize("study", [{}, {"default_values": ["Bad"]}])
def test_quotation_marks_in_a_cell_are_no_part_of_its_label(quoted, study):
    panel = panel_of({"default": [quoted.format(word) for word in ("Bad", "Good", "Good")]}, outcome=study)
    assert panel.outcome.tolist() == [1, 0, 0]


@pytest.mark.parametrize("value", [1, "moroso"])
def test_a_flag_with_value_labels_is_matched_by_its_number_or_its_label(value):
    frame = pd.DataFrame({"firm": ["A", "B"], "state": [0, 1]})
    table = read(sav(frame, variable_value_labels={"state": {0: "Sano", 1: "Moroso"}}))
    study = PanelSettings.parse({"columns": {"default": "state"}, "outcome": {"default_values": [value]}})
    assert build_panel(table, {}, study).outcome.tolist() == [0, 1]


def test_a_flag_within_the_horizon_has_an_auc_for_that_horizon_alone():
    frame = flags(*TWELVE_ROWS, per_year=12).assign(score=lambda rows: rows.index % 7)
    model = {"kind": "column", "column": "score", "higher_is": "riskier"}
    analysis = open_study(frame, {"outcome": {"flag": "within_horizon"}, "models": [model]})
    assert views.by_horizon(analysis.sample())["horizon_months"].tolist() == [12]


def test_a_panel_with_no_defaults_names_the_dropped_rows_that_held_them():
    frame = flags("001", "000")
    panel = panel_of(frame.assign(firm=frame["firm"].where(frame["period"] == 2001)))
    assert "lack of a firm" in serious(panel, "no_defaults")[0].message
