"""The analyst is told what to try. The readers of the deck and the report are told only what was found."""

import html
import re

import numpy as np
import pytest

from core.report.deck.slides import deck
from core.report.document import report
from core.study.steps.findings import input_findings
from core.topics.analysis import open_study
from support.decks import slides_of, words_on
from support.studies import column_study, noisy_views, tables_of

VERBS = "Add|Ask|Check|Choose|Correct|Leave|Map|Merge|Remove|Rename|Say|Set|Tick|Treat|Try|Use|Winsorize"
INSTRUCTION = re.compile(
    rf"(?:[.?] |^)(?:{VERBS}) (?!aside)[^\n]*|, (?:so )?(?:{VERBS.lower()}) [^\n]*|\byour?\b", re.M
)

FRAME = noisy_views({"sharp": 0.3, "blunt": 2}, firms=300, years=6, level=-4)
LACKS_FIELDS = {"name": "Altman", "kind": "altman_z"}
CANNOT_FIT = {"name": "Hazard", "kind": "hazard", "covariates": ["constant"]}


def studied(frame, *names, more_models=(), columns=None, **tables):
    study = column_study(frame, *names, **tables)
    study["models"] += more_models
    study["columns"] |= columns or {}
    return open_study(frame, study)


def faulty_accounts():
    assets = np.random.default_rng(0).lognormal(5, 1, len(FRAME))
    frame = FRAME.assign(assets=assets, debts=assets, loans=5000 * assets, constant=1.0, reverse=-FRAME["sharp"])
    columns = {"total_assets": "assets", "total_liabilities": "debts", "exposure": "loans"}
    return studied(frame, "sharp", "reverse", more_models=[LACKS_FIELDS, CANNOT_FIT], columns=columns)


STUDIES = {
    "faulty accounts and failed models": faulty_accounts,
    "a leak in the only model": lambda: studied(FRAME.assign(leak=FRAME["default"] + FRAME["sharp"] / 100), "leak"),
    "no model runs": lambda: studied(FRAME, more_models=[LACKS_FIELDS]),
    "no outcome": lambda: studied(FRAME.drop(columns="default"), "sharp", "blunt"),
}


@pytest.mark.parametrize("name", STUDIES)
def test_advice_reaches_the_analyst_but_not_the_deck_or_the_report(name):
    results = STUDIES[name]()
    page = re.sub(r"<(script|style|pre)\b.*?</\1>", "", report(results).decode(), flags=re.S)
    printed = "\n".join([html.unescape(re.sub(r"<[^>]+>", "\n", page)), *map(words_on, slides_of(deck(results)))])
    verdict = results.verdict()

    assert INSTRUCTION.search(verdict.text())
    assert INSTRUCTION.findall(printed) == []
    for finding in verdict.findings:
        assert finding.statement in printed
        assert finding.advice in verdict.text()
        assert not finding.advice or finding.advice not in printed


def test_a_tables_failure_column_holds_the_advice_too():
    results = faulty_accounts()
    failures = tables_of(results, "models")["coverage"].set_index("model")["failure"]
    scores = results.scores("Altman")

    assert scores.failure_advice
    assert failures["Altman"] == f"{scores.failure} {scores.failure_advice}"


def test_the_money_unit_is_questioned_only_for_a_model_that_can_run():
    def warns_of_the_unit(model):
        results = studied(FRAME.assign(assets=100.0), "sharp", more_models=[model], columns={"total_assets": "assets"})
        return any("Ohlson's score depends" in finding.statement for finding in input_findings(results))

    assert warns_of_the_unit({"kind": "hazard", "covariates": ["ohlson_size"]})
    assert not warns_of_the_unit({"kind": "ohlson_o"})
