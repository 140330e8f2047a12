"""The terms of the lending tables."""

from ...study.sentences.lending import ASSUMPTIONS, REGIMES
from .term import COUNT, MONEY, Term, Terms, coded, decimals, percent

PRICINGS = {"out_of_time": "Out of time", "in_sample": "In sample"}
_FATES = {
    "bank_cheaper": "The bank is cheaper",
    "bank_alone": "Only the bank offers",
    "split": "Equal quotes, shared",
    "rival_alone": "Only the rival offers",
    "rival_cheaper": "The rival is cheaper",
    "refused": "Both refuse",
}
_INTERVAL = "end of the gap's interval, from resampling firms and pricing again."


def _money(heading: str, meaning: str = "") -> Term:
    return Term(f"{heading} (millions)", MONEY, meaning)


TERMS: Terms = {
    "pricing": Term(
        "Pricing",
        coded(PRICINGS),
        "Out of time, a bank prices each grade from earlier defaults only. "
        "In sample it knows them all, as in Agarwal and Taffler's paper.",
    ),
    "bank": Term("Bank", help="The model that the bank lends by."),
    "rival": Term("Rival", help="The model that the other bank lends by."),
    "market_share": Term("Market share", percent(1), "The share of all the money asked for."),
    "defaulter_share": Term("Share of defaulters", percent(1), "The share of all the loans that go on to default."),
    "average_spread": Term(
        "Average spread", percent(2), "What borrowers pay above the risk-free rate, for the whole horizon."
    ),
    "revenue": _money("Revenue", "The spreads on all loans."),
    "loss": _money("Loss", "The loans that default, times the loss given default."),
    "profit": _money("Profit", "Revenue less loss."),
    "return_on_capital": Term(
        "Return on loans", percent(2), "Profit over the money lent: the paper's return on capital employed."
    ),
    "risk_weighted_assets": _money(
        "Risk-weighted assets", "Loans weighted by Basel's internal-ratings formula, at the bank's own PDs."
    ),
    "return_on_rwa": Term("Return on RWA", percent(2), "Profit over risk-weighted assets."),
    "profit_gap": _money("Profit gap", "The bank's profit less the rival's."),
    "rival_profit": _money("Rival's profit"),
    "se": _money("Standard error", "Of the gap, from resampling firms and pricing again."),
    "low": _money("95% from", f"The lower {_INTERVAL}"),
    "high": _money("95% to", f"The upper {_INTERVAL}"),
    "gap_bp": Term("Gap (bp)", decimals(1), "In basis points: hundredths of a per cent of the whole market."),
    "low_bp": Term("95% from (bp)", decimals(1), f"The lower {_INTERVAL}"),
    "high_bp": Term("95% to (bp)", decimals(1), f"The upper {_INTERVAL}"),
    "volume_effect": _money("Volume", "From lending more or less, at the two banks' mean margin."),
    "price_effect": _money("Price", "From a higher or lower average spread, on the two banks' mean volume."),
    "loss_effect": _money("Losses", "From a lower or higher loss rate, on the two banks' mean volume."),
    "weight": Term("Weight", percent(1), "The period's share of all loans. So weighted, the periods give the totals."),
    "fate": Term("Borrowers", coded(_FATES), "What became of the application."),
    "expected_default_rate": Term("Expected rate", percent(2), "The default rate that the lending bank expected."),
    "grade": Term("Grade", COUNT, "1 is the riskiest. Ties stay together, so a grade may be empty."),
    "spread": Term("Spread", percent(3), "Expected loss plus the base spread. Blank where the grade gets no offer."),
    "regime": Term(
        "Regime",
        coded(REGIMES),
        "Blöchlinger and Leippold's three ways to use a model: to refuse, to set prices, or to do both.",
    ),
    "assumption": Term("Assumption", coded(ASSUMPTIONS)),
    "value": Term("Value", percent(2)),
}

TITLES = {
    "lending": "The loan market for each pair of banks",
    "lending_gap": "The gap in profit, with its interval",
    "lending_bridge": "The gap split into volume, price and losses",
    "lending_by_period": "Profit by period",
    "lending_borrowers": "Who won which borrowers",
    "lending_prices": "The banks' prices in the last period",
    "lending_regimes": "The market under each regime",
    "lending_sensitivity": "Profit under other assumptions",
}
