"""A warning that the analyst has accepted stands only in the record."""

import pytest

from core.errors import Finding
from core.study.settings import VerdictSettings
from support.blocks import text_of
from support.studies import noisy_views, results_of

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=900)


def test_an_accepted_warning_leaves_the_verdict_and_stays_in_the_record():
    patchy = FRAME.assign(blunt=FRAME["blunt"].where(FRAME["period"] > 2006))
    results = results_of(patchy, "sharp", "blunt", methods=["discrimination"], verdict={"accepted": ["matched_sample"]})
    assert "shrinks" not in results.verdict().text()
    assert "warnings" not in results.verdict().headline
    checks = results.tables()["checks"].set_index("check")
    assert checks.loc["matched_sample", ["serious", "accepted"]].tolist() == [True, True]
    assert "Accepted by the analyst. blunt shrinks" in results.chapters()[-1].sections["Checks"][0].texts[-1]


def test_an_accepted_leak_lets_a_winner_be_named_and_keeps_a_line_beside_it():
    leaking = FRAME.assign(overdue=100 * FRAME["default"] + FRAME["blunt"])
    study = {"methods": ["discrimination"], "verdict": {"accepted": ["leak: Overdue"]}}
    results = results_of(leaking, "sharp", "overdue", **study)
    assert results.verdict().winner == "overdue"
    line = "accepted, that overdue may give the outcome away"
    assert line in results.verdict().text()
    assert line in text_of(results.paper()[0][1])


@pytest.mark.parametrize(
    ("entry", "covered"), [("units", [True, True, True]), ("units: ebit", [True, False, False]), ("leak", [False] * 3)]
)
def test_an_entry_covers_a_check_or_one_of_its_columns(entry, covered):
    findings = [Finding("units", column, 1, "") for column in ("EBIT", "Sales", None)]
    assert list(map(VerdictSettings(accepted=(entry,)).accepts, findings)) == covered


def test_one_click_accepts_that_finding_alone_and_another_reopens_it():
    general, particular = Finding("units", None, 1, ""), Finding("units", "EBIT", 1, "")
    settings = VerdictSettings(accepted=VerdictSettings().toggled(general))
    assert (settings.accepts(general), settings.accepts(particular)) == (True, False)
    assert settings.toggled(general) == []
