import numpy as np
import pandas as pd
import pytest

from core.errors import attempt
from core.study.sample_study import sample_files, sample_study
from core.study.steps import ratings as steps
from core.topics.analysis import Analysis, open_study
from core.topics.calibration import sections as calibration
from core.topics.firms import sections as firms
from core.topics.firms import steps as firm_steps
from core.topics.ratings import sections
from support.blocks import text_of
from support.grades import PDS, RATING, rated_study, worked_book

BOOK = worked_book()


def rated(frame=BOOK, tables=None, **options):
    return open_study(frame, rated_study(frame, **options) | (tables or {}))


def chapter_of(results):
    chapter = results.chapter(sections.TOPIC)
    return text_of(block for part in (chapter.finding, *chapter.sections.values()) for block in part)


def test_the_first_visit_tests_the_samples_rating_on_its_own_grades():
    study = sample_study()
    study = study.edit({"models": [spec.model_dump() for spec in study.models if spec.kind == "column"]})
    text = chapter_of(Analysis(sample_files(), study))
    assert [line.split(" | ")[0] for line in text.splitlines()[2:9]] == ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
    assert all(said in text for said in ("Internal rating is tested on its own", "were upgraded", "at development"))


@pytest.mark.parametrize(
    ("frame", "options", "said"),
    [
        (BOOK.assign(grade=3), {}, "The largest grade, 3, holds 100% of the borrowers"),
        (BOOK, {"order": [*"012345"]}, "0 | 0 | 0 | – | 0 | – | –"),
        (BOOK, {"grade_pds": {grade: PDS[grade] for grade in "1234"}}, "leave out 100 rows with no PD, in grade 5"),
        (BOOK, {"grade_pds": PDS | {"3": 0.005}}, "out of order: grade 3 (0.50%) counts as riskier than grade 2"),
        (
            BOOK,
            {"grade_pds": None},
            "no one-year PD of its own to test. The default rate is 0% in grade 1, the safest with",
        ),
        (BOOK, {"grade_pds": None}, "and 13% in grade 5."),
    ],
    ids=["one grade", "no rows", "no PD", "out of order", "no PDs", "riskiest grade"],
)
def test_an_odd_scale_gets_a_result_or_a_reason(frame, options, said):
    text = chapter_of(rated(frame, **options))
    assert said in text
    assert "nan" not in text


def test_only_the_page_says_where_a_ratings_pds_go():
    results = rated(BOOK, grade_pds=None)
    assert any("card on the Models page" in block.text for block in sections.finding(results))
    assert "Models page" not in chapter_of(results)


@pytest.mark.parametrize(("firms", "clear"), [(3, False), (30, True)])
def test_a_handful_of_moves_is_no_bulge_in_the_migration_matrix(firms, clear):
    """Two thirds of grade 1 move to grade 2, and the others to grade 3."""
    grades = [1] * firms + [2, 2, 3] * (firms // 3)
    frame = pd.DataFrame({"firm": [*range(firms)] * 2, "period": np.repeat([2001, 2002], firms), "grade": grades})
    assert ("clearly larger at 1 to 2" in text_of(sections.migration(rated(frame.assign(default=0)), "ours"))) == clear


def test_a_year_without_defaults_has_no_auc_and_says_why():
    results = rated(BOOK.fillna({"default": 0}))
    assert "None of the borrowers that ours grades in 2021" in text_of(sections.finding(results, "ours", "2021"))
    assert "There is no AUC in 2021" in text_of(sections.stability(results, "ours", "2021"))


def test_green_lights_on_a_few_defaults_are_not_passed_off_as_proof():
    assert "defaults of only 3 firms that proves little" in text_of(
        sections.finding(rated(pd.DataFrame({"grade": 3, "default": np.arange(200) < 3})))
    )


def test_exposure_is_in_the_currency_and_over_several_years_is_their_mean():
    frame = pd.DataFrame(
        {"firm": list("AB"), "period": [2001, 2002], "grade": 1, "default": 0, "exposure": [900, 2100]}
    )
    results = rated(frame, {"data": {"money_unit": 1000}, "report": {"currency": "EUR"}})
    assert "All | 2 | EUR 1.50 million" in text_of(sections.backtest(results, "ours"))
    assert "All | 1 | EUR 900,000" in text_of(sections.backtest(results, "ours", "2001"))
    assert "B | EUR 2.10 million" in text_of(firms.riskiest(results))


def test_of_two_ratings_the_one_in_use_comes_first():
    models = [RATING | {"name": name} for name in ("agency", "ours")]
    assert steps.models(rated(tables={"models": models, "verdict": {"incumbent": "ours"}})) == ["ours", "agency"]


def test_a_panel_without_periods_never_names_one():
    results = rated(BOOK.dropna().drop(columns="period"))
    assert "mapped as the period" in attempt(list, calibration.by_period(results)).reason
    assert "within each number of years. " in text_of(firms.curve(results, firm_steps.record(results, "0"), None))


@pytest.mark.parametrize(
    ("rows", "development", "said"),
    [(slice(None), 0.84, "Chance could explain"), (slice(None), 0.9, "It has fallen"), (slice(1100), 0.9, "judged")],
)
def test_a_fall_in_the_auc_takes_a_significant_test_and_enough_defaults(rows, development, said):
    results = rated(BOOK.iloc[rows], {"ratings": {"development_auc": {"ours": development}}})
    assert said in text_of(sections.stability(results, "ours"))


def test_with_too_few_years_the_back_test_shows_the_binomial_test_that_its_lights_rest_on():
    results = rated()
    (shown,) = (block.frame for block in sections.backtest(results, "ours") if hasattr(block, "frame"))
    assert shown["p_bad_years"].tolist() == steps.backtest(results, "ours")["p_binomial"].tolist()[-6:]


@pytest.mark.parametrize(
    ("pds", "opening", "ending"),
    [
        ([0.0001, 0.0002, 0.5, 0.6, 0.7], "The mean PD of ours is too high", "Yet it is too low in grade 2."),
        ([0.0001, 0.0002, 0.015, 0.06, 0.12], "Grade 2 of ours is under-priced", "defaulted."),
    ],
)
def test_the_finding_leads_with_the_larger_fault(pds, opening, ending):
    lead = text_of(sections.finding(rated(grade_pds=dict(zip("12345", pds, strict=True))), period="2020"))
    assert lead.startswith(opening)
    assert lead.endswith(ending)


def test_the_calibration_overview_names_a_red_grade_once():
    frame = pd.DataFrame({"firm": range(12_000), "period": np.repeat(range(2001, 2007), 2000)})
    frame["grade"] = frame["firm"] % 2 + 1
    # Grade 1 defaults at 4% against a PD of 1%, and grade 2 at 7% against 10%, so the mean PD is right.
    frame["pd"] = np.where(frame["grade"] == 1, 0.01, 0.10)
    frame["default"] = (np.random.default_rng(0).random(12_000) < np.where(frame["grade"] == 1, 0.04, 0.07)).astype(int)
    model = {"name": "ours", "kind": "column", "column": "grade", "scale": "rating", "higher_is": "riskier"}
    study = {
        "columns": {name: name for name in ("firm", "period", "default")},
        "outcome": {"flag": "ahead"},
        "models": [model | {"pd_column": "pd"}],
    }
    text = text_of(calibration.overview(open_study(frame, study)))
    assert text.count("grade 1") == 1
    assert "no other grade is red" in text
