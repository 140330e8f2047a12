"""Sentences that report the fitted hazard models and their diagnostics."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...models.hazard.alternatives import ANY_EXIT, ExitComparison, LinkComparison
from ...models.hazard.diagnostics import HIGH_INFLATION, ComponentTables, Refit, WrongSign, collinear_terms
from ...models.hazard.effects import stands_out
from ...models.hazard.estimation import Estimation
from ...models.hazard.learner import MIN_EXITS
from ...panel.fields import phrase_of
from ...panel.panel import Panel
from ...stats.random_intercept import RandomInterceptFit
from ...stats.significance import ENOUGH_DEFAULTS
from ...words import count, fixed, listing, number, p_clause, percent

RARE_EXITS = f"Every column is a logit. A kind of exit with fewer than {MIN_EXITS} cases gets no equation of its own."

_TOO_FEW = f"Fewer than {ENOUGH_DEFAULTS} firms default in these rows, too few to call anything significant."
_CLOSE_AIC = 2
"""Burnham and Anderson's rule: specifications this close in AIC are about equally well supported."""


def finding(estimations: Sequence[Estimation]) -> str:
    first = estimations[0]
    if any(estimation.too_few_defaults for estimation in estimations):
        return f"{_TOO_FEW} The estimates are only a guide."
    if len(estimations) == 1:
        return _significant_terms(first)
    alike = [one for one in estimations if one.spec.exits == first.spec.exits and np.array_equal(one.rows, first.rows)]
    if len(alike) == 1:
        return (
            f"The other specifications use other rows or events than {first.spec.name}, "
            "so their log-likelihoods are not comparable with its own."
        )
    best, *others = sorted(alike, key=lambda one: one.aic)
    among = "" if len(alike) == len(estimations) else f"Of the {len(alike)} with the same rows and event, "
    if close := [one.spec.name for one in others if one.aic - best.aic < _CLOSE_AIC]:
        return f"{among}{listing([best.spec.name, *close])} fit about equally well in sample, by AIC."
    return (
        f"{among}{best.spec.name} fits best in sample, allowing for its number of parameters: "
        f"its AIC is {number(others[0].aic - best.aic, 2)} below that of {others[0].spec.name}."
    )


def _significant_terms(estimation: Estimation) -> str:
    table = estimation.coefficients().set_index("term")
    collinear = collinear_terms(estimation)
    table = table.loc[[term for term in estimation.fit.recipe.own_terms if term not in collinear]]
    real = table[estimation.is_significant(table["p_value"])]
    rising = [phrase_of(term) for term in real.index[real["estimate"] > 0]]
    falling = [phrase_of(term) for term in real.index[real["estimate"] < 0]]
    clauses = [
        f"{verb} with {listing(terms, most=4)}" for verb, terms in (("rises", rising), ("falls", falling)) if terms
    ]
    if collinear and not clauses:
        return f"In {estimation.spec.name}, collinearity obscures the effect of {listing(map(phrase_of, collinear))}."
    if not clauses:
        return f"In {estimation.spec.name}, no covariate has a significant effect."
    return f"In {estimation.spec.name}, the risk of {_event(estimation)} {', and '.join(clauses)}."


def collinearity(estimation: Estimation, factors: Mapping[str, float]) -> str:
    """Warn that terms are nearly collinear. `factors` maps each term to its variance inflation factor."""
    terms = listing(map(phrase_of, factors))
    verb = "is nearly collinear with the other terms" if len(factors) == 1 else "are nearly collinear"
    return (
        f"In {estimation.spec.name}, {terms} {verb}: the largest variance inflation factor is "
        f"{fixed(max(factors.values()), 0)}, and over {HIGH_INFLATION} is high. Such coefficients can be huge and "
        "cancel out, so their signs, stars and effects mean little one by one."
    )


def wrong_signs(estimation: Estimation, signs: Sequence[WrongSign]) -> str:
    """Warn of coefficients that contradict the direction of their own variables."""
    cases = []
    for sign in signs:
        coefficient, alone = ("positive", "safer") if sign.estimate > 0 else ("negative", "riskier")
        cases.append(
            f"The coefficient of {phrase_of(sign.term)} is {coefficient}, but on its own a higher value is {alone} "
            f"(AUC {fixed(max(sign.auc, 1 - sign.auc), 2)})."
        )
    return (
        f"{estimation.spec.name} has {count(len(signs), 'unexpected sign')}. {' '.join(cases)} Outliers or a related "
        "covariate can turn a sign. Winsorize more, or leave one of the related covariates out."
    )


def refit_agreement(estimation: Estimation, refit: Refit) -> str:
    """Say whether an independent fit by statsmodels gives the same coefficients."""
    if not refit.converged:
        return "The fit by statsmodels did not converge, so it can neither confirm nor contradict this one."
    likelihoods = (
        f"The log-likelihood is {fixed(estimation.fit.regression.log_likelihood, 3)} here, "
        f"and {fixed(refit.log_likelihood, 3)} in statsmodels."
    )
    if refit.agrees:
        return (
            "statsmodels agrees: refitted independently on the same terms and rows, every coefficient is within 1% of "
            f"a standard error. {likelihoods} The errors below are not clustered by firm."
        )
    gap = number(refit.coefficient_gap)
    return f"statsmodels disagrees: a coefficient differs by {gap} standard errors. {likelihoods}"


def _event(estimation: Estimation) -> str:
    return ANY_EXIT if estimation.spec.exits == "pooled" else "default"


def notes(panel: Panel, estimation: Estimation) -> list[str]:
    """Notes on one specification that its coefficients do not show, such as rows left out and reference levels."""
    spec, recipe = estimation.spec, estimation.fit.recipe
    found = list(estimation.learner.stand_ins(estimation.inputs))
    if estimation.rows_left_out:
        found.append(f"It leaves out {count(estimation.rows_left_out, 'row')} with a missing input.")
    if recipe.dummies:
        found.append(f"Dummies are measured against {'; '.join(dummies.terms[0] for dummies in recipe.dummies)}.")
    components = [f"PC{position + 1}" for position in range(spec.components or 0)]
    if dropped := [name for name in components if name not in recipe.components]:
        found.append(f"Dropped as insignificant: {listing(dropped)}.")
    if "period" in spec.baseline:
        found.append("Period dummies cannot forecast, so under walk-forward it has no score on the other pages.")
    if spec.firth:
        found.append("Firth's penalty keeps the estimates finite.")
    if isinstance(regression := estimation.fit.regression, RandomInterceptFit):
        found.append(_firm_effect(estimation, regression) + _overlap(panel))
    return found


def _firm_effect(estimation: Estimation, fit: RandomInterceptFit) -> str:
    size = f"Lasting differences between firms make up {percent(round(fit.rho, 4))} of the unexplained variance"
    if estimation.too_few_defaults:
        return f"{size}."
    more = "more than" if estimation.is_significant(fit.p_sigma) else "no more than"
    return f"{size}, {more} chance could give ({p_clause(fit.p_sigma)})."


def _overlap(panel: Panel) -> str:
    if panel.horizon == 1:
        return ""
    return (
        " The horizon spans several periods, so one default counts in several rows and this test rejects too readily."
    )


def effects(estimation: Estimation, table: pd.DataFrame) -> str:
    top = table.loc[table["standardised"].abs().idxmax()]
    winsorizer = estimation.fit.recipe.winsorizers.get(top["term"])
    if isinstance(top["against"], str):
        change = f"{top['term']}, in place of {top['against']},"
    elif winsorizer and winsorizer.two_valued:
        change = f"a switch in {phrase_of(top['term'])} to its higher value"
    else:
        change = f"one standard deviation more of {phrase_of(top['term'])}"
    doubt = "" if stands_out(estimation, top) else ", though it could be chance"
    verb = "raises" if top["typical_effect"] > 0 else "lowers"
    before, after = top["probability_before"], top["probability_before"] + top["typical_effect"]
    said = (
        f"The strongest term{doubt}: {change} {verb} the model's mean probability of {_event(estimation)} "
        f"from {percent(before, 2)} to {percent(after, 2)}."
    )
    if not estimation.spec.random_effect:
        return said
    return (
        f"{said} These are for a firm whose frailty is not known. They need not match the observed rate of "
        f"{percent(estimation.event.mean(), 2)}, because the frailest firms leave the panel first."
    )


def components(tables: ComponentTables) -> str:
    table = tables.eigenvalues
    kept = table[table["retained"]]
    first = tables.loadings[tables.loadings["component"] == "PC1"]
    heaviest = first.loc[first["loading"].abs().nlargest(2).index, "variable"]
    lead = f"PC1 weighs {listing(map(phrase_of, heaviest))} most."
    if len(kept):
        held = percent(min(1, kept["variance_share"].sum()))
        return f"The model uses {listing(kept['component'])}, with {held} of the covariates' variance. {lead}"
    large = table[table["eigenvalue"] >= 1 - 1e-9]
    return (
        f"The model uses the covariates themselves. In their place, {count(len(large), 'component')} with an "
        f"eigenvalue of at least 1 would hold {percent(large['variance_share'].sum())} of their variance. {lead}"
    )


def age(estimation: Estimation, table: pd.DataFrame) -> str:
    median = table["age"][table["rows"].cumsum() >= table["rows"].sum() / 2].iloc[0]
    young, old = table[table["age"] < median], table[table["age"] >= median]
    if young.empty:
        return f"Most rows are at the age of {median}, so the data say little about age."
    rates = [percent(part["events"].sum() / part["rows"].sum(), 2) for part in (young, old)]
    seen = (
        f"The rate of {_event(estimation)} is {rates[0]} for firms under {count(median, 'year')} old, "
        f"and {rates[1]} for the rest."
    )
    if "adjusted_hazard" not in table:
        return f"{seen} Add firm age to the baseline to see how much of that is age itself."
    alone = [percent(np.average(part["adjusted_hazard"], weights=part["rows"]), 2) for part in (young, old)]
    return f"{seen} With all else equal, it would be {alone[0]} and {alone[1]}."


def links(panel: Panel, estimation: Estimation, comparison: LinkComparison) -> str:
    if estimation.too_few_defaults:
        return _TOO_FEW
    fits = comparison.fits
    names = fits["link"] + np.where(fits["random_effect"], " with a random intercept", "")
    rejected = [f"the {name}" for name in names[estimation.is_significant(fits["p_value"])]]
    verdict = f"rejects {listing(rejected)}" if rejected else "rejects none of the others"
    return (
        f"The {names[fits['log_likelihood'].idxmax()]} fits best, and Davidson and MacKinnon's test {verdict}. "
        f"{_silva(estimation, comparison.silva)}{_overlap(panel)}"
    )


def _silva(estimation: Estimation, tests: pd.DataFrame) -> str:
    """The result of Silva's test with z(1), as Rommer reads it, and the links for which it could not be run."""
    tests = tests[tests["added"] == "z(1)"]
    run = tests[tests["p_value"].notna()]
    if run.empty:
        return "Silva's test with z(1) cannot be run here."
    tested = [f"the {link}" for link in run["null_link"].unique()]
    rejected = [f"the {link}" for link in run.loc[estimation.is_significant(run["p_value"]), "null_link"].unique()]
    untested = [f"the {link}" for link in tests["null_link"].unique() if f"the {link}" not in tested]
    result = f"rejects {listing(rejected)}" if rejected else f"does not reject {listing(tested, 'or')}"
    if untested:
        return (
            f"Silva's test with z(1) {result}. It could not be run for {listing(untested, 'or')}, "
            "so it does not show which link is better."
        )
    if len(rejected) == len(tested):
        return f"Silva's test with z(1) {result}, so it prefers none."
    return f"Silva's test with z(1) {result}."


def exits(estimation: Estimation, comparison: ExitComparison) -> str:
    fits = comparison.fits.set_index("exits")
    if fits.loc[["censored", "pooled"], "failure"].notna().any():
        return "Not every treatment of exits could be fitted, so pooling cannot be judged."
    alone, pooled = fits.loc["censored"], fits.loc["pooled"]
    if pooled["events"] == alone["events"]:
        return "Every exit in these rows is a default, so the treatments are the same."
    lead = (
        f"Pooling adds {count(pooled['events'] - alone['events'], 'other exit')} to "
        f"{count(alone['events'], 'default')}. The AUC, in sample, is {fixed(alone['auc_in_sample'], 3)} for defaults "
        f"alone and {fixed(pooled['auc_in_sample'], 3)} for any exit."
    )
    return f"{lead} {_TOO_FEW if estimation.too_few_defaults else _changed_by_pooling(estimation, comparison)}"


def _changed_by_pooling(estimation: Estimation, comparison: ExitComparison) -> str:
    table = comparison.coefficients
    table = table[table["term"].isin(estimation.fit.recipe.own_terms)]
    signs = (np.sign(table["estimate"]) * estimation.is_significant(table["p_value"])).set_axis(table["term"])
    alone, pooled = (signs[(table["exits"] == exits).to_numpy()] for exits in ("censored", "pooled"))
    changed = [phrase_of(term) for term in alone.index if term in pooled.index and alone[term] != pooled[term]]
    return f"Pooling changes the sign or the significance of {listing(changed) or 'no covariate'}."


def predictions(estimation: Estimation, table: pd.DataFrame) -> str:
    row = table.iloc[0]
    events = "exits" if estimation.spec.exits == "pooled" else "defaults"
    return (
        f"Flagging each row whose probability is at least the average rate of {percent(row['threshold'])} catches "
        f"{percent(row['events_correct'])} of the {events} and clears {percent(row['others_correct'])} of the others. "
        "These figures are in sample, so they flatter the model."
    )
