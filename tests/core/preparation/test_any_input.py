import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from core.checks.panel import check_inputs, check_panel, check_variable
from core.errors import InputError
from core.panel.summary_tables import account_of_rows, defaults_by_period, field_sources
from support.panels import panel_of

ROWS = 6
NUMBERS = [0, -1, 2.5, 1e300, 1e-300, np.inf, np.nan]
FIGURES = ("total_assets", "total_liabilities", "book_equity", "net_income", "market_equity", "equity_volatility")


def column(*cells):
    return st.lists(st.sampled_from(cells), min_size=ROWS, max_size=ROWS)


def some(**choices):
    return st.fixed_dictionaries({}, optional={key: st.sampled_from(values) for key, values in choices.items()})


periods = (
    column(2001, 2002, 2004, None) | column("2001Q4", "2002Q1") | column("2001-06-15", "2002-01-02") | column(1, 2)
)
dates = column("2002-03-15", "2001-12-31", "9999-12-31", None)
panels = st.fixed_dictionaries(
    {"cash": column(*NUMBERS)},
    optional={
        "firm": column("A", "B", "C", None),
        "period": periods,
        "default": column(0, 1, None),
        "default_date": dates,
        "exit_type": column("merger", "bankrupt", "odd", None),
        **dict.fromkeys(FIGURES, column(*NUMBERS)),
    },
)
companions = st.fixed_dictionaries(
    {},
    optional={
        "events": st.fixed_dictionaries({"id": column("A", "Z", None)}, optional={"date": dates, "flag": column(0, 1)}),
        "market_equity": st.fixed_dictionaries({"date": dates, "A": column(3, 0, np.nan)}),
    },
)
outcomes = some(
    flag=["during", "ever"],
    horizon_months=[3, 36],
    reporting_lag_months=[5],
    after_default=["keep"],
    observed_until=[2002],
    default_kinds=[[], ["merger"]],
)


def test_any_panel_is_built_and_checked_or_refused_in_plain_words():
    built = []

    @settings(max_examples=50, derandomize=True, deadline=None)
    @given(panels, companions, outcomes, some(first_period=[2002]), st.sampled_from(["first", "drop"]))
    def attempt(cells, files, outcome, chosen, duplicates):
        data = {"duplicates": duplicates, "flows": "year_to_date"}
        try:
            panel = panel_of(cells, files, outcome=outcome, filter=chosen, data=data)
        except InputError as error:
            assert error.message.rstrip(')"').endswith((".", "?"))
            assert not re.search(r"\bnan\b", error.message)
        else:
            check(panel)
            built.append(panel.has_outcome)

    attempt()
    assert len(built) >= 10
    assert any(built)


def check(panel):
    names = panel.variables()
    findings = [*check_panel(panel), *check_inputs(panel, names)]
    findings += [finding for name in names for finding in check_variable(panel, name)]
    assert not any(" nan" in finding.message for finding in findings)
    assert ((panel.exits().codes == 1) == (panel.outcome == 1)).all()
    assert defaults_by_period(panel)["rows"].sum() == len(panel.outcome) == panel.rows
    account = account_of_rows(panel, {})
    assert account["removed"].sum() + account["rows"].iloc[-1] == ROWS
    assert "cash" in field_sources(panel)["field"].tolist()
