"""A panel that comes as one file a year, and the ids that other files do not share with it."""

import numpy as np
import pandas as pd
import pytest

import defaultlab
from core.errors import InputError
from core.study.study import Study
from core.topics.analysis import open_study
from core.topics.record import provenance
from support.studies import column_study, noisy_views

STUDY = {
    "methods": [],
    "columns": {"firm": "id", "period": "year"},
    "models": [{"name": "x", "kind": "column", "column": "x", "higher_is": "riskier"}],
}
FIRST = "id,year,x\nA,2001,1.5\nB,2001,2.25\n"


def stacked(folder, first, *others, **changes):
    """The analysis of first.csv, with more rows from 1.csv, 2.csv and so on."""
    (folder / "first.csv").write_text(first)
    names = [f"{number}.csv" for number in range(1, len(others) + 1)]
    for name, content in zip(names, others, strict=True):
        (folder / name).write_text(content)
    return open_study(folder / "first.csv", STUDY | {"files": {"more_rows": names}} | changes)


def test_yearly_files_in_different_formats_give_the_results_of_one_file(tmp_path):
    frame = noisy_views({"x": 0.5}, firms=300, years=5, level=-3).round(3)
    frame["firm"] = frame["firm"].str[1:]
    years = [rows for _, rows in frame.groupby("period")]
    years[0].to_csv(tmp_path / "2001.csv", index=False)
    years[1].iloc[:, ::-1].rename(columns=str.upper).to_csv(tmp_path / "2002.csv", index=False, sep=";", decimal=",")
    years[2].astype({"firm": int}).to_excel(tmp_path / "2003.xlsx", index=False)
    years[3].astype({"default": bool}).assign(extra=1).to_parquet(tmp_path / "2004.parquet")
    years[4].drop(columns="segment").to_csv(tmp_path / "2005.csv.gz", index=False, sep="\t")
    study = column_study(frame.drop(columns="segment"), "x", methods=["discrimination"])
    more_rows = {"files": {"more_rows": ["2002.csv", "2003.xlsx", "2004.parquet", "2005.csv.gz"]}}
    expected = defaultlab.run(pd.concat(years), study).tables
    tables = defaultlab.run(tmp_path / "2001.csv", study | more_rows).tables
    for name in ("scores", "discrimination"):
        pd.testing.assert_frame_equal(tables[name], expected[name])


def test_each_file_settles_its_own_decimal_mark_whatever_the_study_says(tmp_path):
    first = "id,year,x,y\nA,2001,1.234,0.5\n"
    german = "id;year;x;y\nA;2002;1.234;0,5\n"
    for data in ({}, {"decimal": ","}):
        assert stacked(tmp_path, first, german, data=data).table().numbers("x").tolist() == [1.234, 1234]


def test_per_cent_signs_and_the_order_of_day_and_month_are_read_file_by_file(tmp_path):
    table = stacked(tmp_path, "id,year,x\nA,31/12/2001,2%\n", "id,year,x\nA,12/31/2002,3\n").table()
    assert table.scaled("x", 0.01).tolist() == [0.02, 0.03]
    assert table.dates("year").astype(str).tolist() == ["2001-12-31", "2002-12-31"]


def test_ids_that_one_file_tells_apart_by_zeros_stay_apart(tmp_path):
    results = stacked(tmp_path, "id,year,x\n01,2001,1\n1,2001,2\n", "id,year,x\n1,2002,3\n")
    assert results.tables()["scores"]["firm"].tolist() == ["01", "1", "1"]


def test_overlapping_years_are_refused_by_file_and_row_or_settled_by_the_order_of_files(tmp_path):
    restated = "id,year,x\nA,2002,3\nB,2001,9\n"
    with pytest.raises(InputError, match=r'row 3 of "first.csv" and row 3 of "1.csv"'):
        stacked(tmp_path, FIRST, restated).panel()
    results = stacked(tmp_path, FIRST, restated, data={"duplicates": "last"})
    assert results.tables()["scores"]["x"].tolist() == [
        1.5,
        3,
        9,
    ]


@pytest.mark.parametrize(
    ("others", "said"),
    [
        ([FIRST], '"1.csv" is the same file as "first.csv"'),
        (["id,year,x\nA,2002,3\n"] * 2, '"2.csv" is the same file as "1.csv"'),
        (["company,failed on\nA,2002-03-01\n"], '"1.csv" cannot be more rows'),
        (["id,yeer,x\nA,2002,3\n"], '"1.csv" has no column "year".*Did you mean "yeer"'),
        (["id,year,x\nA,soon,3\n"], 'row 2 of "1.csv"'),
        (["id,year,x\n"], '"1.csv" has a header but no rows'),
    ],
)
def test_a_file_that_does_not_fit_is_refused_by_name(tmp_path, others, said):
    with pytest.raises(InputError, match=said):
        stacked(tmp_path, FIRST, *others).panel()


def test_a_file_that_is_listed_twice_can_be_left_out_once(tmp_path):
    results = stacked(tmp_path, FIRST, "id,year,x\nA,2002,3\n").edited({"files": {"more_rows": ["1.csv", "1.csv"]}})
    with pytest.raises(InputError, match="listed twice") as refused:
        results.table()
    assert results.edited(refused.value.remedies[-1].changes).table().rows == 3


def test_more_than_four_hundred_files_are_refused():
    with pytest.raises(InputError, match="limit is 400"):
        Study.parse({"files": {"more_rows": [f"{number}.csv" for number in range(401)]}})


def test_a_used_column_that_a_file_lacks_is_blank_there_and_is_reported(tmp_path):
    tables = stacked(tmp_path, FIRST, "id,year,y\nA,2002,3\n").tables()
    np.testing.assert_array_equal(tables["scores"]["x"], [1.5, np.nan, 2.25])
    [message] = tables["checks"].query("check == 'more_rows'")["message"]
    assert '"x" is not in "1.csv"' in message


def test_a_file_that_shares_no_firm_with_the_others_is_reported(tmp_path):
    checks = stacked(tmp_path, FIRST, "id,year,x\na,2002,3\nb,2002,3\n").tables()["checks"]
    assert 'No firm of "1.csv"' in checks.query("check == 'more_rows'")["message"].item()


def test_a_finding_names_the_file_of_its_row_after_rows_were_chosen(tmp_path):
    later = "id,year,x\nA,2002,3\nB,2002,oops\nC,2002,1\nD,2002,1\n,2002,1\n"
    checks = stacked(tmp_path, FIRST, later, data={"rows": "first_of(id, 'Z') != 'A'"}).tables()["checks"]
    messages = dict(zip(checks["check"], checks["message"], strict=True))
    assert '"oops" in row 3 of "1.csv"' in messages["text_in_numbers"]
    assert 'row 6 of "1.csv"' in messages["blank_keys"]


def test_the_record_has_each_file_with_its_checksum(tmp_path):
    results = stacked(tmp_path, FIRST, "id,year,x\nA,2002,3\n")
    lines = provenance(results)
    position = [label for label, _ in lines].index("File of more rows")
    assert lines[position][1].startswith("1.csv. 1 row.")
    assert lines[position + 1][1] == results.files.companions["1.csv"].sha256


def test_unmatched_ids_are_listed_in_full_and_both_ways(tmp_path):
    firms = [f"F{number:02}" for number in range(60)]
    others = [f"X{number:02}" for number in range(41)]
    panel = pd.DataFrame({"id": firms * 2, "year": [2001] * 60 + [2002] * 60, "x": range(120)})
    panel.to_csv(tmp_path / "panel.csv", index=False)
    events = pd.DataFrame({"id": firms[:50] + others + others[:1], "default date": "2002-06-01"})
    events.to_csv(tmp_path / "events.csv", index=False)
    pd.DataFrame({"id": [*firms[3:], "Y"], "size": 1}).to_csv(tmp_path / "sizes.csv", index=False)
    study = {"files": {"events": "events.csv"}, "joins": [{"file": "sizes.csv"}], "filter": {"where": "x > 1"}}
    table = open_study(tmp_path / "panel.csv", STUDY | study).tables()["unmatched_ids"]
    assert table.groupby(["file", "only_in"])["firm"].agg(list).to_dict() == {
        ("events.csv", "file"): others,
        ("events.csv", "panel"): firms[50:],
        ("sizes.csv", "file"): ["Y"],
        ("sizes.csv", "panel"): firms[:3],
    }
    by_firm = table.set_index("firm")
    assert by_firm.loc[["X00", "X01", "F59"], "rows"].tolist() == [2, 1, 2]
    assert by_firm.loc["F59", "last_period"] == "2002"


@pytest.mark.parametrize(("unit", "differs"), [("millions", True), ("thousands", False)])
def test_files_whose_titles_state_different_units_give_a_serious_finding(tmp_path, unit, differs):
    later = f"Amounts in {unit}\n\nid,year,x\nA,2002,3\nB,2002,4\n"
    findings = stacked(tmp_path, f"Amounts in thousands\n\n{FIRST}", later).table().findings([])
    warnings = [finding for finding in findings if "different units" in finding.message]
    assert len(warnings) == differs
    for warning in warnings:
        assert warning.serious
        assert 'thousands in "first.csv"' in warning.message
        assert 'millions in "1.csv"' in warning.message
