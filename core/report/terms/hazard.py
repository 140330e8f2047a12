"""The terms of the hazard-model lab's tables."""

import re

from ...models.hazard.variables import BASELINE_RATE
from ...panel.fields import label_of
from ...stats.design import INTERCEPT
from .term import COMMON, COUNT, NUMBER, P_VALUE, YES_NO, Style, Term, Terms, coded, decimals, percent

LINKS = {"logit": "Logit", "probit": "Probit", "cloglog": "Cloglog"}
BASELINES = {"age": "Firm age", "period": "Period", "trailing_rate": "Trailing default rate"}
EXITS = {"censored": "Default alone", "pooled": "All exits pooled", "competing": "Competing risks"}
FIXED_TERMS = {INTERCEPT: "Constant", BASELINE_RATE: "Baseline rate"}
_RULES = {"average_rate": "Average rate", "one_half": "One half"}

_LOW, _HIGH = "The lower end of the 95% interval.", "The upper end of the 95% interval."


def term_label(term: str) -> str:
    """Also for `segment = Retail`, `age 3–5` and `merger: tl_ta`, which hold a name that has a label."""
    if equation := re.fullmatch(r"(liquidation|merger|other): (.*)", term):
        return f"{equation[1].capitalize()}: {term_label(equation[2])}"
    if dummy := re.fullmatch(r"(.+?)( = .*)", term) or re.fullmatch(r"(age|period)( \d.*)", term):
        return label_of(dummy[1]) + dummy[2]
    return FIXED_TERMS.get(term) or label_of(term)


_VARIABLE = Style(term_label, None)

TERMS: Terms = {
    "link": Term("Link", coded(LINKS), "The curve that turns the sum of the terms into a probability."),
    "exits": Term("Exits", coded(EXITS), "How firms that leave without defaulting, such as by merger, are treated."),
    "baseline": Term("Baseline", help="The part of the hazard that all firms of an age, or in a period, share."),
    "event": Term("Event"),
    "events": Term("Events", COUNT, "The exits that are modelled: defaults, unless other exits are pooled or compete."),
    "parameters": Term("Parameters", COUNT),
    "aic": Term("AIC", decimals(1), "The fit, with a charge for each parameter. On the same rows, lower is better."),
    "auc_in_sample": Term("AUC, in sample", decimals(3), "For its own event, on the rows that it was fitted to."),
    "sigma_u": Term("σ of the firm effect", decimals(3), "The standard deviation of the firms' own intercepts."),
    "rho": Term("ρ, its share", decimals(3), "The share of the unexplained variance that lasts within a firm."),
    "lr_sigma_u": Term("LR test of σ = 0", decimals(2), "Twice the gain in log-likelihood from the firm effect."),
    "p_sigma_u": Term("p for σ = 0", P_VALUE, "Half the χ²(1) tail of the likelihood ratio."),
    "failure": Term("Why not"),
    "term": Term("Term", _VARIABLE),
    "estimate": Term("Estimate", NUMBER),
    "se": Term("SE", NUMBER, "Standard error from the observed information."),
    "se_white": Term("SE, White", NUMBER, "Standard error that does not rely on the link being right."),
    "se_cluster": Term("SE, by firm", NUMBER, "Standard error that allows for a firm's rows being alike."),
    "p_value": Term("p", P_VALUE, "How often chance alone would give a result this strong."),
    "baseline_dummy": Term("Baseline dummy", YES_NO, "A dummy for an age or a period."),
    "component": Term("Component", help="A weighted sum of the standardised covariates, uncorrelated with the others."),
    "eigenvalue": Term("Eigenvalue", decimals(3), "The component's variance. One covariate alone has 1."),
    "drop_to_next": Term("Drop to next", decimals(3)),
    "variance_share": Term("Share of variance", percent(1)),
    "cumulative_share": Term("Cumulative", percent(1)),
    "retained": Term("In the model", YES_NO),
    "variable": Term("Covariate", _VARIABLE),
    "loading": Term("Loading", decimals(2), "The covariate's weight in the component: an entry of its eigenvector."),
    "correlation": Term("Correlation", decimals(2), "Between the covariate and the component."),
    "against": Term("Against", help="The reference level of a text covariate."),
    "marginal_effect": Term("Marginal effect", NUMBER, "The change in the probability per unit, averaged over rows."),
    "se_effect": Term("SE", NUMBER, "By the delta method, clustered by firm."),
    "typical_change": Term("Typical change", NUMBER, "One standard deviation, or the whole step of a dummy."),
    "standardised": Term("Standardised", decimals(3), "The coefficient times the typical change: the term's strength."),
    "typical_effect": Term("Its effect", percent(2), "How far the typical change moves the mean probability."),
    "typical_low": Term("95% from", percent(2), _LOW),
    "typical_high": Term("95% to", percent(2), _HIGH),
    "odds_ratio": Term("Odds ratio per unit", NUMBER, "What one whole unit more multiplies the odds by."),
    "typical_odds_ratio": Term("Its odds ratio", NUMBER, "What the typical change multiplies the odds by. 1 is none."),
    "typical_odds_ratio_low": Term("95% from", NUMBER, _LOW),
    "typical_odds_ratio_high": Term("95% to", NUMBER, _HIGH),
    "hazard_ratio": Term("Hazard ratio per unit", NUMBER, "What one whole unit more multiplies the hazard by."),
    "typical_hazard_ratio": Term("Its hazard ratio", NUMBER, "What the typical change multiplies the hazard by."),
    "typical_hazard_ratio_low": Term("95% from", NUMBER, _LOW),
    "typical_hazard_ratio_high": Term("95% to", NUMBER, _HIGH),
    "age": Term("Age", COUNT, "In whole years. The top age holds all older firms too."),
    "entrants": Term("Entrants", COUNT, "Firms first seen at this age. They count from here on, and not before."),
    "observed_hazard": Term("Observed", percent(2), "Events as a share of the rows at this age."),
    "fitted_hazard": Term("Fitted", percent(2), "The mean fitted probability of the rows at this age."),
    "adjusted_hazard": Term(
        "Age alone", percent(2), "The mean probability if all firms were this old, all else equal."
    ),
    "adjusted_low": Term("95% from", percent(2), _LOW),
    "adjusted_high": Term("95% to", percent(2), _HIGH),
    "rule": Term("Cut-off", coded(_RULES), "A row is flagged when its fitted probability is at least this."),
    "threshold": Term("Probability", percent(2)),
    "events_flagged": Term("Events flagged", COUNT),
    "events_missed": Term("Events missed", COUNT),
    "others_cleared": Term("Others cleared", COUNT),
    "others_flagged": Term("False alarms", COUNT),
    "events_correct": Term("Events right", percent(1), "The share of defaults, or of pooled exits, that are flagged."),
    "others_correct": Term("Others right", percent(1), "The share of the other rows that are not flagged."),
    "all_correct": Term("All right", percent(1), "With rare defaults, flagging nobody scores high here."),
    "random_effect": Term("Random intercept", YES_NO),
    "davidson_mackinnon": Term(
        "Davidson-MacKinnon", decimals(2), "Twice the gap in log-likelihood to the best fit, tested against χ²(1)."
    ),
    "null_link": Term("Link tested", coded(LINKS)),
    "rival_link": Term("Against", coded(LINKS)),
    "added": Term("Added term", help="Silva's variable, which measures how the rival's probabilities differ."),
}

STATISTICS: Terms = {
    column: TERMS.get(column) or COMMON[column]
    for column in (
        *("link", "baseline", "exits", "rows", "firms", "defaults", "events", "log_likelihood", "pseudo_r2", "aic"),
        *("auc_in_sample", "sigma_u", "rho", "p_sigma_u"),
    )
}
"""The foot of a journal's table, as far as its fits have them."""

TITLES = {
    "fits": "Hazard models, fitted on all periods",
    "fit_coefficients": "Coefficients of the hazard models",
    "components": "Principal components",
    "component_loadings": "Loadings of the principal components",
    "fit_effects": "Marginal effects and odds ratios",
    "fit_predictions": "Correct predictions, in sample",
    "hazard_by_age": "The hazard against age",
    "link_fits": "Links compared, with the Davidson-MacKinnon test",
    "silva_tests": "Silva's tests of the link",
    "exit_fits": "Default alone, pooled exits and competing risks",
    "exit_coefficients": "Coefficients by kind of exit",
}
