"""What the loan market says, in money."""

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
from ...words import amount, amounts, count, exact_percent, fixed, listing, percent, span

TOO_FEW = "Too few firms default here to say what a model is worth. The figures are only a guide."
_IN_PART = "A loan at the cut-off is refused in part, so a count need not be whole."
OWN_BOOK = (
    "Money is in millions. In each period every model refuses the same number of borrowers, so no rival and no prices "
    f"enter. {_IN_PART} Each interval is the wider of those by firm and by year."
)
NO_CUT_OFF = "These terms have no cut-off, so no model avoids losses by refusing borrowers."
IF_REFUSED = "The chosen regime has no cut-off. The figures below show what one would save, and the verdict omits them."
_FEW_LOANS = 5
_ROUNDING_ERROR = 1e-9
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


def saving_in_brief(found: Saving, currency: str | None) -> str:
    """Short enough for a heading. `saving_terms` gives its interval and its terms."""
    found = found.ahead_first()
    if not found.avoided.enough:
        return TOO_FEW
    model = MIX.capitalize() if found.model == MIX else found.model
    if not found.avoided.estimate:
        return f"{model} avoids {f'the same losses as {found.over}' if found.over else 'no loss'}."
    than = f" than {found.over}" if found.over else ""
    notional = "" if found.terms.own_book else f", on {book(found.terms, currency)}"
    doubt = "" if found.proven else ", but that could be luck"
    return f"{model} {_avoids(found, currency)}{than}{notional}{doubt}."


def edge_in_brief(found: ProfitGap, months: int, candidates: int, currency: str | None) -> str:
    """The heading where no borrower is refused, so that a model can earn only through its prices."""
    if not found.gap.enough:
        return TOO_FEW
    if not found.gap.estimate:
        return f"With no cut-off, banks using {found.bank} and {found.rival} make the same profit."
    ahead, behind = found.bank, found.rival
    if found.gap.estimate < 0:
        ahead, behind = behind, ahead
    edge = amount(abs(found.gap.estimate), currency)
    doubt = "" if found.gap.real_among(candidates) else ", but that could be luck"
    notional = "" if found.terms.own_book else f", on {book(found.terms, currency)}"
    earns = f"earns {edge} more {when(months)} than a rival using {behind}"
    return f"With no cut-off, a bank using {ahead} {earns}{notional}{doubt}."


def worth(found: EconomicValue, currency: str | None) -> str:
    """Each figure that the verdict quotes. Where all of several could be luck, that is said once, and first."""
    gaps = found.gaps
    doubted = len(gaps) > 1 and all(gap.enough and not gap.real for gap in gaps)
    cause = ", as a few loans decide it" if all(map(_rests_on_few, gaps)) else ""
    said = [f"No difference in money is proven: each amount could be luck{cause}."] if doubted else []
    if found.has_cut_off:
        said.append(saving(found.saving, currency, doubted))
        terms = "on the same terms"
    else:
        said.append(NO_CUT_OFF)
        terms = f"for {book(found.saving.terms, currency)}, over {span(found.saving.months)}"
        terms += f" and at {_lgd(found.saving.terms)}"
    if isinstance(found.edge, ProfitGap):
        said.append(f"Head to head {terms}, {_edge(found.edge, found.candidates, currency, doubted)}")
    if isinstance(found.switch, Switch):
        said.append(gain(found.switch, found.candidates, currency, doubted))
    return " ".join(said)


def saving(found: Saving, currency: str | None, doubted: bool = False) -> str:
    """The losses avoided on the lender's own book, with all that the figure assumes."""
    found = found.ahead_first()
    gap = found.avoided
    basis = f"{_stopped(found)} On {book(found.terms, currency)}, at {_lgd(found.terms)},"
    if not gap.estimate:
        return f"{basis} {'both avoid the same losses' if found.over else 'it avoids no loss'}."
    said = f"{basis} {found.model if found.over else 'it'} {_avoids(found, currency)}"
    doubt = "" if gap.enough and not found.over else _doubt(gap, found.candidates, doubted)
    return f"{said}{_saving_interval(found, currency)}{doubt}."


def saving_terms(found: Saving, currency: str | None) -> str:
    """What `saving` says beyond `saving_in_brief`, for a section that stands under that."""
    found = found.ahead_first()
    gap = found.avoided
    interval = _saving_interval(found, currency) if gap.estimate else ""
    picked = f" It is one of {found.candidates} possible comparisons." if gap.real and not found.proven else ""
    basis = f"{book(found.terms, currency)}, at {_lgd(found.terms)}"
    return f"{_stopped(found)} The {'saving' if gap.enough else 'money'}{interval} is on {basis}.{picked}"


def _saving_interval(found: Saving, currency: str | None) -> str:
    """One model alone cannot avoid less than no loss."""
    gap = found.avoided
    low = gap.low if found.over else max(gap.low, 0)
    return f" (95% interval {amounts([low, gap.high], currency)})" if gap.enough else ""


def book(terms: LendingSettings, currency: str | None) -> str:
    return f"{'our' if terms.own_book else 'a notional'} book of {amount(terms.market_size, currency)}"


def _avoids(found: Saving, currency: str | None) -> str:
    more = " more" if found.over else ""
    return f"avoids {amount(found.avoided.estimate, currency)}{more} in losses {when(found.months)}"


def refusals(found: Saving) -> tuple[str, str]:
    """The defaults that each of the two models stops: whole ones, unless the two are less than one apart."""
    decimals = int(bool(found.over) and 0 < abs(found.refused - found.refused_over) < 1)
    return fixed(found.refused, decimals), fixed(found.refused_over, decimals)


def _stopped(found: Saving) -> str:
    refused, theirs = refusals(found)
    start = f"From {found.since}, refusing" if found.since else "Refusing"
    loans = count(found.defaults, "loan that defaults", "loans that default")
    other = f", where {found.over} stops {theirs}" if found.over else ""
    share = exact_percent(found.terms.refusal_share)
    said = f"{start} the riskiest {share}, {found.model} stops {refused} of the {loans}{other}."
    if found.defaults > found.defaulting_firms:
        firms = count(found.defaulting_firms, "firm")
        said += f" The {found.defaults:,} went to {firms}, as a firm takes a new loan in each period."
    return f"{said} {_IN_PART}" if "." in refused else said


def edge(found: ProfitGap, months: int, candidates: int, currency: str | None) -> str:
    """The two banks' gap, for a reader who has not been told the terms."""
    start = "In sample" if found.terms.pricing == "in_sample" else "Head to head"
    return f"{start}, over {span(months)} and at {_lgd(found.terms)}, {_edge(found, candidates, currency)}"


def _edge(found: ProfitGap, candidates: int, currency: str | None, doubted: bool = False) -> str:
    if not found.gap.estimate:
        return f"banks using {found.bank} and {found.rival} make the same profit."
    ahead, behind = (found.bank, found.rival) if found.gap.estimate > 0 else (found.rival, found.bank)
    lead = _lead(found.gap)
    return (
        f"a bank using {ahead} has an edge of {amount(lead.estimate, currency)}{_interval(lead, currency)} over a "
        f"rival using {behind}, counting the rival's loss{_doubt(lead, candidates, doubted)}."
    )


def gain(found: Switch, candidates: int, currency: str | None, doubted: bool = False) -> str:
    lead = _lead(found.gain)
    rival = "a third model" if found.rivals[1:] else found.rivals[0]
    return (
        f"Against a rival using {rival}, switching from {found.incumbent} to {found.challenger} "
        f"{'costs' if found.gain.estimate < 0 else 'gains'} {amount(lead.estimate, currency)}"
        f"{_interval(lead, currency)}{_doubt(lead, candidates, doubted)}."
    )


def switching(found: Switch, terms: LendingSettings, months: int) -> str:
    """What the gain from switching assumes."""
    rivals = f", averaged over {listing(found.rivals)} as the rival" if found.rivals[1:] else ""
    return f"That is the change in the bank's own profit {when(months)}, priced out of time at {_lgd(terms)}{rivals}."


def _interval(gap: Gap, currency: str | None) -> str:
    return f" ({amounts([gap.low, gap.high], currency)})" if gap.enough else ""


def _doubt(gap: Gap, candidates: int, doubted: bool = False) -> str:
    """Whether the figure could be luck, unless the text has `doubted` it already."""
    if doubted or gap.real_among(candidates):
        return ""
    if not gap.enough:
        return ", which is only a guide with so few defaults"
    if gap.real:
        return f", which could be luck, as it is one of {candidates} possible comparisons"
    return f", which could be luck{', as a few loans decide it' if _rests_on_few(gap) else ''}"


def _rests_on_few(gap: Gap) -> bool:
    return gap.degrees is not None and gap.degrees < _FEW_LOANS


def _lgd(terms: LendingSettings) -> str:
    return f"a loss given default of {exact_percent(terms.loss_given_default)}"


def when(months: int) -> str:
    return "a year" if months == 12 else f"over {span(months)}"


def _lead(gap: Gap) -> Gap:
    """As the side that is ahead sees it."""
    return gap if gap.estimate >= 0 else -gap


def basis(market: Market, currency: str | None) -> str:
    """How the prices were set, and what the money means."""
    periods, months = market.periods, market.cells.timeline.horizon_months
    dates = f"{periods[0]} to {periods[-1]}" if periods[1:] else "one period"
    how = (
        f"Out of time, {dates}: each bank prices from earlier defaults only."
        if market.terms.pricing == "out_of_time"
        else f"In sample, {dates}: the banks price from the very defaults that follow, which flatters both."
    )
    horizon = "" if months == 12 else f" Spreads and profits are for {span(months)}, not for one year."
    points, size = market.terms.basis_points(abs(market.gap)), amount(market.terms.market_size, currency)
    return f"{how} The edge is {fixed(points, 1)} basis points of a market of {size}.{horizon}"


def assumptions(terms: LendingSettings) -> str:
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
    """What sets a market apart from the one that the verdict quotes."""
    changes = []
    if market.banks != of_verdict.banks:
        changes.append(f"its banks use {listing(market.banks)}, where the verdict's use {listing(of_verdict.banks)}")
    if market.terms.pricing != of_verdict.terms.pricing:
        changes.append("it prices in sample, where the verdict's prices out of time")
    return f"The verdict does not rest on this market: {', and '.join(changes)}."


def bridge(steps: Bridge, currency: str | None) -> str:
    """The largest cause of the gap, as the bank that is ahead sees it."""
    if steps.profit == steps.rival_profit:
        return "There is no gap in profit to explain."
    sign, ahead = (1, steps.bank) if steps.profit > steps.rival_profit else (-1, steps.rival)
    causes = {
        "its share of the market": sign * steps.volume_effect,
        "higher spreads": sign * steps.price_effect,
        "lower losses on what it lends": sign * steps.loss_effect,
    }
    main = max(causes, key=causes.__getitem__)
    return f"What helps {ahead} most is {main}, worth {amount(causes[main], currency)}."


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
    parts = [
        f"{account.bank} returns {percent(account.return_on_rwa, 2)}"
        if account.risk_weighted_assets
        else f"{account.bank} has no return"
        for account in market.accounts
    ]
    return f"Supervisors set a bank's capital by its risk-weighted assets. On these, {listing(parts)}."


def by_period(table: pd.DataFrame, market: Market) -> str:
    ahead, behind = _in_order(market)
    ours, theirs = (table.loc[table["bank"] == bank, "profit"].dropna().to_numpy() for bank in (ahead, behind))
    if len(ours) == 1:
        return "The market runs for one period only."
    return (
        f"{ahead} earns more in {(ours > theirs).sum()} of {count(len(ours), 'period')}. "
        f"It makes a loss in {(ours < 0).sum() or 'none'} of the {len(ours)}, "
        f"and {behind} in {(theirs < 0).sum() or 'none'}."
    )


def fates(market: Market) -> dict[str, str]:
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
    """The loans that a bank won outright, set against what it expected of them."""
    sentences = []
    for bank, side in zip(market.banks, ("bank", "rival"), strict=True):
        won = table[table["fate"].isin([f"{side}_cheaper", f"{side}_alone"])]
        if share := won["market_share"].sum():
            expected, seen = (
                (won[rate] * won["market_share"]).sum() / share for rate in ("expected_default_rate", "default_rate")
            )
            sentences.append(
                f"{bank} wins {percent(share)} of the market outright. It expects {percent(expected, 2)} of that to "
                f"default, and {percent(seen, 2)} does."
            )
    if not sentences:
        return "Neither bank wins a borrower outright."
    return " ".join(sentences)


def tournament(accounts: pd.DataFrame, too_few_defaults: bool) -> str:
    """`accounts` holds one pricing."""
    if too_few_defaults:
        return "Too few firms default to name a winner. The figures are only a guide."
    wins = (accounts["profit_gap"] > 0).groupby(accounts["bank"], sort=False).sum()
    if wins.max() == len(wins) - 1:
        return (
            f"{wins.idxmax()} earns more than {'each of its rivals' if len(wins) > 2 else 'its rival'}, head to head."
        )
    return "No model earns more than each of its rivals, head to head."


def regimes(table: pd.DataFrame, market: Market, currency: str | None) -> str:
    ahead, _ = _in_order(market)
    gaps = table.loc[table["bank"] == ahead, "profit_gap"]
    held = ("none", "one", "two", "all")[(gaps > 0).sum()]
    return (
        f"{ahead} earns more under {held} of the three regimes. "
        f"The gap runs from {amounts([gaps.min(), gaps.max()], currency)}."
    )


def sensitivity(table: pd.DataFrame, market: Market, currency: str | None) -> str:
    if not table["profit_gap"].any():
        return "The two banks earn the same under every assumption shown."
    ahead, behind = _in_order(market)
    leads = table["profit_gap"] * (1 if ahead == market.banks[0] else -1)
    if turning := [ASSUMPTIONS[name].lower() for name in table.loc[leads <= 0, "assumption"].unique()]:
        return (
            f"The order depends on the {listing(turning)}: at some values {behind} earns at least as much as {ahead}."
        )
    return f"{ahead} stays ahead over every range shown, by {amounts([leads.min(), leads.max()], currency)}."


def _in_order(market: Market) -> tuple[str, str]:
    """The bank with the higher profit first."""
    bank, rival = market.banks
    return (bank, rival) if market.gap >= 0 else (rival, bank)
