"""Whatever the file, it is read rightly or refused with a message."""

import csv
import datetime
import gzip
from contextlib import suppress
from io import StringIO

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from core.detection.guess import guess
from core.errors import InputError
from support.files import dates, names, numbers, ods, read, sas_transport, saved, xlsx, zipped
from support.statistics_files import rds, sas7bdat

FIRMS = ["001004", "1004", "NA", "12345E10", "Société Générale", "Müller, Söhne; Co", 'The "A" Bank', "A|B"]
cents = st.none() | st.integers(-(10**9), 10**9) | st.integers(-2_000, 2_000).map(lambda whole: 100 * whole)
rows = st.tuples(st.sampled_from(FIRMS), st.dates(datetime.date(1990, 1, 1), datetime.date(2030, 1, 1)), cents, cents)


@st.composite
def number_styles(draw):
    mark, thousands = draw(st.sampled_from([".", ".,", ". ", ".'", ",", ",.", ",\xa0"]).map(lambda s: (s[0], s[1:])))
    negative = draw(st.sampled_from(["-{}", "−{}", "({})", "{}-"]))
    dress = draw(st.sampled_from(["{}", "${}", "{} €", " {} "]))
    missing = draw(st.sampled_from(["", "n.a.", "#N/A", ".", "NM", "-"]))

    def spell(amount):
        if amount is None:
            return missing
        digits = f"{abs(amount) / 100:,.2f}".removesuffix(".00").translate({ord(","): thousands, ord("."): mark})
        return (negative if amount < 0 else "{}").format(dress.format(digits))

    return mark, spell


@st.composite
def saved_panels(draw):
    """A panel, a file that holds it, and the answers to the questions that the file may raise."""
    panel = draw(st.lists(rows, min_size=1, max_size=6))
    mark, spell = draw(number_styles())
    form = draw(st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d%b%Y", "%Y%m%d", "%d.%m.%Y"]))
    lines = [[firm, day.strftime(form), spell(assets), spell(sales)] for firm, day, assets, sales in panel]
    if draw(st.booleans()):
        lines.insert(draw(st.integers(0, len(lines))), [])
    header = draw(
        st.sampled_from([["firm", "date", "total assets", "sales"], [" FIRM", "Date ", "Total\nAssets", "Sales"]])
    )
    above = draw(st.sampled_from([[], [["Loan book, 2020"], []], [["Export"], ["As of", "2020-01-31"]]]))
    below = draw(st.sampled_from([[], [["Total", "", spell(123_456), ""]], [[], ["Source: our books"]]]))
    lines = [*above, header, *lines, *below]
    if draw(st.booleans()):
        lines = [["", *line, *[""] * (5 - len(line))] for line in lines]
    answers = {"decimal": mark, "day_first": form.startswith("%d")}
    if draw(st.integers(0, 5)) == 5:
        return panel, xlsx({"Cover": [["Read me"]], "Data": lines}), answers
    text = StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(lines)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    content = (text.getvalue().replace("−", "-") if encoding == "cp1252" else text.getvalue()).encode(encoding)
    return (
        panel,
        draw(st.sampled_from([bytes, gzip.compress, lambda inner: zipped({"a.csv": inner})]))(content),
        answers,
    )


def values_of(table):
    amounts = (
        [None if value is None else round(value * 100, 3) for value in numbers(table, name)]
        for name in ("total assets", "sales")
    )
    return list(
        zip(names(table, "firm"), map(datetime.date.fromisoformat, dates(table, "date")), *amounts, strict=True)
    )


@settings(max_examples=150)
@given(saved_panels())
def test_any_mix_of_forms_gives_the_same_values_or_a_question_whose_answer_does(case):
    panel, content, answers = case
    assert values_of(read(content, **answers)) == panel
    try:
        table = read(content)
        found = values_of(table)
    except InputError as question:
        assert any(remedy.changes["data"].items() <= answers.items() for remedy in question.remedies)
    else:
        # With nothing to show otherwise, 1.234 is a little over 1 anywhere but in a semicolon file.
        at_face_value = answers["decimal"] == "," and not any(
            "semicolons" in note or "decimal comma" in note for note in table.notes
        )
        assert found == panel or at_face_value


ROWS = [
    ["firm", "year", "failed", "assets"],
    *[[f"Société {n // 2}", 2008 + n % 2, n // 5, n * 1.5] for n in range(6)],
]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
TEXT = FRAME.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
SOUND_FILES = [
    *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-16", "cp1252")),
    FRAME.to_csv(sep=";", decimal=",").encode(),
    gzip.compress(TEXT.encode(), mtime=0),
    zipped({"panel.csv": TEXT}),
    xlsx({"Panel": ROWS}),
    ods(ROWS),
    saved(FRAME, "to_parquet"),
    *(saved(FRAME, "to_stata", version=version, time_stamp=datetime.datetime(2020, 1, 1)) for version in (114, 118)),
    sas_transport({"FIRM": range(12), "DAY": range(17_000, 17_012)}, {"DAY": b"DATE"}),
    sas7bdat(ROWS, deleted=[1]),
    rds(FRAME, compression=None),
    b"@relation r\n@attribute 'a b' real\n@attribute c {x,y}\n@data\n1,x\n{1 y}\n?,'y',{2}\n",
]


@st.composite
def damaged_files(draw):
    content = bytearray(SOUND_FILES[draw(st.integers(0, len(SOUND_FILES) - 1))])
    random = draw(st.randoms(use_true_random=False))
    patches = st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b"\r", b",", b";", b"\xff\xff\xff\x7f"])
    for patch in draw(st.lists(patches, max_size=3)):
        at = random.randrange(len(content))
        content[at : at + random.choice([len(patch), len(patch), 0, 1])] = patch
    return bytes(content[: random.randrange(len(content))] if draw(st.booleans()) else content)


@settings(max_examples=200)
@given(damaged_files() | st.text('ab1,;." \n\r\t-', max_size=30))
def test_damaged_and_truncated_bytes_are_read_or_refused_but_never_crash(content):
    try:
        table = read(content)
    except InputError as error:
        assert "panel.csv" in str(error)
        return
    assert set(guess(table).changes.get("columns", {}).values()) <= set(table.columns)
    assert len(table.preview(table.rows)) == table.rows
    for column in table.columns:
        for way in (table.numbers, table.dates, lambda name: table.labels(name).codes):
            with suppress(InputError):
                assert len(way(column)) == table.rows
    with suppress(InputError):
        table.findings(table.columns)
