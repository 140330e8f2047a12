"""Studies drawn at random: the verdict, the deck and the report must tell one story, whatever the pages are showing."""

import html
import re

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.special import expit

from core.exhibits.blocks import KeyFigures
from core.report.deck.slides import deck
from core.report.document import report
from core.topics.firms import steps as firms
from core.topics.paper.parts import PARTS
from core.topics.verdict import sections as verdict_sections
from support.blocks import figures_in
from support.decks import slides_of, words_on
from support.rivals import KEEP, results_of, rivals


def book():
    """The rating sees `good` and under-prices its grade 4. Vendor knows nearly all, and Halves knows the rest."""
    frame = rivals(firms=500, years=7)
    truth = expit(-3.5 + 1.4 * frame["good"] + 0.8 * frame["other"])
    grade = 1 + np.digitize(frame["good"], [-0.5, 0.3, 0.9, 1.5])
    pds = truth.groupby(grade).transform("mean") * np.where(grade == 4, 0.3, 1)
    return frame.assign(grade=grade, pd=pds, vendor=truth, segment=np.where(frame["firm"] < "F0250", "East", "West"))


BOOK = book()
COLUMN = {"kind": "column", "higher_is": "riskier"}
MODELS = {
    "Rating": {"column": "grade", "scale": "rating", "pd_column": "pd"},
    "Vendor": {"column": "vendor", "scale": "probability"},
    "Halves": {"column": "other"},
    "Copycat": {"column": "copy"},
}
OPTIONAL_PARTS = [part.name for part in PARTS if not part.required]


def study(names, incumbent, months=12, left_out=(), oversampled=None):
    return {
        "models": [{"name": name, **COLUMN, **MODELS[name]} for name in names],
        "methods": ["discrimination", "mix", "calibration", "ratings", "lending"],
        "outcome": KEEP | {"horizon_months": months},
        "data": {"oversampled": oversampled},
        "verdict": {"incumbent": incumbent},
        # The appendix's other chapters are slow to draw, and quote no decision.
        "report": {"leave_out": [*left_out, "description", "data", "models", "lending", "discrimination"]},
    }


@st.composite
def studies(draw):
    names = draw(st.lists(st.sampled_from(list(MODELS)), min_size=1, max_size=3, unique=True))
    return study(
        names,
        incumbent=draw(st.sampled_from([*names, None])),
        months=draw(st.sampled_from([12, 24])),
        left_out=draw(st.lists(st.sampled_from(OPTIONAL_PARTS), max_size=3, unique=True)),
        oversampled=draw(st.sampled_from([None, None, None, True])),
    )


VIEWS = st.fixed_dictionaries(
    {
        "calibration": st.fixed_dictionaries({"remap": st.booleans(), "horizon_months": st.sampled_from([None, 36])}),
        "discrimination": st.sampled_from([{}, {"segment": "East"}, {"ranks": "within_period"}]),
        "lending": st.sampled_from([{}, {"pricing": "in_sample"}]),
    }
)


def paper_of(results):
    paper = report(results).decode().partition('id="appendix"')[0]
    return html.unescape(re.sub(r"<script.*?</script>|<style.*?</style>|<[^>]+>", " ", paper, flags=re.S))


def red_grades_in(text):
    """The grades that the text calls under-priced, too low or in need of a higher PD."""
    named = r"[Gg]rades? (\d(?:(?:, | and )\d)*)"
    claims = rf"(?:low(?: \(red\))?(?: on average and)?|its PD|PD of \w+) in {named}|{named} of \w+ (?:is|are) under-"
    return {grade for groups in re.findall(claims, text) for grade in re.findall(r"\d", "".join(groups))}


def cells_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def check_tables(results, slide_of, red):
    """Each table names its model, and agrees with its title, the verdict and the Firms page."""
    tables = {name: shape.table for name, slide in slide_of.items() for shape in slide.shapes if shape.has_table}
    for name, table in tables.items():
        # The matrix of migration is drawn as a table, under a title that names its model.
        text = slide_of[name].shapes.title.text if name == "moves" else str(cells_of(table))
        assert any(model in text for model in MODELS), name
    if "grades" in tables:
        headings, *rows = cells_of(tables["grades"])
        model = headings[0].removeprefix("Grade of ")
        assert model in slide_of["grades"].shapes.title.text
        if model == "Rating":
            assert {row[0] for row in rows if row[-1].startswith("Red")} - {"All"} == red
    if "borrowers" in tables:
        assert [row[1] for row in cells_of(tables["borrowers"])[1:]] == list(firms.latest(results).table["firm"][:10])
        assert firms.latest(results).by == results.verdict().conclusion.decision.recommended


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(studies(), VIEWS)
@example(study(["Rating", "Copycat"], "Copycat"), {"calibration": {"horizon_months": 36}})
@example(study(["Rating"], "Rating", left_out=["grades", "money"]), {"calibration": {"remap": True}})
@example(study(["Rating", "Halves"], "Halves"), {})
@example(study(["Rating", "Halves"], "Rating"), {"calibration": {"remap": True}})
@example(study(["Rating", "Vendor"], "Rating", oversampled=True), {})
def test_the_verdict_the_deck_and_the_report_tell_one_story(chosen, views):
    results = results_of(BOOK, **chosen, **views)
    verdict = results.verdict()
    assert verdict.text() == results.edited(dict.fromkeys(views)).verdict().text()

    slides = slides_of(deck(results))[1:]
    slide_of = {}
    for part, _ in results.paper():
        (slide_of[part.name],) = [slide for slide in slides if part.method in slide.notes_slide.notes_text_frame.text]
    spoken = "\n".join(f"{words_on(slide)}\n{slide.notes_slide.notes_text_frame.text}" for slide in slides)
    printed = paper_of(results)
    left_out = set(chosen["report"]["leave_out"])
    assert slides[0].shapes.title.text == verdict.headline
    assert verdict.headline in printed

    (tiles,) = (block for block in verdict_sections.key_figures(results) if isinstance(block, KeyFigures))
    for tile in tiles.figures:
        assert all(text in words_on(slides[0]) and text in printed for text in (tile.value, tile.note))
    part_of_topic = {"calibration": "grades", "lending": "money", "discrimination": "certainty", "mix": "certainty"}
    for answer in verdict.answers:
        if part_of_topic[answer.topic] not in left_out:
            assert figures_in(answer.text) <= figures_in(spoken) & figures_in(printed)

    red = set(verdict.conclusion.red_grades("Rating"))
    for text in (verdict.text(), spoken, printed):
        assert red_grades_in(text) <= red
    if verdict.conclusion.decision.recommended == "Rating":
        assert red_grades_in(verdict.opening) == red_grades_in(spoken) == red_grades_in(printed) == red
    if verdict.conclusion.oversampled:
        assert not re.search(r"\d [mb]illion|times what|PD of \d|Mean PD", verdict.text() + spoken + printed)
    elif "Rating" in str(chosen["models"]):
        assert "4" in red

    check_tables(results, slide_of, red)
    assert "grades" not in left_out or not re.search("under-priced|mean PD|recalibrating", words_on(slides[0]))
    assert "money" not in left_out or "in losses" not in words_on(slides[0])
