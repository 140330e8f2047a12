"""What columns are called, in plain English and in the vendors' codes. A field's best name comes first."""

from dataclasses import dataclass, field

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
    """`codes` lists each field's codes. `flows` says what the income items of a quarterly file cover."""

    name: str
    money_unit: float | None
    codes: dict[str, str]
    flows: str | None = None
    other_units: dict[str, float] = field(default_factory=dict)
    """The codes that do not count in `money_unit`."""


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
# Its plain price, `P`, is adjusted for later splits, so it does not go with the shares of its day.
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
    return {
        name: ", ".join(form.format(code.lstrip(strip)) for code in codes.split(", ")) for name, codes in items.items()
    }


def _joined(*tables: dict[str, str]) -> dict[str, str]:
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
