"""Every word that detection knows: what columns and their values are called, in plain language and by data vendors.

The first part has the words for ideas such as default, firm and date. Its patterns are applied by `headings.mentions`
and `headings.is_headed` to a heading's words, in lower case, without accents and separated by single spaces. The second
part lists the whole names of each field, with the best name first.
"""

import re
from dataclasses import dataclass, field

# Default

DEFAULT = re.compile(r"default|defaut|dflt|bankr|fail|distress|insolv|ausfall|\b(def|bad)(\b|\d)")
DEFAULT_OR_FILING = re.compile(rf"{DEFAULT.pattern}|credit event|chapter|\bpetition")
"""A filing dates a default. In a panel, though, a "chapter 11" dummy is only one kind of default, and so no flag."""
PERHAPS_DEFAULT = re.compile(r"clos(ing|ed|ure)|filing|filed")
DEFAULT_FLAG = re.compile(r"(is )?(default(ed)?|failed|bankrupt)( flag)?")
"""These headings say whether a firm defaulted at all, where "bankruptcy" may say which kind of default it was."""
DEFAULT_INDICATOR = re.compile(
    rf"((is|has|in) ?)?({DEFAULT_OR_FILING.pattern})\w*( (flag|ind\w*|dummy|status|event|yn))?"
)
SURVIVAL = re.compile(
    r"(is )?(alive|survived?|survivor|survival|solvent|healthy|no[nt]? ?(default(ed)?|bankrupt|failed))"
)
ANY_OUTCOME = re.compile(r"(firm |company )?(status|outcome|event|target|class|label|flag|y)( (label|flag))?")
DEFAULT_VALUES = frozenset(
    {"1", "t", "yes", "y", "x", "default", "defaulted", "failed", "fail", "failure", "bankrupt", "bankruptcy"}
    | {"bad", "distress", "distressed", "insolvent", "dead", "oui", "ja", "j", "si", "sí", "wahr", "vrai"}
)
"""The cells of a flag that mean a default."""
SURVIVOR_VALUES = frozenset({"n", "f", "good", "non", "nein", "falsch", "faux"})
"""The cells of a flag that mean no default, besides the exit types that `panel.exit_kinds` reads as active."""

# Exits of any kind

OTHER_EXIT = re.compile(r"merg|acqui|exit|last|delist|cens")
ANY_EXIT = re.compile(r"exit|delist|delet|status|\bmerg|\bend|inactiv|left|leav|censor|\blast")
EXIT_DATE = re.compile(r"(exit|event|status|delisting) date|date of (exit|event|delisting)")
EXIT_TYPE = re.compile(r"(exit|event) ?(type|reason|kind)")
CAUSE = re.compile(r"reason|cause|trigger|type|grund|motif")
ANY_TYPE = re.compile(
    r"type|reason|kind|status|cause|outcome|\baction|grund|motif|censor|\bmerged|acquired"
    r"|^(event|exit|code|category)$|(event|exit|change|delist\w*) ?code"
)
RESOLUTION = re.compile(r"resol|^res ?type|dispos|transact|outcome")
NOTES = re.compile(r"note|comment|remark|memo")

# Firms

ID_WORDS = frozenset({"id", "no", "nr", "number", "code", "key"})
REGISTERED_IDS = frozenset(
    {"cik", "cert", "gvkey", "permno", "rssd", "cusip", "isin", "ticker", "lei", "cnpj", "siren", "duns"}
)
NAME = re.compile(r"\b(name|conm)\b")
BORROWER = re.compile(r"\b(firm|company|borr|obligor|debtor|customer|client|loan|account|facility)")
OTHER_PARTY = re.compile(
    r"\b(acq|buyer|bidder|succ|parent|sur\b|surviv|new\b|nw|assum|holding|guarantor|lender|delperm)"
)
GROUP = re.compile(
    r"\b(state|country|region|city|county|province|district|zip|postcode|branch|sector|setor|secteur|settore|branche"
    r"|segment|sic|naics|nace|gics|rating|grade|exchange|currency|size|product|portfolio|purpose|category|type|class"
    r"|legal form|lender|originator|servicer|creditor|guarantor|officer|auditor|agency)s?\b|\bindustr"
)
"""These headings sort firms into groups: by place, by trade, by lender and so on."""
PERHAPS_LENDER = re.compile(r"(bank|entity|instrument)( (id|name))?")
"""These name the firm in a panel of banks or securities, but the lender or the product in a loan book."""
ABOUT_THE_FIRM = re.compile(
    r"state|country|region|city|sector|industr|segment|\b(sic|naics|nace|gics)|rating|grade|exchange|currency|size"
    r"|name|court|fund|source|year|month|quarter"
)
"""In a file of events, these headings describe the firm or the record, and so hold no exit types."""

# Time

DATE = re.compile(r"date|dte$|dt$|day|week|month|quarter|period|year|time|when")
SERIES_DATES = ("dlycaldt", "mthcaldt", "date", "caldt", "datadate")
_EARLIER = "prior|past|prev|previous"
_FOUNDING = "found|incorp|establ"
NOT_THE_OUTCOME = re.compile(rf"\b({_EARLIER}|history|lag|lagged|ever before|predicted|pred|prob\w*)\b")
"""Beside a word for default, these mean an earlier default or a prediction of one."""
NOT_THE_PERIOD = re.compile(rf"{DEFAULT.pattern}|{_FOUNDING}|birth|ipo|exit|delist|event|matur|origin|start|since")
NOT_THE_DEFAULT_DATE = re.compile(
    rf"\b({_EARLIER}|pre|before|last|next|post|after|non?|not)\b|{_FOUNDING}"
    r"|emerg|cure|resol|updat|refil|dispos|confirm|recover|\bend|report|extract|download|\brun\b|as of|proc|risk|prob"
    r"|discharg|withdr|record|load|notif|publi|creat|modif"
)
SPAN = re.compile(r"(?<!\d)([1-9]\d{0,2}) ?(y|yr|year|q|quarter|m|mo|mth|month)s?\b")
LOOKS_AHEAD = re.compile(rf"next|ahead|forward|fwd|future|lead|within|\bt ?1\b|{SPAN.pattern}")
LOOKS_BACK = re.compile(rf"\b({_EARLIER}|last|trailing|dpd|arrears|overdue)\b")

# Units

CURRENCIES = "usd|eur|gbp|chf|jpy|cny|cad|aud|sek|nok|dkk|lcu"
UNITS = {
    1e3: {"th", "k", "thousand", "thousands", "000", "000s", "1000", "1000s", "tsd", "teur", "tchf"},
    1e6: {"m", "mn", "mm", "mil", "mln", "mio", "million", "millions"},
    1e9: {"bn", "bil", "billion", "billions"},
}

# The names of fields

STATEMENT_DATES = (
    "datadate, statement date, balance sheet date, period end, period end date, fiscal year end, fiscal year end date, "
    "fiscal period end date, balance sheet period end date, document period end date, year end, closing date, "
    "closdate, wc05350, item5350, bilanzstichtag"
)
PLAIN_NAMES = {
    "firm": "firm id, company id, borrower id, obligor id, issuer id, counterparty id, customer id, client id, "
    "entity id, bank id, gvkey, permno, permco, bvd id number, bvd id, cert, cert number, fdic cert, fdic, idrssd, "
    "rssd id, rssd, cik, lei, siren, firm, company, borrower, obligor, issuer, counterparty, customer, client, entity, "
    "bank, firm code, company code, company number, registration number, id, isin, cusip, sedol, ticker, tic, symbol, "
    "entity central index key, instrument, ric, identifier ric, "
    "kundennummer, kunden nr, kreditnehmer, firm name, company name, borrower name, bank name, "
    "company common name, entity registrant name, entity name, name",
    "period": "period, fiscal year, fyear, fy, year, financial year, report year, reporting year, yr, "
    "data year fiscal, document fiscal year focus, financial period absolute, "
    "datadate, year and quarter, quarter, qtr, fiscal quarter, yq, year and half, year and month, month, yyyymm, "
    f"{STATEMENT_DATES}, report date, reporting date, reporting period, "
    "as of date, as of, observation date, snapshot date, date, time, jahr, geschaftsjahr, "
    "stichtag, annee, exercice",
    "default": "default, default flag, defaulted, is default, default indicator, default status, failed, failure, "
    "fail, bankrupt, bankruptcy, is bankrupt, distress, distressed, insolvent, insolvency, ausfall, defaut",
    "default_date": "default date, date of default, date defaulted, defaulted on, bankruptcy date, date of bankruptcy, "
    "failure date, date of failure, fail date, insolvency date, credit event date, credit event, default year, "
    "year of default, bankruptcy year, failure year, ausfalldatum",
    "exit_type": "exit type, exit reason, type of exit, reason for exit, event type, delisting reason, exit",
    "total_assets": "assets, assets total, total asset, tot assets, balance sheet total, ta, bilanzsumme",
    "current_assets": "total current assets, current assets total, assets current, umlaufvermogen",
    "cash": "cash and short term investments, cash and cash equivalents, cash and equivalents, "
    "cash and cash equivalent, cash cash equivalents and short term investments, "
    "cash and cash equivalents at carrying value",
    "inventory": "inventories, total inventory, total inventories, inventories total, inventory net",
    "total_liabilities": "liabilities, liabilities total, total liability, total liab, tot liabilities, tl",
    "current_liabilities": "total current liabilities, current liabilities total, short term liabilities, "
    "liabilities current",
    "short_term_debt": "st debt, debt in current liabilities, short term borrowings, current debt, "
    "short term debt and current portion of long term debt, short term debt and current port, debt current",
    "long_term_debt": "lt debt, total long term debt, long term debt total, long term borrowings, debt long term, "
    "long term debt noncurrent",
    "deposits": "total deposits, customer deposits, deposits total, total customer deposits, "
    "deposits and short term funding",
    "working_capital": "net working capital, net current assets, working capital balance sheet",
    "book_equity": "book value of equity, total equity, shareholders equity, stockholders equity, shareholders funds, "
    "total shareholders equity, total stockholders equity, common equity, net worth, equity, eigenkapital, "
    "total shareholders equity incl minority intr and hybrid debt, common shareholders equity, "
    "stockholders equity including portion attributable to noncontrolling interest",
    "retained_earnings": "accumulated earnings, retained profits, retained earnings accumulated deficit",
    "sales": "net sales, total sales, revenue, revenues, total revenue, total revenues, net revenue, turnover, "
    "sales turnover net, "
    "net sales or revenues, operating revenue turnover, operating revenue, umsatz, umsatzerlose, "
    "revenue from business activities, revenue from contract with customer excluding assessed tax, sales revenue net, "
    "revenue from contract with customer including assessed tax",
    "ebit": "earnings before interest and taxes, earnings before interest and tax, operating profit, operating income, "
    "earnings bef interest and taxes, "
    "earnings before interest and taxes ebit, operating income loss, profit loss from operating activities, "
    "operating profit before non recurring income expense",
    "pretax_income": "pretax profit, profit before tax, profit before taxes, income before tax, income before taxes, "
    "earnings before tax, earnings before taxes, pbt, ebt, net income before taxes, profit loss before tax, "
    "income loss from continuing operations before income taxes extraordinary items noncontrolling interest, "
    "income loss from continuing operations before income taxes minority interest and income loss from equity method "
    "investments",
    "net_income": "net profit, net income loss, net earnings, profit after tax, profit for the year, jahresuberschuss, "
    "net income after taxes, net income after tax, net income after minority interest, profit loss, "
    "net income before extraordinary items, income before discontinued operations and extraordinary items, "
    "net income available to common, net income basic, net income incl extra before distributions",
    "depreciation": "depreciation and amortization, depreciation and amortisation, depreciation amortization, "
    "depreciation depletion and amortization, depreciation and amortisation expense",
    "funds_from_operations": "ffo",
    "dividends": "dividends paid, total dividends, cash dividends, cash dividends paid, payments of dividends",
    "market_equity": "market cap, market capitalization, market capitalisation, market value of equity, "
    "market value equity, equity market value, mkt cap, mcap, mve, company market cap, "
    "company market capitalization, market value for company, market value by company, "
    "market value total fiscal",
    "share_price": "stock price, price per share, closing price, price close, market price year end, "
    "price close annual fiscal, price",
    "shares_outstanding": "common shares outstanding, number of shares, outstanding shares, "
    "total common shares outstanding, common stock shares outstanding, entity common stock shares outstanding, shares",
    "equity_volatility": "stock volatility, share price volatility, equity vol, sigma e, volatility",
    "equity_return": "stock return, share return, annual return",
    "market_return": "index return",
    "market_value": "total market value, index market value",
    "risk_free_rate": "risk free, rf, rf rate, t bill rate, treasury rate, rate, interest rate",
    "price_index": "gnp deflator, gnp price index, gdp deflator",
    "segment": "sector, industry, industry group, industry sector, branche",
    "age": "firm age, company age, age years, years in business",
    "exposure": "ead, exposure at default, loan amount",
    "wc_ta": "nwc ta, working capital total assets, working capital assets",
    "re_ta": "retained earnings total assets, retained earnings assets",
    "ebit_ta": "ebit total assets, ebit assets",
    "me_tl": "mve tl, market equity total liabilities, market value of equity total liabilities",
    "be_tl": "bve tl, book equity total liabilities, book value of equity total liabilities",
    "sales_ta": "s ta, sales total assets, sales assets, asset turnover",
    "tl_ta": "total liabilities total assets, liabilities assets, liabilities total assets",
    "ni_ta": "net income total assets, net income assets, net profit total assets, return on assets, roa",
    "be_ta": "equity total assets, equity assets, book equity total assets",
    "ca_cl": "current ratio, current assets current liabilities",
}
# Everyone defines these in their own way, so a column of that name may hold something else.
NEVER_BY_NAME = frozenset({"size", "leverage"})


@dataclass(frozen=True)
class Vendor:
    """A data vendor's codes for the fields, and the conventions of its exports."""

    name: str
    money_unit: float | None
    """The currency units in one cell, or None if that is chosen at export."""
    codes: dict[str, str]
    """Each field's codes, separated by commas, with the best first."""
    flows: str | None = None
    """What the income items of a quarterly file cover, as a value of the study's `data.flows`."""
    other_units: dict[str, float] = field(default_factory=dict)
    """The unit of each code that is not counted in `money_unit`."""


_COMPUSTAT_ITEMS = {
    "total_assets": "at",
    "current_assets": "act",
    "cash": "che, ch",
    "inventory": "invt",
    "total_liabilities": "lt",
    "current_liabilities": "lct",
    "short_term_debt": "dlc",
    "long_term_debt": "dltt",
    "deposits": "dptc",
    "working_capital": "wcap",
    "book_equity": "seq, ceq, teq",
    "retained_earnings": "re",
    "sales": "sale, revt",
    "ebit": "ebit, oiadp",
    "pretax_income": "pi",
    "net_income": "ni, ib",
    "depreciation": "dp",
    "funds_from_operations": "fopt",
    "dividends": "dvt, dvc, dv",
    "market_equity": "mkvalt",
    "shares_outstanding": "csho",
}
_COMPUSTAT_KEYS = {
    "firm": "gvkey, conm",
    "exit_type": "dlrsn",
    "default_date": "dldte",
    "segment": "gsector, sich, sic",
}
_WORLDSCOPE_ITEMS = {
    "total_assets": "02999",
    "current_assets": "02201",
    "cash": "02001",
    "inventory": "02101",
    "total_liabilities": "03351",
    "current_liabilities": "03101",
    "short_term_debt": "03051",
    "long_term_debt": "03251",
    "deposits": "03019",
    "working_capital": "03151",
    "book_equity": "03995, 03501",
    "retained_earnings": "03495",
    "sales": "01001",
    "ebit": "18191, 01250",
    "pretax_income": "01401",
    "net_income": "01651, 01751, 01551",
    "depreciation": "01151",
    "funds_from_operations": "04201",
    "dividends": "04551",
    "market_equity": "08001",
    "share_price": "05001",
    "shares_outstanding": "05301",
}
# Datastream's plain price, `P`, is adjusted for later splits, so it does not go with the shares of its day.
_DATASTREAM_TYPES = {
    "firm": "wc06105, dscd",
    "period": "wc05350",
    "total_assets": "dwta",
    "book_equity": "dwse",
    "sales": "dwsl",
    "ebit": "dweb",
    "net_income": "dwnp",
    "market_equity": "mvc, mv",
    "share_price": "up",
    "shares_outstanding": "nosh",
}
_REFINITIV_FIELDS = {
    "total_assets": "TotalAssetsReported, TotalAssets, F.TotAssets",
    "current_assets": "TotalCurrentAssets, F.TotCurrAssets",
    "cash": "CashAndSTInvestments, F.CashSTInvstTot, F.CashSTInvst",
    "inventory": "F.InvntTot",
    "total_liabilities": "TotalLiabilities, F.TotLiab",
    "current_liabilities": "TotalCurrLiabilities, F.TotCurrLiab",
    "short_term_debt": "F.STDebtCurrPortOfLTDebt",
    "long_term_debt": "TotalLongTermDebt, F.DebtLTTot",
    "book_equity": "TotalEquity, F.TotShHoldEq, F.ComEqTot",
    "retained_earnings": "RetainedEarnings, F.RetainedEarnTot",
    "sales": "TotalRevenue, Revenue, NetSales, F.TotRevenue",
    "ebit": "EBIT, OperatingIncome, F.EBIT",
    "pretax_income": "NetIncomeBeforeTaxes, F.IncBefTax",
    "net_income": "NetIncome, NetIncomeAfterTaxes, NetIncomeBeforeExtraItems, F.NetIncAfterTax",
    "depreciation": "F.DeprDeplAmortTot",
    "dividends": "F.DivPaidCashTotCF",
    "market_equity": "CompanyMarketCap, CompanyMarketCapitalization, F.MktCap",
    "share_price": "PriceClose",
    "shares_outstanding": "F.ComShrOutsTot",
}


def _spelled(items: dict[str, str], form: str, strip: str = "") -> dict[str, str]:
    """Put each code into a format such as `wc{}`, after removing its leading `strip` characters."""
    return {
        name: ", ".join(form.format(code.lstrip(strip)) for code in codes.split(", ")) for name, codes in items.items()
    }


def _joined(*tables: dict[str, str]) -> dict[str, str]:
    """Merge several tables of codes, so that each field has the codes of all of them."""
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: ", ".join(table[name] for table in tables if name in table) for name in names}


VENDORS = (
    Vendor("Compustat", 1e6, _COMPUSTAT_KEYS | _COMPUSTAT_ITEMS | {"share_price": "prcc_f, prcc_c"}),
    Vendor(
        "Compustat Quarterly",
        1e6,
        _COMPUSTAT_KEYS | _spelled(_COMPUSTAT_ITEMS, "{}q") | {"share_price": "prccq", "period": "datacqtr, datafqtr"},
        flows="per_period",
    ),
    Vendor(
        "CRSP",
        1e3,
        {
            "firm": "permno, permco",
            "period": "mthcaldt, dlycaldt",
            "exit_type": "dlstcd",
            "default_date": "dlstdt",
            "share_price": "prc, mthprc, dlyprc, altprc",
            "shares_outstanding": "shrout",
            "market_equity": "mthcap, dlycap",
            "market_value": "totval, mthtotval, dlytotval",
            "segment": "siccd",
        },
    ),
    Vendor(
        "Datastream",
        1e3,
        _joined(_spelled(_WORLDSCOPE_ITEMS, "wc{}"), _DATASTREAM_TYPES),
        other_units={"mv": 1e6, "mvc": 1e6},
    ),
    Vendor("Refinitiv", None, _spelled(_REFINITIV_FIELDS, "TR.{}") | {"period": "TR.F.PeriodEndDate"}),
    Vendor(
        "Worldscope",
        None,
        _spelled(_WORLDSCOPE_ITEMS, "item{}", strip="0") | {"firm": "item6105, code", "period": "item5350"},
    ),
    Vendor(
        "Orbis",
        None,
        {
            "firm": "bvdid, bvd id number, idnr, company name latin alphabet",
            "period": "closdate year, closdate",
            "total_assets": "toas",
            "current_assets": "cuas",
            "inventory": "stok, stock, stocks",
            "current_liabilities": "culi",
            "short_term_debt": "loan, loans",
            "long_term_debt": "ltdb",
            "book_equity": "shfd, shareholders funds",
            "sales": "turn, opre, operating revenue turnover",
            "ebit": "oppl, operating p l ebit, operating profit loss ebit",
            "pretax_income": "plbt, p l before tax, profit loss before tax pbt",
            "net_income": "pl, p l for period net income, profit loss for the period net income, plat",
            "depreciation": "depr",
        },
    ),
    Vendor(
        "FDIC",
        1e3,
        {
            "firm": "cert, fed rssd",
            "period": "repdte, callym",
            "default_date": "faildate",
            "total_assets": "asset",
            "cash": "chbal",
            "total_liabilities": "liab",
            "deposits": "dep",
            "book_equity": "eqtot, eq",
            "retained_earnings": "equptot",
            "pretax_income": "idpretx, ptaxnetinc",
            "net_income": "netinc",
            "dividends": "eqcdiv",
            "segment": "bkclass",
        },
        flows="year_to_date",
    ),
)

# The names of the values in a series

ADJUSTED_PRICES = (
    *("adj close", "adjusted close", "close adj", "close adjusted", "adjusted", "adj price", "adjusted price"),
    *("adj prc", "ri", "total return index"),
)
LOG_RETURNS = ("log return", "log returns", "log ret", "ln ret")
RETURNS = (
    *("ret", "dlyret", "mthret", "total return", "return", "returns", "daily return", "trt1m"),
    *("retx", "dlyretx", "mthretx", "stock return", "monthly return", *LOG_RETURNS),
)
SPLIT_FACTORS = (
    *("cfacpr", "dlycumfacpr", "mthcumfacpr", "ajexdi", "ajexm", "adj factor", "adjustment factor", "af"),
    *("cfacshr", "dlycumfacshr", "cum adj factor"),
    *("stock splits", "split ratio", "split factor", "split coefficient", "split", "dlyfacprc"),
)
SERIES_VALUES = {
    "market_equity": (
        *("market equity", "value", "market cap", "mktcap", "market value", "me", "mv", "mvc", "dlycap", "mthcap"),
        *("cur mkt cap", "company market cap", "wc08001"),
    ),
    "share_price": (
        *("share price", "value", "price", "prc", "dlyprc", "mthprc", "prccd", "prccm", "close", "price close"),
        *("dlyclose", "px last", "closing price", "up", "p", *ADJUSTED_PRICES),
    ),
    "market_index": (
        *("market index", "value", "index", "level", "spindx", "adj close", "close", "price close"),
        *("dlytotind", "mthtotind", "dlyprcind", "mthprcind"),
    ),
    "market_value": ("market value", "value", "totval", "dlytotval", "mthtotval"),
    "risk_free_rate": ("risk free rate", "value", "rate", "rf"),
    "price_index": ("price index", "value", "cpi", "deflator"),
}
