"""The tables of the hazard topic."""

import re

from ...exhibits.formats import (
    COUNT,
    NUMBER,
    P_VALUE,
    YES_NO,
    Format,
    Style,
    coded,
    decimals,
    percent,
)
from ...exhibits.tables import Tables
from ...models.hazard.diagnostics import winsorizing_limits
from ...models.hazard.variables import BASELINE_RATE
from ...panel.fields import label_of
from ...stats.design import INTERCEPT
from . import steps

LINKS = {"logit": "Logit", "probit": "Probit", "cloglog": "Cloglog"}
BASELINES = {"age": "Firm age", "period": "Period", "trailing_rate": "Trailing default rate"}
EXITS = {"censored": "Default alone", "pooled": "All exits pooled", "competing": "Competing risks"}
FIXED_TERMS = {INTERCEPT: "Constant", BASELINE_RATE: "Baseline rate"}
_RULES = {"average_rate": "Average rate", "one_half": "One half"}
_LOW, _HIGH = "The lower end of the 95% interval.", "The upper end of the 95% interval."


def term_label(term: str) -> str:
    """The display label of a term, including compound terms such as `segment = Retail` and `merger: tl_ta`."""
    if equation := re.fullmatch(r"(liquidation|merger|other): (.*)", term):
        return f"{equation[1].capitalize()}: {term_label(equation[2])}"
    if dummy := re.fullmatch(r"(.+?)( = .*)", term) or re.fullmatch(r"(age|period)( \d.*)", term):
        return label_of(dummy[1]) + dummy[2]
    return FIXED_TERMS.get(term) or label_of(term)


_VARIABLE = Style(term_label, None)

TABLES = Tables(
    link=Format("Link", coded(LINKS), "The curve that turns the sum of the terms into a probability."),
    exits=Format("Exits", coded(EXITS), "How firms that leave without defaulting, such as by merger, are treated."),
    events=Format("Events", COUNT, "The exits that are modelled: defaults, unless other exits are pooled or compete."),
    parameters=Format("Parameters", COUNT),
    aic=Format(
        "AIC", decimals(1), "Akaike's criterion: fit with a penalty per parameter. On the same rows, lower is better."
    ),
    auc_in_sample=Format("AUC, in sample", decimals(3), "For its own event, on the rows that it was fitted to."),
    failure=Format("Why not"),
    term=Format("Term", _VARIABLE),
    estimate=Format("Estimate", NUMBER),
    se=Format("SE", NUMBER, "Standard error from the observed information."),
    se_white=Format("SE, White", NUMBER, "Standard error that does not rely on the link being right."),
    se_cluster=Format("SE, by firm", NUMBER, "Standard error clustered by firm, as a firm's rows are correlated."),
    p_value=Format("p", P_VALUE, "How often chance alone would give a result this strong."),
    baseline_dummy=Format("Baseline dummy", YES_NO, "A dummy for an age or a period."),
    component=Format("Component", help="A weighted sum of the standardised covariates, uncorrelated with the others."),
)

FITS = TABLES.add(
    "fits",
    "Hazard models, fitted on all periods",
    steps.fits,
    "model link exits rows firms defaults events parameters log_likelihood pseudo_r2 aic auc_in_sample failure",
    sigma_u=Format("σ of the firm effect", decimals(3), "The standard deviation of the firms' own intercepts."),
    rho=Format("ρ, its share", decimals(3), "The share of the unexplained variance that lasts within a firm."),
    lr_sigma_u=Format("LR test of σ = 0", decimals(2), "Twice the gain in log-likelihood from the firm effect."),
    p_sigma_u=Format("p for σ = 0", P_VALUE, "Half the χ²(1) tail of the likelihood ratio."),
)
FIT_COEFFICIENTS = TABLES.add(
    "fit_coefficients",
    "Coefficients of the hazard models",
    steps.of_each(lambda _pipeline, fit: fit.coefficients(), always=True),
    "model term estimate se se_white se_cluster wald_shumway p_value baseline_dummy",
)
FIT_LIMITS = TABLES.add(
    "fit_limits",
    "Limits at which the hazard models' covariates are winsorized",
    steps.of_each(lambda _pipeline, fit: winsorizing_limits(fit), always=True),
    "model",
    variable=Format("Covariate", _VARIABLE),
    winsorize=Format("Clipped at each end", percent(1), "The share of the fitted rows beyond each limit."),
    low=Format("Lower limit", NUMBER, "A lower value enters the fit as this one."),
    high=Format("Upper limit", NUMBER, "A higher value enters the fit as this one."),
)
COMPONENTS = TABLES.add(
    "components",
    "Principal components",
    steps.of_each(lambda pipeline, fit: steps.used_components(pipeline, fit).eigenvalues, always=True),
    "model component",
    eigenvalue=Format("Eigenvalue", decimals(3), "The component's variance. One covariate alone has 1."),
    drop_to_next=Format("Drop to next", decimals(3)),
    variance_share=Format("Share of variance", percent(1)),
    cumulative_share=Format("Cumulative", percent(1)),
    retained=Format("In the model", YES_NO),
)
COMPONENT_LOADINGS = TABLES.add(
    "component_loadings",
    "Loadings of the principal components",
    steps.of_each(lambda pipeline, fit: steps.used_components(pipeline, fit).loadings, always=True),
    "model component",
    variable=Format("Covariate", _VARIABLE),
    loading=Format("Loading", decimals(2), "The covariate's weight in the component: an entry of its eigenvector."),
    correlation=Format("Correlation", decimals(2), "Between the covariate and the component."),
)
FIT_EFFECTS = TABLES.add(
    "fit_effects",
    "Marginal effects and odds ratios",
    steps.all_effects,
    "model term",
    against=Format("Against", help="The reference level of a text covariate."),
    marginal_effect=Format("Marginal effect", NUMBER, "The change in the probability per unit, averaged over rows."),
    se_effect=Format("SE", NUMBER, "By the delta method, clustered by firm."),
    typical_change=Format("Typical change", NUMBER, "One standard deviation, or the whole step of a dummy."),
    standardised=Format("Standardised", decimals(3), "The coefficient times the typical change: the term's strength."),
    typical_effect=Format("Its effect", percent(2), "How far the typical change moves the mean probability."),
    typical_low=Format("95% from", percent(2), _LOW),
    typical_high=Format("95% to", percent(2), _HIGH),
    probability_before=Format("Before", percent(2), "The mean probability from which the typical change starts."),
    odds_ratio=Format("Odds ratio per unit", NUMBER, "What one whole unit more multiplies the odds by."),
    typical_odds_ratio=Format("Its odds ratio", NUMBER, "What the typical change multiplies the odds by."),
    typical_odds_ratio_low=Format("95% from", NUMBER, _LOW),
    typical_odds_ratio_high=Format("95% to", NUMBER, _HIGH),
    hazard_ratio=Format("Hazard ratio per unit", NUMBER, "What one whole unit more multiplies the hazard by."),
    typical_hazard_ratio=Format("Its hazard ratio", NUMBER, "What the typical change multiplies the hazard by."),
    typical_hazard_ratio_low=Format("95% from", NUMBER, _LOW),
    typical_hazard_ratio_high=Format("95% to", NUMBER, _HIGH),
)
FIT_PREDICTIONS = TABLES.add(
    "fit_predictions",
    "Correct predictions, in sample",
    steps.of_each(steps.predictions),
    "model",
    rule=Format("Cut-off", coded(_RULES), "A row is flagged when its fitted probability is at least this."),
    threshold=Format("Probability", percent(2)),
    events_flagged=Format("Events flagged", COUNT),
    events_missed=Format("Events missed", COUNT),
    others_cleared=Format("Others cleared", COUNT),
    others_flagged=Format("False alarms", COUNT),
    events_correct=Format("Events correct", percent(1), "The share of defaults, or of pooled exits, that are flagged."),
    others_correct=Format("Others correct", percent(1), "The share of the other rows that are not flagged."),
    all_correct=Format("Overall correct", percent(1), "With rare defaults, flagging nobody scores high here."),
)
HAZARD_BY_AGE = TABLES.add(
    "hazard_by_age",
    "The hazard against age",
    steps.of_each(steps.by_age),
    "model rows events",
    age=Format("Age", COUNT, "In whole years. The top age holds all older firms too."),
    entrants=Format("Entrants", COUNT, "Firms first seen at this age. They count from here on, and not before."),
    observed_hazard=Format("Observed", percent(2), "Events as a share of the rows at this age."),
    fitted_hazard=Format("Fitted", percent(2), "The mean fitted probability of the rows at this age."),
    adjusted_hazard=Format("Age alone", percent(2), "The mean probability if all firms were this old, all else equal."),
    adjusted_low=Format("95% from", percent(2), _LOW),
    adjusted_high=Format("95% to", percent(2), _HIGH),
)
LINK_FITS = TABLES.add(
    "link_fits",
    "Links compared, with the Davidson-MacKinnon test",
    steps.of_each(lambda pipeline, fit: steps.links(pipeline, fit).fits),
    "model link log_likelihood pseudo_r2 p_value",
    random_effect=Format("Random intercept", YES_NO),
    davidson_mackinnon=Format(
        "Davidson-MacKinnon", decimals(2), "Twice the gap in log-likelihood to the best fit, tested against χ²(1)."
    ),
)
SILVA_TESTS = TABLES.add(
    "silva_tests",
    "Silva's tests of the link",
    steps.of_each(lambda pipeline, fit: steps.links(pipeline, fit).silva),
    "model estimate se p_value failure",
    null_link=Format("Link tested", coded(LINKS)),
    rival_link=Format("Against", coded(LINKS)),
    added=Format("Added term", help="Silva's variable, which measures how the rival's probabilities differ."),
)
EXIT_FITS = TABLES.add(
    "exit_fits",
    "Default alone, pooled exits and competing risks",
    steps.of_each(lambda pipeline, fit: steps.exits(pipeline, fit).fits),
    "model exits rows firms defaults events parameters log_likelihood pseudo_r2 aic auc_in_sample failure",
)
EXIT_COEFFICIENTS = TABLES.add(
    "exit_coefficients",
    "Coefficients by kind of exit",
    steps.of_each(lambda pipeline, fit: steps.exits(pipeline, fit).coefficients),
    "model exits term estimate se se_white se_cluster wald_shumway p_value baseline_dummy",
    event=Format("Event"),
)
