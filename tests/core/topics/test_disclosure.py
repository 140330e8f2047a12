"""A result says which rows, models and settings it rests on, and what it leaves out."""

import datetime
import io

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from core.errors import NotApplicable
from core.exhibits.blocks import Beside, Chart, Details, Excerpt, Journal
from core.exhibits.formats import FILE_MONEY, MONEY
from core.report.journal import as_text
from core.report.workbook import workbook
from core.topics import TOPICS, information
from core.topics.analysis import open_study
from core.topics.cohorts import sections as cohorts
from core.topics.discrimination import sections as discrimination
from core.topics.firms import sections as firms
from core.topics.lending import sections as lending
from core.topics.paper.parts import byline
from support.blocks import text_of
from support.studies import column_study, noisy_views, results_of, tables_of

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=900, years=6, level=-4)
FRAME = FRAME.assign(blunt=FRAME["blunt"].mask(FRAME.index % 5 == 0))
MATCHED = FRAME.dropna()
RETAIL = MATCHED[MATCHED["segment"] == "Retail"]
PERIOD_DUMMIES = {"name": "dated", "kind": "hazard", "covariates": ["sharp"], "baseline": "period"}


def in_view(**view):
    return results_of(FRAME, "sharp", "blunt", discrimination=view)


def excerpts(blocks):
    for block in blocks:
        if isinstance(block, Excerpt):
            yield block
        elif isinstance(block, Details):
            yield from excerpts(block.blocks)


def auc_of_sharp(section, results, **where):
    table = next(excerpts(section(results))).frame
    for column, value in {"model": "sharp", **where}.items():
        table = table[table[column] == value]
    return table["auc"].item()


def expected_auc(rows, ranks="pooled"):
    risk = rows["sharp"]
    if ranks == "within_period":
        by_period = risk.groupby(rows["period"])
        risk = (by_period.rank() - 0.5) / by_period.transform("size")
    return pytest.approx(roc_auc_score(rows["default"], risk), abs=1e-5)


@pytest.mark.parametrize("ranks", ["pooled", "within_period"])
def test_the_breakdowns_keep_to_the_chosen_segment(ranks):
    results = in_view(segment="Retail", ranks=ranks)
    one_year = RETAIL[RETAIL["period"] == 2003]
    own_rows = FRAME[FRAME["segment"] == "Retail"]
    assert auc_of_sharp(discrimination.by_period, results, period="2003") == expected_auc(one_year)
    assert auc_of_sharp(discrimination.by_horizon, results, horizon_months=12) == expected_auc(RETAIL, ranks)
    assert auc_of_sharp(discrimination.by_segment, results, segment="Retail") == expected_auc(RETAIL, ranks)
    assert auc_of_sharp(discrimination.samples, results, sample="matched") == expected_auc(RETAIL, ranks)
    assert auc_of_sharp(discrimination.samples, results, sample="own") == expected_auc(own_rows, ranks)


def test_a_longer_horizon_in_a_segment_is_the_figure_that_the_curves_show():
    broken_down = auc_of_sharp(discrimination.by_horizon, in_view(segment="Retail"), horizon_months=24)
    assert broken_down == auc_of_sharp(discrimination.curves, in_view(segment="Retail", horizon_months=24))


def test_the_tab_that_compares_segments_says_that_it_sets_the_chosen_one_aside():
    said = text_of(discrimination.by_segment(in_view(segment="Retail")))
    assert "the segment that is chosen under View does not apply" in said
    assert "Mining" in said


@pytest.mark.parametrize("name", ["curves", "tests", "cut_off", "by_period", "by_horizon", "samples"])
def test_every_download_records_the_view(name):
    blocks = list(getattr(discrimination, name)(in_view(segment="Retail")))
    assert "only the segment Retail" in text_of(blocks)
    recorded = {view for excerpt in excerpts(blocks) for view in excerpt.frame["view"]}
    assert recorded == {"only the segment Retail"}


def test_a_run_records_the_view_in_the_views_tables_alone():
    tables = tables_of(in_view(segment="Retail"), "discrimination")
    assert list(tables["view_discrimination"]) == [*tables["discrimination"], "view"]
    assert tables["auc_by_period"]["rows"].sum() == 2 * len(MATCHED)


@pytest.mark.parametrize("topic", [discrimination, cohorts, information, lending, firms])
def test_a_chosen_model_without_scores_is_named_with_its_reason(topic):
    study = column_study(FRAME, "sharp", "blunt")
    study["models"].append(PERIOD_DUMMIES)
    said = text_of(topic.finding(open_study(FRAME, study)))
    assert '"dated" has no scores, and is left out here. Period dummies cannot forecast' in said


def test_period_dummies_are_not_blamed_on_the_mapping():
    with pytest.raises(NotApplicable, match="dated: Period dummies cannot forecast") as stop:
        open_study(FRAME, column_study(FRAME, models=[PERIOD_DUMMIES])).sample()
    assert "map" not in stop.value.reason.lower()
    assert "models.baseline" in stop.value.keys


def test_both_axes_of_the_heatmap_say_which_end_is_risky():
    layout = next(block for block in cohorts.heatmap(in_view()) if isinstance(block, Beside)).left[0].figure.layout
    assert "1 is the riskiest" in layout.xaxis.title.text
    assert "1 is the riskiest" in layout.yaxis.title.text


def test_the_report_names_the_filter_under_its_title():
    chosen = {"first_period": 2002, "segments": ["Retail"], "where": "sharp > -1"}
    kept = FRAME.query("period >= 2002 and segment == 'Retail' and sharp > -1")
    said = f"Filtered to {len(kept):,} of {len(FRAME):,} rows: from 2002, in Retail, where sharp > -1"
    assert said in byline(results_of(FRAME, "sharp", filter=chosen))
    assert not any("Filtered" in line for line in byline(results_of(FRAME, "sharp")))


def workbook_of_loans(money_unit):
    frame = FRAME.assign(exposure=4106.0, total_assets=9000.0)
    study = column_study(frame, "sharp", "blunt", data={"money_unit": money_unit}, report={"currency": "EUR"})
    study["columns"] |= {"exposure": "exposure", "total_assets": "total_assets"}
    study["methods"] = ["discrimination", "calibration", "ratings"]
    return pd.read_excel(io.BytesIO(workbook(open_study(frame, study))), sheet_name=None, engine="calamine")


@pytest.mark.parametrize(("money_unit", "unit"), [(1, "EUR"), (1000, "EUR thousands")])
def test_the_workbook_heads_the_files_amounts_with_their_unit(money_unit, unit):
    sheets = workbook_of_loans(money_unit)
    assert set(sheets["watchlist"][f"Exposure ({unit})"]) == {4106}
    assert set(sheets["auc_by_sample"][f"Median assets ({unit})"]) == {9000}


@pytest.mark.parametrize("topic", TOPICS, ids=lambda topic: topic.name)
def test_every_declared_amount_has_a_unit_in_its_heading(topic):
    columns = [column.with_unit(1000, "EUR") for table in topic.tables for column in table.columns.values()]
    amounts = [column.heading for column in columns if column.style in (MONEY, FILE_MONEY)]
    assert [heading for heading in amounts if "million" not in heading and "thousands" not in heading] == []


def loan_market(**terms):
    return results_of(FRAME, "sharp", "blunt", lending=terms, methods=["discrimination", "lending"])


def test_the_banks_shares_and_what_both_refuse_make_up_the_market():
    results = loan_market()
    borrowers = tables_of(results, "lending")["lending_borrowers"].set_index("fate").loc["refused"]
    assert (
        f"Both banks refuse the remaining {borrowers['market_share']:.1%} of the market, "
        f"which holds {borrowers['defaulter_share']:.1%} of the defaulters."
    ) in text_of(lending.profit(results))
    assert "Both banks refuse" not in text_of(lending.profit(loan_market(regime="risk_based")))


@pytest.mark.parametrize("terms", [{"refusal_share": 0}, {"regime": "risk_based"}], ids=str)
def test_without_a_cut_off_the_page_and_the_slide_lead_with_the_edge_in_profit(terms):
    results = loan_market(**terms)
    headline = text_of(lending.lead(results))
    assert headline.startswith("With no cut-off, a bank using sharp earns")
    slide = next(blocks for part, blocks in results.paper() if part.name == "money")
    assert headline in text_of(slide)
    assert [block.name for block in slide if isinstance(block, Chart)] == ["profits"]
    assert "refusing the riskiest" not in results.verdict().text().lower()


def test_with_no_cut_off_and_no_rival_there_is_no_slide_on_money():
    results = results_of(FRAME, "sharp", lending={"refusal_share": 0}, methods=["discrimination", "lending"])
    assert "money" not in [part.name for part, _ in results.paper()]


def test_a_default_that_is_on_file_is_marked_although_the_horizon_is_still_open():
    frame = pd.DataFrame(
        {
            "firm": ["A", "B", "C"] * 2,
            "period": ["2022-12-31"] * 3 + ["2023-12-31"] * 3,
            "default_date": [None, "2024-03-15", None] * 2,
            "risk": [1, 3, 2] * 2,
        }
    )
    study = column_study(frame, "risk", outcome={"observed_until": datetime.date(2024, 6, 30)})
    study["columns"]["default_date"] = "default_date"
    results = open_study(frame, study)
    table = tables_of(results, "firms")["watchlist"]
    assert table["outcome"].isna().all()
    assert table.set_index("firm")["default_on_file"].dropna().to_dict() == {"B": "2024-03-15"}
    assert "Its default is already on file (2024-03-15)" in text_of(firms.finding(results))
    chart, *rest = firms.riskiest(results)
    assert list(chart.figure.layout.yaxis.ticktext) == ["B (defaulted)", "C", "A"]
    assert "2024-03-15" in text_of(rest)
    assert "The data already record a default for 1 of these 3 firms" in text_of(rest)


def test_a_flagged_default_is_placed_after_its_period():
    table = tables_of(in_view(), "firms")["watchlist"]
    last_year = FRAME[FRAME["period"] == 2006]
    marked = table.dropna(subset="default_on_file")
    assert set(marked["firm"]) == set(last_year.loc[last_year["default"] == 1, "firm"])
    assert set(marked["default_on_file"]) == {"after 2006"}


def test_the_download_of_the_information_regressions_says_how_scores_enter():
    results = results_of(FRAME, "sharp", "blunt", information={"transform": "winsorize", "winsorize": 0.05})
    table = next(block for block in information.overview(results) if isinstance(block, Journal))
    assert "Scores enter winsorized at 5% at each end." in as_text(table)
