import numpy as np
import pandas as pd
import pytest

from core.checks.panel import check_inputs, check_panel, fold_odd_rows
from support.panels import panel_of

FRAME = pd.DataFrame({"default": [1] * 20 + [0] * 180, "total_assets": 10.0, "sales": 5.0, "cash": 1.0})
SAMPLED = np.where(FRAME["default"], 1, 5)


def findings(frame, names=(), **study):
    panel = panel_of(frame, **study)
    return fold_odd_rows([*check_panel(panel), *check_inputs(panel, names)], panel.rows)


@pytest.mark.parametrize("name", ["weight", "Sampling Weight", "SAMP_WT", "pweight", "wgt", "Gewicht", "strata_weight"])
def test_sampling_weights_are_said_to_be_unused_with_what_they_would_change(name):
    (finding,) = findings(FRAME.assign(**{name: SAMPLED}))
    assert (finding.check, finding.column, finding.serious) == ("weights", name, True)
    assert "is 10%, and would be 2.2% with the weights" in finding.message


def test_weights_that_leave_the_default_rate_alone_are_only_noted():
    (finding,) = findings(FRAME.assign(weight=[1, 2] * 100))
    assert (finding.check, finding.serious) == ("weights", False)


def test_other_weights_raise_nothing():
    assert findings(FRAME.assign(risk_weight=SAMPLED, weighted_pd=SAMPLED, weight=1, wt="heavy")) == []
    assert findings(FRAME.assign(weight=SAMPLED), ("weight",)) == []


def test_codes_for_a_column_that_is_not_there_are_pointed_out():
    (finding,) = findings(FRAME, data={"missing_values_in": {"sale": [99], "Cash": [99]}})
    assert (finding.column, finding.serious, 'mean "sales"' in finding.message) == ("sale", True, True)


def test_notes_on_a_few_rows_fold_into_one_that_names_each_row():
    frame = FRAME.astype({"sales": object})
    frame.loc[3, "sales"], frame.loc[5, "sales"], frame.loc[8, "cash"] = -1, "see note", 50
    (finding,) = findings(frame)
    assert (finding.check, finding.rows, finding.serious) == ("odd_rows", 3, False)
    for said in ("negative in row 4", '"see note" in row 6', "more than total assets in row 9"):
        assert said in finding.message


def test_a_note_on_many_rows_stands_by_itself():
    frame = FRAME.copy()
    frame.loc[:20, "sales"], frame.loc[8, "cash"] = -1, 50
    assert [finding.check for finding in findings(frame)] == ["negative", "balance"]


@pytest.mark.parametrize(("blank", "serious"), [([0, 1, 50], True), ([50], False)])
def test_defaults_that_are_lost_for_lack_of_a_firm_are_counted(blank, serious):
    finding, *_ = findings(FRAME.assign(firm=[None if row in blank else f"F{row}" for row in FRAME.index]))
    assert (finding.check, finding.serious) == ("blank_keys", serious)
    assert ("2 of the 20 that have a default" in finding.message) == serious
