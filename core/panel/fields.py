"""The fields that a study can map, and the names of the ratios that are built from them."""

from dataclasses import dataclass
from enum import Enum, auto


class Quantity(Enum):
    """What a field's cells hold, which decides how they are converted."""

    KEY = auto()  # says which row this is, or what became of the firm
    TEXT = auto()
    STOCK = auto()  # money at a date
    FLOW = auto()  # money over a year
    SHARES = auto()
    RATE = auto()  # an annual fraction
    NUMBER = auto()
    RATIO = auto()


@dataclass(frozen=True)
class Field:
    """A variable that the models know by name, such as total assets, and to which a study can map a column."""

    name: str
    label: str
    quantity: Quantity
    help: str

    @property
    def is_money(self) -> bool:
        return self.quantity in (Quantity.STOCK, Quantity.FLOW)

    @property
    def is_numeric(self) -> bool:
        return self.quantity not in (Quantity.KEY, Quantity.TEXT)


_KEY, _TEXT, _STOCK, _FLOW, _SHARES, _RATE, _NUMBER, _RATIO = Quantity

GROUPS: dict[str, tuple[Field, ...]] = {
    "Rows and outcome": (
        Field("firm", "Firm", _KEY, "The firm's id or name. Left out, each row is a firm."),
        Field("period", "Period", _KEY, "A year, quarter, month or statement date. Left out, there is one period."),
        Field("default", "Default flag", _KEY, "A column that marks defaults, such as 1 and 0, or failed and alive."),
        Field("default_date", "Default date", _KEY, "When the firm defaulted, and blank if it did not."),
        Field("exit_type", "Exit type", _KEY, "How the firm left: bankruptcy, distress, merger or liquidation."),
    ),
    "Balance sheet": (
        Field("total_assets", "Total assets", _STOCK, "The balance sheet's total."),
        Field("current_assets", "Current assets", _STOCK, "Cash, receivables, inventory and other short-term assets."),
        Field("cash", "Cash", _STOCK, "Cash and short-term investments."),
        Field("inventory", "Inventory", _STOCK, "Stocks of goods and materials."),
        Field("total_liabilities", "Total liabilities", _STOCK, "All that the firm owes, without its equity."),
        Field("current_liabilities", "Current liabilities", _STOCK, "What falls due within a year."),
        Field("short_term_debt", "Short-term debt", _STOCK, "Borrowing that falls due within a year."),
        Field("long_term_debt", "Long-term debt", _STOCK, "Borrowing that falls due after a year."),
        Field("deposits", "Deposits", _STOCK, "A bank's deposits."),
        Field("working_capital", "Working capital", _STOCK, "Current assets less current liabilities."),
        Field("book_equity", "Book equity", _STOCK, "Total assets less total liabilities."),
        Field("retained_earnings", "Retained earnings", _STOCK, "Past profits that were not paid out."),
    ),
    "Income": (
        Field("sales", "Sales", _FLOW, "Revenue or turnover."),
        Field("ebit", "EBIT", _FLOW, "Earnings before interest and taxes."),
        Field("pretax_income", "Pre-tax income", _FLOW, "Profit after interest and before taxes."),
        Field("net_income", "Net income", _FLOW, "Profit after interest and taxes."),
        Field("depreciation", "Depreciation", _FLOW, "Depreciation and amortisation, as a positive amount."),
        Field("funds_from_operations", "Funds from operations", _FLOW, "Income with non-cash charges added back."),
        Field("dividends", "Dividends", _FLOW, "The total paid to shareholders, as a positive amount."),
        Field("year_end_month", "Month of the year's end", _NUMBER, "1 to 12, for income given as a year to date."),
    ),
    "Market": (
        Field("market_equity", "Market equity", _STOCK, "The market value of the firm's shares."),
        Field("share_price", "Share price", _NUMBER, "In whole currency units. A minus sign, as in CRSP, is ignored."),
        Field(
            "shares_outstanding", "Shares outstanding", _SHARES, "Counted in the money unit: millions with millions."
        ),
        Field("equity_volatility", "Equity volatility", _RATE, "Annual, as a fraction: 0.35 for 35%."),
        Field("equity_return", "Equity return", _RATE, "The shares' return over the past year, as a fraction."),
        Field("market_return", "Market return", _RATE, "The index's return over the past year, as a fraction."),
        Field("market_value", "Value of the whole market", _STOCK, "The market value of all firms in the index."),
        Field("risk_free_rate", "Risk-free rate", _RATE, "Annual, as a fraction: 0.045 for 4.5%."),
        Field("price_index", "Price index", _NUMBER, "The price level, 100 in 1968, by which Ohlson deflates assets."),
    ),
    "Borrower": (
        Field("segment", "Segment", _TEXT, "A sector, country or other group, to filter by and to compare."),
        Field("age", "Firm age", _NUMBER, "Years since the firm was founded."),
        Field("exposure", "Exposure", _STOCK, "The size of the loan, to weight the lending market."),
    ),
    "Ratios": (
        Field("wc_ta", "Working capital / assets", _RATIO, "In the Altman and Ohlson scores."),
        Field("re_ta", "Retained earnings / assets", _RATIO, "In the Altman scores."),
        Field("ebit_ta", "EBIT / assets", _RATIO, "In the Altman scores."),
        Field("me_tl", "Market equity / liabilities", _RATIO, "In Altman's Z."),
        Field("be_tl", "Book equity / liabilities", _RATIO, "In Altman's scores for unlisted firms."),
        Field("sales_ta", "Sales / assets", _RATIO, "In the Altman scores."),
        Field("tl_ta", "Liabilities / assets", _RATIO, "In the Ohlson, Zmijewski and Shumway scores."),
        Field("ni_ta", "Net income / assets", _RATIO, "The return on assets."),
        Field("be_ta", "Book equity / assets", _RATIO, "In the Hannan-Hanweck score."),
        Field("ca_cl", "Current assets / current liabilities", _RATIO, "The current ratio, in Zmijewski's score."),
        Field("pbt_cl", "Pre-tax income / current liabilities", _RATIO, "In Taffler's score."),
        Field("ca_tl", "Current assets / liabilities", _RATIO, "In Taffler's score."),
        Field("cl_ta", "Current liabilities / assets", _RATIO, "In Taffler's score."),
        Field("no_credit_interval", "No-credit interval", _RATIO, "Days of running costs that quick assets cover."),
        Field("ohlson_size", "Deflated size", _RATIO, "ln(assets in whole currency units / price index)."),
        Field("cl_ca", "Current liabilities / current assets", _RATIO, "In Ohlson's score."),
        Field("ffo_tl", "Funds from operations / liabilities", _RATIO, "In Ohlson's score."),
        Field("intwo", "Losses two years running", _RATIO, "1 if net income was negative this year and last."),
        Field("oeneg", "Liabilities exceed assets", _RATIO, "1 if book equity is negative."),
        Field("chin", "Change in net income", _RATIO, "Over a year, scaled to lie between -1 and 1."),
        Field("nimtaavg", "Average quarterly profitability", _RATIO, "Net income over assets at market value."),
        Field("tlmta", "Liabilities / market assets", _RATIO, "Market assets are market equity plus liabilities."),
        Field("exretavg", "Average monthly excess return", _RATIO, "Log returns over the market, recent ones first."),
        Field("campbell_sigma", "Recent volatility", _RATIO, "Annualised, from three months of daily returns."),
        Field("rsize", "Relative size", _RATIO, "ln(market equity / value of the whole market)."),
        Field("cashmta", "Cash / market assets", _RATIO, "Market assets are market equity plus liabilities."),
        Field("campbell_mb", "Market-to-book, adjusted", _RATIO, "Book equity is moved a tenth towards market equity."),
        Field("campbell_price", "Log share price", _RATIO, "ln(price), with the price capped at 15."),
        Field("exret", "Excess return", _RATIO, "Last year's return less the market's."),
        Field("shumway_sigma", "Firm-specific volatility", _RATIO, "Monthly, net of the market's moves."),
        Field("size", "Size", _RATIO, "ln(total assets in whole currency units)."),
        Field("book_to_market", "Book-to-market", _RATIO, "Book equity over market equity."),
        Field("leverage", "Leverage", _RATIO, "Total liabilities over total assets."),
    ),
}

FIELDS: dict[str, Field] = {field.name: field for group in GROUPS.values() for field in group}
OUTCOME_FIELDS = {"flag": "default", "date": "default_date", "type": "exit_type"}
"""The fields that hold the outcome, keyed by the role that the same column has in a file of events."""


def is_accounting_field(name: str) -> bool:
    return FIELDS.get(name) in (*GROUPS["Balance sheet"], *GROUPS["Income"])


def label_of(name: str) -> str:
    """The label of a field or ratio, such as "Total assets". Any other name is returned unchanged."""
    return FIELDS[name].label if name in FIELDS else name


def subject_of(name: str) -> str:
    """A variable's name for the start of a sentence: a field's label, or any other name in quotes."""
    return FIELDS[name].label if name in FIELDS else f'"{name}"'


def phrase_of(name: str) -> str:
    """A variable's name for the middle of a sentence, such as "total assets" or "EBIT"."""
    label = label_of(name)
    return label[0].lower() + label[1:] if name in FIELDS and label[1].islower() else label


def unit_name(unit: float) -> str:
    """A money unit in words, such as "millions" for 1e6."""
    names = {1: "whole currency units", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}
    return names.get(unit, f"units of {unit:,.0f}")
