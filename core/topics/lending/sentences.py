"""The sentences about the two-bank market and the losses that a model avoids."""

import math

import pandas as pd

from ...evaluation.mix import MIX
from ...lending.breakdown import Bridge
from ...lending.interval import ProfitGap
from ...lending.market import Market
from ...lending.settings import LendingSettings
from ...lending.switching import Switch
from ...stats.gaps import Gap
from ...study.steps.economic_value import EconomicValue, Saving
from ...words import amount, amounts, as_subject, count, exact_percent, fixed, listing, percent, span

TOO_FEW = "Too few firms default here to say what a model is worth. The figures are only a guide."
_IN_PART = "A loan at the cut-off is refused in part, so a count need not be whole."
OWN_BOOK = (
    "Money is in millions. In each period every model refuses the same number of borrowers, so these figures depend on "
    f"no rival and no prices. {_IN_PART} Each interval is the wider of those by firm and by year."
)
NO_CUT_OFF = "These terms have no cut-off, so no model avoids losses by refusing borrowers."
IF_REFUSED = "The chosen regime has no cut-off. The figures below show what one would do, and the verdict omits them."
REGIMES = {
    "mixed": "Cut-off and risk-based spreads",
    "cut_off": "Cut-off and one flat spread",
    "risk_based": "Risk-based spreads, no cut-off",
}
ASSUMPTIONS = {
    "loss_given_default": "Loss given default",
    "base_spread": "Base spread",
    "refusal_share": "Share refused",
    "grades": "Number of grades",
}

_FEW_LOANS = 5
_ROUNDING_ERROR = 1e-9


def saving_in_brief(found: Saving, currency: str | None) -> str:
    """The losses avoided, in a sentence short enough for a heading. `saving_terms` adds the interval and the terms."""
    found = found.ahead_first()
    if not found.avoided.enough:
        return TOO_FEW
    model = MIX.capitalize() if found.model == MIX else as_subject(found.model)
    if not found.avoided.estimate and found.over:
        return f"{model} avoids the same losses as {found.over}."
    if not found.avoided.estimate:
        return f"{model} avoids no loss."
    than = f" than {found.over}" if found.over else ""
    doubt = "" if found.proven else ", but that could be luck"
    return f"{model} {_avoids(found, currency)}{than}{_if_notional(found.terms, currency)}{doubt}."


def edge_in_brief(found: ProfitGap, months: int, candidates: int, currency: str | None) -> str:
    """The gap between the two banks' profits, in a sentence short enough for a heading."""
    if not found.gap.enough:
        return TOO_FEW
    conditions = []
    if found.terms.pricing == "in_sample":
        conditions.append("in sample")
    if not found.terms.cut_off:
        conditions.append("with no cut-off")
    if found.gap.estimate:
        ahead, behind = _by_profit(found.bank, found.rival, found.gap.estimate)
        more = f"{amount(abs(found.gap.estimate), currency)} more {horizon_phrase(months)}"
        doubt = "" if found.gap.real_among(candidates) else ", but that could be luck"
        said = f"a bank using {ahead} earns {more} than a rival using {behind}"
        said += f"{_if_notional(found.terms, currency)}{doubt}."
    else:
        said = f"banks using {found.bank} and {found.rival} make the same profit."
    if conditions:
        said = f"{listing(conditions)}, {said}"
    return said[0].upper() + said[1:]


def value_answer(found: EconomicValue, currency: str | None) -> str:
    """The verdict's answer on money, which quotes one amount.

    That amount is the losses avoided, and one sentence says which way the two-bank market points. With no cut-off, it
    is the gap between the two banks' profits.
    """
    terms = found.saving.terms
    if found.has_cut_off:
        said = [saving(found.saving, currency)]
        if isinstance(found.edge, ProfitGap):
            said.append(_market_without_amount(found.edge, found.candidates))
        return " ".join(said)
    if not isinstance(found.edge, ProfitGap):
        return NO_CUT_OFF
    return (
        f"{NO_CUT_OFF} In a two-bank market for {book(terms, currency)}, over {span(found.saving.months)} and at "
        f"{_lgd(terms)}, {_edge_clause(found.edge, found.candidates, currency)}"
    )


def _market_without_amount(found: ProfitGap, candidates: int) -> str:
    opening = "In a market where two banks compete for these borrowers"
    if not found.gap.estimate:
        return f"{opening}, banks using {found.bank} and {found.rival} make the same profit."
    ahead, behind = _by_profit(found.bank, found.rival, found.gap.estimate)
    return f"{opening}, a bank using {ahead} earns more than a rival using {behind}{_doubt(found.gap, candidates)}."


def saving(found: Saving, currency: str | None) -> str:
    """The losses avoided on the lender's own book, with the interval and everything that the figure assumes."""
    found = found.ahead_first()
    gap = found.avoided
    opening = f"{_defaults_stopped(found)} On {book(found.terms, currency)}, at {_lgd(found.terms)},"
    if not gap.estimate and found.over:
        return f"{opening} both avoid the same losses."
    if not gap.estimate:
        return f"{opening} it avoids no loss."
    subject = found.model if found.over else "it"
    doubt = ""
    if found.over or not gap.enough:
        doubt = _doubt(gap, found.candidates)
    return f"{opening} {subject} {_avoids(found, currency)}{_saving_interval(found, currency)}{doubt}."


def saving_terms(found: Saving, currency: str | None) -> str:
    """The counts, the interval and the terms behind the losses avoided, to be read after `saving_in_brief`."""
    found = found.ahead_first()
    gap = found.avoided
    subject = "The saving" if gap.enough else "The money"
    if gap.estimate:
        subject += _saving_interval(found, currency)
    said = f"{_defaults_stopped(found)} {subject} is on {book(found.terms, currency)}, at {_lgd(found.terms)}."
    if gap.real and not found.proven:
        said += f" It is one of {found.candidates} possible comparisons."
    return said


def _saving_interval(found: Saving, currency: str | None) -> str:
    gap = found.avoided
    if not gap.enough:
        return ""
    # A model that is compared with no other cannot avoid less than nothing.
    low = gap.low if found.over else max(gap.low, 0)
    return f" (95% interval {amounts([low, gap.high], currency)})"


def book(terms: LendingSettings, currency: str | None) -> str:
    """The phrase for the loans that money is quoted on, such as "a notional book of 100 billion"."""
    whose = "our" if terms.own_book else "a notional"
    return f"{whose} book of {amount(terms.market_size, currency)}"


def _if_notional(terms: LendingSettings, currency: str | None) -> str:
    """A clause that names a notional book, or an empty string for the lender's own."""
    return "" if terms.own_book else f", on {book(terms, currency)}"


def _avoids(found: Saving, currency: str | None) -> str:
    more = " more" if found.over else ""
    return f"avoids {amount(found.avoided.estimate, currency)}{more} in losses {horizon_phrase(found.months)}"


def refused_defaults_as_text(found: Saving) -> tuple[str, str]:
    """The numbers of defaults that the two models refuse, as text. They are whole unless less than one apart."""
    decimals = 0
    if found.over and 0 < abs(found.refused - found.refused_over) < 1:
        decimals = 1
    return fixed(found.refused, decimals), fixed(found.refused_over, decimals)


def _defaults_stopped(found: Saving) -> str:
    refused, refused_by_other = refused_defaults_as_text(found)
    opening = f"From {found.since}, refusing" if found.since else "Refusing"
    loans = count(found.defaults, "loan that defaults", "loans that default")
    other = f", where {found.over} stops {refused_by_other}" if found.over else ""
    share = exact_percent(found.terms.refusal_share)
    said = f"{opening} the riskiest {share}, {found.model} stops {refused} of the {loans}{other}."
    if found.defaults > found.defaulting_firms:
        firms = count(found.defaulting_firms, "firm")
        said += f" The {found.defaults:,} went to {firms}, as a firm takes a new loan in each period."
    if "." in refused:
        said += f" {_IN_PART}"
    return said


def edge_terms(found: ProfitGap, candidates: int, currency: str | None) -> str:
    """The interval and the terms behind the gap in profit, to be read after `edge_in_brief`."""
    if not found.gap.estimate:
        return ""
    if not found.gap.enough:
        return f"At {_lgd(found.terms)}, {_edge_clause(found, candidates, currency)}"
    lead = _positive(found.gap)
    said = (
        f"That edge has a 95% interval of {amounts([lead.low, lead.high], currency)}, at {_lgd(found.terms)}. "
        "It includes what the rival loses."
    )
    if lead.real and not lead.real_among(candidates):
        said += f" It is one of {candidates} possible comparisons."
    elif not lead.real and _rests_on_few_loans(lead):
        said += " A few loans decide it."
    return said


def _edge_clause(found: ProfitGap, candidates: int, currency: str | None) -> str:
    """The end of a sentence that gives the gap in profit with its interval."""
    if not found.gap.estimate:
        return f"banks using {found.bank} and {found.rival} make the same profit."
    ahead, behind = _by_profit(found.bank, found.rival, found.gap.estimate)
    lead = _positive(found.gap)
    return (
        f"a bank using {ahead} has an edge of {amount(lead.estimate, currency)}{_interval(lead, currency)} over a "
        f"rival using {behind}, counting the rival's loss{_doubt(lead, candidates)}."
    )


def gain_from_switching(found: Switch, candidates: int, currency: str | None) -> str:
    """What a bank gains or loses by changing its model while its rival keeps a third one."""
    lead = _positive(found.gain)
    rival = "a third model" if len(found.rivals) > 1 else found.rivals[0]
    verb = "costs" if found.gain.estimate < 0 else "gains"
    return (
        f"Against a rival using {rival}, switching from {found.incumbent} to {found.challenger} {verb} "
        f"{amount(lead.estimate, currency)}{_interval(lead, currency)}{_doubt(lead, candidates)}."
    )


def switching_terms(found: Switch, terms: LendingSettings, months: int) -> str:
    """What the gain from switching assumes."""
    said = f"That is the change in the bank's own profit {horizon_phrase(months)}, priced out of time at {_lgd(terms)}"
    if len(found.rivals) > 1:
        said += f", averaged over {listing(found.rivals)} as the rival"
    return f"{said}."


def _interval(gap: Gap, currency: str | None) -> str:
    return f" ({amounts([gap.low, gap.high], currency)})" if gap.enough else ""


def _doubt(gap: Gap, candidates: int) -> str:
    """A clause that says why a gap could be luck, or an empty string if it is proven."""
    if gap.real_among(candidates):
        return ""
    if not gap.enough:
        return ", which is only a guide with so few defaults"
    if gap.real:
        return f", which could be luck, as it is one of {candidates} possible comparisons"
    if _rests_on_few_loans(gap):
        return ", which could be luck, as a few loans decide it"
    return ", which could be luck"


def _rests_on_few_loans(gap: Gap) -> bool:
    return gap.degrees is not None and gap.degrees < _FEW_LOANS


def _lgd(terms: LendingSettings) -> str:
    return f"a loss given default of {exact_percent(terms.loss_given_default)}"


def horizon_phrase(months: int) -> str:
    """The phrase for the time that an amount covers: "a year", or one such as "over 5 years"."""
    return "a year" if months == 12 else f"over {span(months)}"


def _positive(gap: Gap) -> Gap:
    """The same gap, measured from the side that is behind to the side that is ahead."""
    return gap if gap.estimate >= 0 else -gap


def _by_profit(bank: str, rival: str, gap: float) -> tuple[str, str]:
    """The two banks with the more profitable first, given the bank's profit less the rival's."""
    return (bank, rival) if gap >= 0 else (rival, bank)


def pricing_basis(market: Market, currency: str | None) -> str:
    """How the prices were set, and how large the gap in profit is beside the market."""
    periods, months = market.periods, market.cells.timeline.horizon_months
    dates = f"{periods[0]} to {periods[-1]}" if len(periods) > 1 else "one period"
    if market.terms.pricing == "out_of_time":
        said = f"Out of time, {dates}: each bank prices from earlier defaults only."
    else:
        said = f"In sample, {dates}: the banks price from the very defaults that follow, which flatters both."
    points = fixed(market.terms.basis_points(abs(market.gap)), 1)
    said += f" The edge is {points} basis points of a market of {amount(market.terms.market_size, currency)}."
    if months != 12:
        said += f" Spreads and profits are for {span(months)}, not for one year."
    return said


def assumptions(terms: LendingSettings) -> str:
    """The rules of the two-bank market under these terms."""
    spread = f"the base spread is {exact_percent(terms.base_spread)}"
    if terms.sets_its_flat_spread:
        spread = f"every loan pays a spread of {exact_percent(terms.flat_spread or 0)}"
    refusal = "neither bank has a cut-off"
    if terms.cut_off:
        refusal = f"each bank refuses the riskiest {exact_percent(terms.cut_off)}"
    return (
        "Two banks compete for the same borrowers, who take the cheaper offer. A default costs "
        f"{exact_percent(terms.loss_given_default)} of the loan, {spread}, and {refusal}. "
        "This compares the models. It is no forecast of a bank's income."
    )


def departure(market: Market, of_verdict: Market) -> str:
    """How the market on view differs from the one that the verdict rests on."""
    changes = []
    if market.banks != of_verdict.banks:
        changes.append(f"its banks use {listing(market.banks)}, where the verdict's use {listing(of_verdict.banks)}")
    if market.terms.pricing != of_verdict.terms.pricing:
        changes.append("it prices in sample, where the verdict's prices out of time")
    return f"The verdict does not rest on this market: {', and '.join(changes)}."


def main_cause(bridge: Bridge, currency: str | None) -> str:
    """Whether volume, price or losses do most for the bank with the higher profit."""
    if bridge.profit == bridge.rival_profit:
        return "There is no gap in profit to explain."
    ahead, _ = _by_profit(bridge.bank, bridge.rival, bridge.profit - bridge.rival_profit)
    sign = 1 if ahead == bridge.bank else -1
    causes = {
        "its share of the market": sign * bridge.volume_effect,
        "higher spreads": sign * bridge.price_effect,
        "lower losses on what it lends": sign * bridge.loss_effect,
    }
    main = max(causes, key=causes.__getitem__)
    said = f"What helps {ahead} most is {main}, worth {amount(causes[main], currency)}."
    if causes[main] > sum(causes.values()):
        return f"{said} The other effects offset part of that."
    return said


def refused_by_both(market: Market) -> str:
    """The part of the market that neither bank lends to, without which their shares would not add up to 100%."""
    unserved = 1 - sum(account.market_share for account in market.accounts)
    if unserved < _ROUNDING_ERROR:
        return ""
    said = f"Both banks refuse the remaining {percent(unserved, 1)} of the market"
    defaulters = 1 - sum(account.defaulter_share for account in market.accounts)
    if math.isnan(defaulters):
        return f"{said}."
    return f"{said}, which holds {percent(defaulters, 1)} of the defaulters."


def capital(market: Market) -> str:
    """Each bank's return on its risk-weighted assets."""
    parts = []
    for account in market.accounts:
        if account.risk_weighted_assets:
            parts.append(f"{account.bank} returns {percent(account.return_on_rwa, 2)}")
        else:
            parts.append(f"{account.bank} has no return")
    return f"Supervisors set a bank's capital by its risk-weighted assets. On these, {listing(parts)}."


def by_period(table: pd.DataFrame, market: Market) -> str:
    """In how many periods the more profitable bank is ahead, and in how many each bank makes a loss."""
    ahead, behind = _in_order(market)
    ours, theirs = (table.loc[table["bank"] == bank, "profit"].dropna().to_numpy() for bank in (ahead, behind))
    if len(ours) == 1:
        return "The market runs for one period only."
    return (
        f"{ahead} earns more in {(ours > theirs).sum()} of {count(len(ours), 'period')}. "
        f"It makes a loss in {(ours < 0).sum() or 'none'} of the {len(ours)}, "
        f"and {behind} in {(theirs < 0).sum() or 'none'}."
    )


def application_results(market: Market) -> dict[str, str]:
    """A label for each possible result of a loan application, with the two banks named."""
    bank, rival = market.banks
    return {
        "bank_cheaper": f"{bank} is cheaper",
        "bank_alone": f"Only {bank} offers",
        "split": "Equal quotes, shared",
        "rival_alone": f"Only {rival} offers",
        "rival_cheaper": f"{rival} is cheaper",
        "refused": "Both refuse",
    }


def adverse_selection(table: pd.DataFrame, market: Market) -> str:
    """For each bank, the default rate of the loans that it won outright, against the rate that it expected."""
    sentences = []
    for bank, side in zip(market.banks, ("bank", "rival"), strict=True):
        won = table[table["fate"].isin([f"{side}_cheaper", f"{side}_alone"])]
        share = won["market_share"].sum()
        if share:
            expected = (won["expected_default_rate"] * won["market_share"]).sum() / share
            seen = (won["default_rate"] * won["market_share"]).sum() / share
            sentences.append(
                f"{bank} wins {percent(share)} of the market outright. It expects {percent(expected, 2)} of that to "
                f"default, and {percent(seen, 2)} does."
            )
    if not sentences:
        return "Neither bank wins a borrower outright."
    return " ".join(sentences)


def tournament(accounts: pd.DataFrame, too_few_defaults: bool) -> str:
    """Whether one model earns more than all its rivals. `accounts` has every pair's results under one pricing."""
    if too_few_defaults:
        return "Too few firms default to name a winner. The figures are only a guide."
    wins = (accounts["profit_gap"] > 0).groupby(accounts["bank"], sort=False).sum()
    if wins.max() == len(wins) - 1:
        rivals = "each of its rivals" if len(wins) > 2 else "its rival"
        return f"{wins.idxmax()} earns more than {rivals}, head to head."
    return "No model earns more than each of its rivals, head to head."


def regimes(table: pd.DataFrame, market: Market, currency: str | None) -> str:
    """Under how many of the three pricing regimes the more profitable bank stays ahead."""
    ahead, _ = _in_order(market)
    gaps = table.loc[table["bank"] == ahead, "profit_gap"]
    held = ("none", "one", "two", "all")[(gaps > 0).sum()]
    return (
        f"{ahead} earns more under {held} of the three regimes. "
        f"The gap runs from {amounts([gaps.min(), gaps.max()], currency)}."
    )


def sensitivity(table: pd.DataFrame, market: Market, currency: str | None) -> str:
    """Whether the more profitable bank stays ahead as each assumption is varied."""
    if not table["profit_gap"].any():
        return "The two banks earn the same under every assumption shown."
    ahead, behind = _in_order(market)
    leads = table["profit_gap"] * (1 if ahead == market.banks[0] else -1)
    turning = [ASSUMPTIONS[name].lower() for name in table.loc[leads <= 0, "assumption"].unique()]
    if turning:
        return (
            f"The order depends on the {listing(turning)}: at some values {behind} earns at least as much as {ahead}."
        )
    return f"{ahead} stays ahead over every range shown, by {amounts([leads.min(), leads.max()], currency)}."


def _in_order(market: Market) -> tuple[str, str]:
    """The market's two banks, with the more profitable first."""
    bank, rival = market.banks
    return _by_profit(bank, rival, market.gap)
