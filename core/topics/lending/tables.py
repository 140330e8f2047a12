"""The tables of the lending topic."""

from dataclasses import replace

from ...exhibits.formats import COUNT, MONEY, NUMBER, Format, coded, decimals, percent
from ...exhibits.tables import Tables
from ...study.steps import economic_value
from ...study.steps import lending as steps
from .sentences import ASSUMPTIONS, REGIMES

PRICINGS = {"out_of_time": "Out of time", "in_sample": "In sample"}
_APPLICATION_RESULTS = {
    "bank_cheaper": "The bank is cheaper",
    "bank_alone": "Only the bank offers",
    "split": "Equal quotes, shared",
    "rival_alone": "Only the rival offers",
    "rival_cheaper": "The rival is cheaper",
    "refused": "Both refuse",
}
_INTERVAL = "end of the gap's interval, from resampling firms and pricing again."


def _money(heading: str, meaning: str = "") -> Format:
    return Format(f"{heading} (millions)", MONEY, meaning)


TABLES = Tables(
    pricing=Format(
        "Pricing",
        coded(PRICINGS),
        "Out of time, a bank prices each grade from earlier defaults only. "
        "In sample it knows them all, as in Agarwal and Taffler's paper.",
    ),
    bank=Format("Bank", help="The model that the bank lends by."),
    rival=Format("Rival", help="The model that the other bank lends by."),
    market_share=Format("Market share", percent(1), "The share of all the money asked for."),
    defaulter_share=Format("Share of defaulters", percent(1), "The share of all the loans that go on to default."),
    average_spread=Format(
        "Average spread", percent(2), "What borrowers pay above the risk-free rate, for the whole horizon."
    ),
    revenue=_money("Revenue", "The sum of the spreads on all the loans that the bank makes."),
    loss=_money("Loss", "The loans that default, times the loss given default."),
    profit=_money("Profit", "Revenue less loss."),
    return_on_capital=Format(
        "Return on loans", percent(2), "Profit over the money lent: the paper's return on capital employed."
    ),
    risk_weighted_assets=_money(
        "Risk-weighted assets", "Loans weighted by Basel's internal-ratings formula, at the bank's own PDs."
    ),
    return_on_rwa=Format("Return on RWA", percent(2), "Profit over risk-weighted assets."),
    profit_gap=_money("Profit gap", "The bank's profit less the rival's."),
    rival_profit=_money("Rival's profit"),
    expected_default_rate=Format("Expected rate", percent(2), "The default rate that the lending bank expected."),
)

_WIDER = "end of the wider of the intervals by firm and by year."
_OWN_BOOK = {
    "defaults_refused": Format("Defaults refused", decimals(1), "A tie at the cut-off is refused in part."),
    "losses_avoided": _money("Losses avoided", "The loans to refused defaulters, times the loss given default."),
    "losses_avoided_low": _money("95% from", f"The lower {_WIDER}"),
    "losses_avoided_high": _money("95% to", f"The upper {_WIDER}"),
    "over": Format("Compared with", help="The model in use, or else the one with the second highest AUC."),
    "extra": _money("Extra", "The losses avoided, less those that the model it is compared with avoids."),
    "extra_low": _money("95% from", f"The lower {_WIDER}"),
    "extra_high": _money("95% to", f"The upper {_WIDER}"),
}
INTERVAL_ENDS = {
    f"{measure}_{end}": replace(_OWN_BOOK[f"{measure}_{end}"], heading=heading)
    for measure in ("losses_avoided", "extra")
    for end, heading in (("low", "95% from"), ("high", "95% to"))
}
"""Headings without the unit, for a page that gives the unit once, under the table."""

LENDING_OWN_BOOK = TABLES.add(
    "lending_own_book",
    "Losses avoided on the lender's own book",
    economic_value.own_book_table,
    "model defaults",
    **_OWN_BOOK,
)
MIX_OWN_BOOK = TABLES.add(
    "mix_own_book",
    "Losses avoided, on the rows that the mix scores",
    economic_value.mix_own_book_table,
    "model defaults",
    **_OWN_BOOK,
)
LENDING_SWITCH = TABLES.add(
    "lending_switch",
    "The gain from switching",
    economic_value.switch_table,
    "pricing",
    incumbent=Format("From"),
    challenger=Format("To"),
    gain_from_switching=_money(
        "Gain", "The change in the bank's own profit, averaged over the other models as its rival."
    ),
    gain_low=_money("95% from", f"The lower {_WIDER}"),
    gain_high=_money("95% to", f"The upper {_WIDER}"),
)
LENDING = TABLES.add(
    "lending",
    "The loan market for each pair of banks",
    lambda pipeline: steps.tournament(pipeline).accounts,
    "pricing bank rival market_share defaulter_share average_spread revenue loss profit return_on_capital "
    "risk_weighted_assets return_on_rwa profit_gap",
)
LENDING_GAP = TABLES.add(
    "lending_gap",
    "The gap in profit, with its interval",
    steps.gaps,
    "pricing bank rival profit_gap p_year real",
    se=_money("Standard error", "The standard error of the gap, from resampling firms and pricing again."),
    low=_money("95% from", f"The lower {_INTERVAL}"),
    high=_money("95% to", f"The upper {_INTERVAL}"),
    se_year=_money("SE, by year", "From leaving out one year at a time, at the same prices."),
    wide_low=_money("Wider 95% from", f"The lower {_WIDER}"),
    wide_high=_money("Wider 95% to", f"The upper {_WIDER}"),
    gap_bp=Format("Gap (bp)", decimals(1), "In basis points: hundredths of a per cent of the whole market."),
    low_bp=Format("95% from (bp)", decimals(1), f"The lower {_INTERVAL}"),
    high_bp=Format("95% to (bp)", decimals(1), f"The upper {_INTERVAL}"),
)
LENDING_BRIDGE = TABLES.add(
    "lending_bridge",
    "The gap split into volume, price and losses",
    lambda pipeline: steps.tournament(pipeline).bridges,
    "pricing bank rival rival_profit profit",
    volume_effect=_money("Volume", "From lending more or less, at the two banks' mean margin."),
    price_effect=_money("Price", "From a higher or lower average spread, on the two banks' mean volume."),
    loss_effect=_money("Losses", "From a lower or higher loss rate, on the two banks' mean volume."),
)
LENDING_BY_PERIOD = TABLES.add(
    "lending_by_period",
    "Profit by period",
    steps.by_period,
    "pricing bank rival period rows defaults market_share revenue loss profit",
    weight=Format("Weight", percent(1), "The period's share of all loans. The totals are means with these weights."),
)
LENDING_BORROWERS = TABLES.add(
    "lending_borrowers",
    "Who won which borrowers",
    steps.by_fate,
    "pricing bank rival rows defaults market_share defaulter_share expected_default_rate default_rate "
    "average_spread profit",
    fate=Format("Borrowers", coded(_APPLICATION_RESULTS), "What became of the application."),
)
LENDING_PRICES = TABLES.add(
    "lending_prices",
    "The banks' prices in the last period",
    steps.prices,
    "pricing bank period rows expected_default_rate",
    grade=Format("Grade", COUNT, "1 is the riskiest. Ties stay together, so a grade may be empty."),
    label=Format("Own grade", help="A rating is priced on its own grades, and under their names."),
    spread=Format("Spread", percent(3), "Expected loss plus the base spread. Blank where the grade gets no offer."),
)
LENDING_REGIMES = TABLES.add(
    "lending_regimes",
    "The market under each regime",
    steps.regimes,
    "pricing bank rival market_share defaulter_share average_spread revenue loss profit return_on_capital "
    "risk_weighted_assets return_on_rwa profit_gap",
    regime=Format(
        "Regime",
        coded(REGIMES),
        "Blöchlinger and Leippold's three ways to use a model: to refuse, to set prices, or to do both.",
    ),
)
LENDING_SENSITIVITY = TABLES.add(
    "lending_sensitivity",
    "Profit under other assumptions",
    steps.sensitivity,
    "pricing bank rival profit rival_profit profit_gap",
    assumption=Format("Assumption", coded(ASSUMPTIONS)),
    value=Format("Value", NUMBER, "A number of grades, or else a fraction."),
)
