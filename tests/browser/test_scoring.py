"""From a loan book to a frozen scorecard, and on to new borrowers after the server has restarted."""

import io

import pandas as pd
import pytest

from core.freezing.applicant import score_applicant
from core.freezing.model import FrozenModel
from support.browser import Visit, serve
from support.frozen import LAST, book, borrowers, score

pytestmark = pytest.mark.browser

ACCOUNTS = ["firm", "period", "total_assets", "total_liabilities", "net_income", "exposure"]


def type_figure(visit, label, value):
    field = visit.page.get_by_role("spinbutton", name=label, exact=True).first
    field.fill(str(value))
    field.press("Enter")
    visit.settle()


def test_a_scorecard_that_was_frozen_before_a_restart_scores_a_new_file_and_a_typed_applicant(browser, url, tmp_path):
    book().loc[book()["period"] < LAST, [*ACCOUNTS, "default"]].to_csv(tmp_path / "book.csv", index=False)
    new = borrowers(LAST - 1, LAST)[ACCOUNTS]
    new.to_csv(tmp_path / "new.csv", index=False)

    visit = Visit(browser, f"{url}/data").open_study(tmp_path / "book.csv")
    visit.go("Build").click("Build a scorecard").wait_for("Candidates").tab("Freeze")
    visit.click("Freeze this model").wait_for("The model is frozen")
    (tmp_path / "model.json").write_bytes(visit.download("Model file"))
    visit.page.context.close()
    model = FrozenModel.from_json((tmp_path / "model.json").read_bytes())

    # A new server process knows nothing of the first one's visitors.
    with serve() as (restarted, _):
        visit = Visit(browser, f"{restarted}/score")
        visit.upload(tmp_path / "model.json").wait_for("The file of borrowers")
        visit.page.get_by_test_id("stMain").locator("input[type=file]").first.set_input_files(tmp_path / "new.csv")
        visit.wait_for("Drift since development")
        scored = pd.read_excel(io.BytesIO(visit.download("Scored file")), engine="calamine")
        assert list(scored["PD"]) == pytest.approx(list(score(model, new).scored["pd"]))

        visit.page.get_by_text("One applicant", exact=True).click()
        visit.wait_for("Type the applicant's figures")
        type_figure(visit, "Total assets", 500)
        shown = []
        for liabilities in (100, 490):
            type_figure(visit, "Total liabilities", liabilities)
            expected = score_applicant(model, {"total_assets": 500, "total_liabilities": liabilities}, {})
            shown.append(f"{expected.pd:.2%}")
            visit.wait_for(shown[-1])
        assert shown[0] != shown[1]
        assert expected.reasons[0] in visit.text()
        visit.page.context.close()
