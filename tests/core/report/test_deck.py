import io
import re
import zipfile
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PIL import ImageFont
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from core.exhibits.blocks import Excerpt, Items, Lead
from core.exhibits.formats import Format
from core.reading.upload import Upload
from core.report.deck.measuring import count_lines, text_width
from core.report.deck.slides import _plan_slides, deck
from core.study.pipeline import Files
from core.study.study import Study
from core.topics.analysis import Analysis, open_study
from core.topics.paper.parts import PARTS
from core.words import as_subject
from support.decks import slides_of, words_on
from support.studies import AWKWARD_NAMES, awkward_panel, column_study, noisy_views, results_of

TITLE = "=SUM(A1) <b>&</b> review\x07"


def charts_of(slides):
    return [shape.chart for slide in slides for shape in slide.shapes if shape.has_chart]


@pytest.fixture(scope="module")
def awkward():
    frame = awkward_panel()
    choices = {"verdict": {"incumbent": AWKWARD_NAMES[1]}, "report": {"title": TITLE, "date": "2025-03-31"}}
    files = Files(Upload("<i>panel.csv", frame.to_csv(index=False).encode()))
    analysis = Analysis(files, Study.parse(column_study(frame, *AWKWARD_NAMES, **choices)))
    return analysis, deck(analysis)


def test_each_slide_is_titled_by_its_finding_and_the_last_has_the_hash(awkward):
    analysis, content = awkward
    presentation = Presentation(io.BytesIO(content))
    cover, *slides = presentation.slides
    assert presentation.slide_width / presentation.slide_height == pytest.approx(16 / 9, abs=0.001)
    assert 6 <= len(presentation.slides) <= 14
    assert "31 March 2025" in words_on(cover)
    assert slides[0].shapes.title.text == analysis.verdict().headline
    assert all(slide.shapes.title.text.endswith(".") for slide in slides)
    assert all(len(slide.notes_slide.notes_text_frame.text) > 50 for slide in slides)
    assert analysis.table().sha256 in words_on(slides[-1])


def test_charts_and_tables_are_native_and_nothing_leaves_its_slide(awkward):
    presentation = Presentation(io.BytesIO(awkward[1]))
    shapes = [shape for slide in presentation.slides for shape in slide.shapes]
    kinds = {shape.shape_type for shape in shapes}
    assert {MSO_SHAPE_TYPE.CHART, MSO_SHAPE_TYPE.TABLE} <= kinds
    assert MSO_SHAPE_TYPE.PICTURE not in kinds
    assert all(shape.top + shape.height <= presentation.slide_height for shape in shapes)
    assert all(shape.left + shape.width <= presentation.slide_width for shape in shapes)


def test_the_chart_of_gaps_holds_the_tested_gaps_and_their_intervals(awkward):
    analysis, content = awkward
    chart = next(chart for chart in charts_of(slides_of(content)) if chart.series[0]._element.xpath("c:errBars"))
    tests = analysis.tables()["auc_tests"].set_index(["model_a", "model_b"]).loc[tuple(AWKWARD_NAMES[:2])]
    place = list(chart.plots[0].categories).index(AWKWARD_NAMES[0])
    assert chart.series[0].values[place] == pytest.approx(tests["difference"])
    whisker = float(chart.series[0]._element.xpath("c:errBars/c:plus//c:v")[place].text)
    assert whisker == pytest.approx(tests["wide_high"] - tests["difference"])


def test_users_text_stays_text_on_the_slides_and_in_the_charts_sheets(awkward):
    slides = slides_of(awkward[1])
    assert slides[0].shapes.title.text == TITLE[:-1]
    assert all(name in "\n".join(map(words_on, slides)) for name in AWKWARD_NAMES)
    with zipfile.ZipFile(io.BytesIO(awkward[1])) as archive:
        sheets = [archive.read(name) for name in archive.namelist() if name.endswith(".xlsx")]
    labels = {label for sheet in sheets for label in pd.read_excel(io.BytesIO(sheet), engine="calamine").iloc[:, 0]}
    assert set(AWKWARD_NAMES) <= labels
    for sheet in sheets:
        with zipfile.ZipFile(io.BytesIO(sheet)) as book:
            assert not any(b"<f>" in book.read(name) for name in book.namelist())


@pytest.mark.parametrize(
    "frame",
    [
        noisy_views({"a": 1, "b": 1}, firms=60),
        noisy_views({"a": 1, "b": 1}, firms=60).drop(columns="default"),
        pd.DataFrame({"default": [1, 0, 0], "a": [3, 2, 1], "b": [1, 2, 3]}),
    ],
    ids=["few defaults", "no outcome", "three rows"],
)
def test_a_thin_panel_still_gets_six_slides_and_no_large_result(frame):
    slides = slides_of(deck(results_of(frame, "a", "b")))
    assert 6 <= len(slides) <= 14
    assert "Ranking (AUC)" not in words_on(slides[1])
    assert not re.search(r"\bnan\b", "\n".join(map(words_on, slides)))


def test_the_analyst_chooses_the_parts_but_cannot_drop_the_limits():
    left_out = ["kinds", "panel", "limits", "data"]
    results = results_of(noisy_views({"a": 1}, firms=60), "a", methods=[], report={"leave_out": left_out})
    assert [part.name for part, _ in results.paper()] == ["recommendation", "limits", "source"]
    assert "data" not in [chapter.topic.name for chapter in results.chapters()]


def test_the_notes_master_is_declared_after_the_slide_master(awkward):
    presentation = Presentation(io.BytesIO(awkward[1]))
    slide_masters, notes_masters, *_ = presentation.element
    assert slide_masters.tag.endswith("}sldMasterIdLst")
    assert notes_masters.tag.endswith("}notesMasterIdLst")
    (relationship,) = notes_masters[0].attrib.values()
    assert presentation.part.related_part(relationship) is presentation.notes_master.part


@pytest.fixture(scope="module")
def crowded():
    """The slides for a rating with 25 grades that are nearly all red, and with very long names for everything."""
    frame = noisy_views({"a": 0.8, "b": 0.3}, firms=500, years=6, level=-3)
    frame["grade"] = pd.qcut(frame["a"], 25, labels=False) + 1
    frame["pd"] = 1e-6 * frame["grade"]
    frame["firm"] += " Holdings" * 222
    rating = {"name": "OUR RATING " * 7, "column": "grade", "scale": "rating", "pd_column": "pd"}
    study = column_study(frame, "a", "b", report={"title": "WIDE WORDS " * 13, "author": "W" * 150})
    study["models"][0] |= rating
    study["models"][1]["name"] = "The challenger " * 5
    return slides_of(deck(open_study(frame, study)))


def test_no_shape_of_a_crowded_deck_overlaps_another_or_leaves_its_slide(crowded):
    slack = 1000  # Positions are rounded to whole units, of which an inch has 914,400.
    for slide in crowded:
        assert all(shape.height > 0 and shape.top + shape.height <= 7.5 * 914_400 for shape in slide.shapes)
        for a, b in combinations(slide.shapes, 2):
            across = min(a.left + a.width, b.left + b.width) - max(a.left, b.left)
            down = min(a.top + a.height, b.top + b.height) - max(a.top, b.top)
            assert across < slack or down < slack, slide.shapes.title.text


def test_a_very_long_name_of_a_firm_leaves_room_for_the_finding(crowded):
    (title,) = [slide.shapes.title.text for slide in crowded if "Holdings" in words_on(slide)]
    assert "riskiest" in title
    assert len(title) < 300


def test_all_of_25_grades_are_in_the_migration_matrix(crowded):
    tables = [shape.table for slide in crowded for shape in slide.shapes if shape.has_table]
    matrix = max(tables, key=lambda table: len(table.columns))
    grades = [str(grade) for grade in range(1, 26)]
    assert [row.cells[0].text for row in matrix.rows][1:] == grades
    assert [cell.text for cell in matrix.rows[0].cells][1:26] == grades


def test_lines_break_at_spaces_and_within_a_word_that_is_too_long():
    ten_digits = text_width("0" * 10, size=12)
    assert count_lines("000000 000000 000000", 12, ten_digits) == 3
    assert count_lines("0000 0000", 12, ten_digits) == 1
    assert count_lines("0" * 35, 12, ten_digits * 1.1) == 4


@pytest.mark.parametrize("text", ["Switch from ours to Merton: the gap is real.", "ANNUAL REVIEW", "1,204 (4.5%)"])
@pytest.mark.parametrize("weight", ["Regular", "Bold"])
def test_text_is_measured_a_little_wider_than_a_font_with_arials_widths_draws_it(text, weight):
    try:
        font = ImageFont.truetype(f"LiberationSans-{weight}.ttf", 720)
    except OSError:
        pytest.skip("Liberation Sans is not installed.")
    assert 1 <= text_width(text, 10, bold=weight == "Bold") / (font.getlength(text) / 72**2) <= 1.15


@pytest.fixture(scope="module")
def rivals():
    frame = noisy_views({"ours": 0.6, "theirs": 1.2}, firms=500, years=6, level=-3)
    return frame, results_of(frame, "ours", "theirs", verdict={"incumbent": "ours"})


def test_the_cap_chart_holds_the_share_of_defaults_among_the_riskiest_rows(rivals):
    _, results = rivals
    slides = slides_of(deck(results))
    (chart,) = [chart for chart in charts_of(slides) if "Coin toss" in [series.name for series in chart.series]]
    sample = results.sample()
    for series in list(chart.series)[:2]:
        riskiest_first = np.argsort(-results.scores(series.name).risk[sample.rows])
        caught = sample.outcome[riskiest_first[: sample.size // 10]].sum() / sample.defaults
        shares = [float(value.text) for value in series._element.xpath("c:xVal//c:v")]
        assert series.values[shares.index(0.1)] == pytest.approx(caught, abs=0.01)


def test_the_deck_shows_the_two_banks_and_a_bad_year_unless_they_are_left_out(rivals):
    _, results = rivals
    charts = [chart for chart in charts_of(slides_of(deck(results))) if chart._chartSpace.xpath("//c:cat")]
    categories = {category for chart in charts for category in chart.plots[0].categories}
    assert {"Revenue", "Profit", "One year in 100"} <= categories
    shorter = results.edited({"report": {"leave_out": ["money", "bad_year", "curves"]}})
    assert not {"money", "market", "bad_year", "curves"} & {part.name for part, _ in shorter.paper()}


def test_a_table_of_two_models_shares_its_slide(rivals):
    slides = slides_of(deck(rivals[1]))
    for slide in slides:
        if any(shape.has_table and len(shape.table.rows) <= 3 for shape in slide.shapes):
            assert charts_of([slide])
    assert "SHA-256" in words_on(slides[-1])
    assert "The comparison rests on" in words_on(slides[-1])


def test_there_are_14_slides_even_if_every_part_is_present_and_long():
    table = Excerpt("long", pd.DataFrame({"row": range(40)}), {"row": Format("Row")})
    paper = [(part, [Lead(part.heading), table, Items(["A long sentence. " * 99])]) for part in PARTS]
    plans = _plan_slides(paper)
    assert 1 + len(plans) == 14
    assert sorted(method for plan in plans for method in plan.methods) == sorted(part.method for part in PARTS)


@pytest.mark.parametrize(
    ("models", "verdict"),
    [(["ours"], {}), (["ours", "theirs"], {}), (["ours", "theirs"], {"incumbent": "theirs"})],
)
def test_no_sentence_of_the_deck_opens_with_a_name_in_lower_case(rivals, models, verdict):
    slides = slides_of(deck(results_of(rivals[0], *models, verdict=verdict)))
    text = "\n".join(shape.text_frame.text for slide in slides for shape in slide.shapes if shape.has_text_frame)
    assert not re.findall(r"(?:^|\. )(?:ours|theirs)[ ,].*", text, re.MULTILINE)


def test_a_name_that_opens_a_sentence_is_never_altered():
    assert as_subject("Merton", "ours") == "Merton and ours"
    assert as_subject("eScore") == 'The model "eScore"'
    assert as_subject("2024 model", "Merton") == 'The models "2024 model" and "Merton"'
