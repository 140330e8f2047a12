"""What columns are called, in plain English and in the vendors' codes. A field's best name comes first."""

from dataclasses import dataclass

PLAIN_NAMES = {
    "firm": "firm id, company id, borrower id, obligor id, issuer id, counterparty id, customer id, client id, "
    "entity id, bank id, gvkey, permno, permco, bvd id number, bvd id, cert, cert number, fdic cert, fdic, idrssd, "
    "rssd id, rssd, cik, lei, siren, firm, company, borrower, obligor, issuer, counterparty, customer, client, entity, "
    "bank, firm code, company code, company number, registration number, id, isin, cusip, sedol, ticker, tic, symbol, "
    "kundennummer, kunden nr, kreditnehmer, firm name, company name, borrower name, bank name, name",
    "period": "period, fiscal year, fyear, fy, year, financial year, report year, reporting year, yr, "
    "datadate, year and quarter, quarter, qtr, fiscal quarter, yq, year and month, month, yyyymm, statement date, "
    "balance sheet date, report date, reporting date, reporting period, period end, period end date, fiscal year end, "
    "year end, closing date, as of date, observation date, snapshot date, date, time, jahr, geschaftsjahr, "
    "bilanzstichtag, stichtag, annee, exercice",
    "default": "default, default flag, defaulted, is default, default indicator, default status, failed, failure, "
    "fail, bankrupt, bankruptcy, is bankrupt, distress, distressed, insolvent, insolvency, ausfall, defaut",
    "default_date": "default date, date of default, date defaulted, defaulted on, bankruptcy date, date of bankruptcy, "
    "failure date, date of failure, fail date, insolvency date, credit event date, credit event, default year, "
    "year of default, bankruptcy year, failure year, ausfalldatum",
    "exit_type": "exit type, exit reason, type of exit, reason for exit, event type, delisting reason, exit",
    "total_assets": "assets, assets total, total asset, tot assets, balance sheet total, ta, bilanzsumme",
    "current_assets": "total current assets, current assets total, umlaufvermogen",
    "cash": "cash and short term investments, cash and cash equivalents, cash and equivalents, "
    "cash and cash equivalent",
    "inventory": "inventories, total inventory, total inventories, inventories total",
    "total_liabilities": "liabilities, liabilities total, total liability, total liab, tot liabilities, tl",
    "current_liabilities": "total current liabilities, current liabilities total, short term liabilities",
    "short_term_debt": "st debt, debt in current liabilities, short term borrowings, current debt, "
    "short term debt and current portion of long term debt",
    "long_term_debt": "lt debt, total long term debt, long term debt total, long term borrowings",
    "deposits": "total deposits, customer deposits, deposits total",
    "working_capital": "net working capital",
    "book_equity": "book value of equity, total equity, shareholders equity, stockholders equity, shareholders funds, "
    "total shareholders equity, total stockholders equity, common equity, net worth, equity, eigenkapital",
    "retained_earnings": "accumulated earnings, retained profits",
    "sales": "net sales, total sales, revenue, revenues, total revenue, total revenues, net revenue, turnover, "
    "net sales or revenues, operating revenue turnover, operating revenue, umsatz, umsatzerlose",
    "ebit": "earnings before interest and taxes, earnings before interest and tax, operating profit, operating income",
    "pretax_income": "pretax profit, profit before tax, profit before taxes, income before tax, income before taxes, "
    "earnings before tax, earnings before taxes, pbt, ebt",
    "net_income": "net profit, net income loss, net earnings, profit after tax, profit for the year, jahresuberschuss",
    "depreciation": "depreciation and amortization, depreciation and amortisation, depreciation amortization",
    "funds_from_operations": "ffo",
    "dividends": "dividends paid, total dividends, cash dividends, cash dividends paid",
    "market_equity": "market cap, market capitalization, market capitalisation, market value of equity, "
    "market value equity, equity market value, mkt cap, mcap, mve",
    "share_price": "stock price, price per share, closing price, price",
    "shares_outstanding": "common shares outstanding, number of shares, outstanding shares, shares",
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
    """`codes` lists each field's codes. `flows` says what the income items of a quarterly file cover."""

    name: str
    money_unit: float | None
    codes: dict[str, str]
    flows: str | None = None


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


def _spelled(items: dict[str, str], form: str, strip: str = "") -> dict[str, str]:
    return {
        field: ", ".join(form.format(code.lstrip(strip)) for code in codes.split(", "))
        for field, codes in items.items()
    }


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
            "period": "mthcaldt",
            "exit_type": "dlstcd",
            "default_date": "dlstdt",
            "share_price": "prc, mthprc, altprc",
            "shares_outstanding": "shrout",
            "market_equity": "mthcap",
            "market_value": "totval",
            "segment": "siccd",
        },
    ),
    Vendor("Worldscope", 1e3, _spelled(_WORLDSCOPE_ITEMS, "wc{}") | {"firm": "wc06105, dscd", "period": "wc05350"}),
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
