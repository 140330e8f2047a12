"""One specification refitted in the ways that Rommer (2005) compares: by link, and by the treatment of other exits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np
import pandas as pd

from ...arrays import Bools
from ...errors import NotApplicable, attempt
from ...panel.panel import Panel
from ...stats.binary import BinaryFit, fit_binary
from ...stats.design import Covariates
from ...stats.links import LINKS, LinkName
from ...stats.model_tests import davidson_mackinnon, silva
from ...stats.multinomial import MultinomialFit
from ...stats.random_intercept import fit_random_intercept
from ...stats.significance import two_sided
from ...work import stage
from .estimation import Estimation, fit_all_periods, fits_table, of_model
from .learner import HazardLearner
from .spec import Exits, HazardSpec

TREATMENTS: tuple[Exits, ...] = ("censored", "pooled", "competing")
ANY_EXIT = "any exit"


@dataclass(frozen=True, eq=False)
class LinkComparison:
    """The fits under each link, with Davidson and MacKinnon's test against the best fit, and Silva's tests."""

    fits: pd.DataFrame
    silva: pd.DataFrame


@dataclass(frozen=True, eq=False)
class ExitComparison:
    """`fits` has a row for each treatment, and `coefficients` an equation for each treatment and event."""

    fits: pd.DataFrame
    coefficients: pd.DataFrame


def compare_links(estimation: Estimation) -> LinkComparison:
    """Refit the same terms under each link. A random intercept is tried with the logit and the probit too."""
    spec, event, terms = estimation.spec, estimation.event, estimation.terms()
    plain = {}
    with stage(f"Comparing the links of {spec.name}"):
        for link in LINKS:
            try:
                plain[link] = fit_binary(event, terms, link)
            except NotApplicable as failure:
                reason = f"The tests need a plain {link} fit, which failed. {failure.reason}"
                raise NotApplicable(reason, advice=failure.advice) from None
        compared: list[LinkName] = list(dict.fromkeys(["logit", "probit", spec.link]))
        mixed = list(_with_random_intercept(estimation, terms, compared)) if spec.random_effect else []
        pairs = [(plain[null], plain[rival]) for null, rival in permutations(compared, 2)]
        tests = [_silva_row(null, rival, rho, event, terms) for (null, rival), rho in product(pairs, (1, 0))]
    fits = [*plain.values(), *mixed]
    best = max(fits, key=lambda fit: fit.log_likelihood)
    rows = [
        {
            "link": fit.link,
            "random_effect": place >= len(plain),
            "log_likelihood": fit.log_likelihood,
            "pseudo_r2": fit.pseudo_r2,
            "davidson_mackinnon": np.nan if fit is best else 2 * (best.log_likelihood - fit.log_likelihood),
            "p_value": np.nan if fit is best else davidson_mackinnon(fit, best),
        }
        for place, fit in enumerate(fits)
    ]
    return LinkComparison(of_model(spec.name, pd.DataFrame(rows)), of_model(spec.name, pd.DataFrame(tests)))


def _with_random_intercept(estimation: Estimation, terms: Covariates, links: list[LinkName]) -> Iterator[BinaryFit]:
    firm = estimation.outcome.firm
    own = estimation.fit.regression
    for link in links:
        fit = (
            own if link == estimation.spec.link else attempt(fit_random_intercept, estimation.event, terms, firm, link)
        )
        if isinstance(fit, BinaryFit):
            yield fit


def _silva_row(null: BinaryFit, rival: BinaryFit, rho: int, event: Bools, terms: Covariates) -> dict[str, object]:
    try:
        fit = silva(null, rival, rho, event, terms)
        estimate, se, reason = fit.estimates[-1], fit.se[-1], None
    except NotApplicable as failure:
        estimate, se, reason = np.nan, np.nan, failure.message
    return {
        "null_link": null.link,
        "rival_link": rival.link,
        "added": f"z({rho})",
        "estimate": estimate,
        "se": se,
        "p_value": two_sided(estimate / se),
        "failure": reason,
    }


def compare_exits(panel: Panel, estimation: Estimation) -> ExitComparison:
    """Refit for default alone, for all exits pooled and for competing risks. All are logits, to be comparable."""
    if not panel.has_exit_types:
        raise NotApplicable(
            "This needs to know how firms leave, such as by merger.",
            keys=("columns.exit_type",),
            advice="Map the exit type.",
        )
    fitted = []
    for treatment in TREATMENTS:
        spec = _treated(estimation.spec, treatment)
        learner = HazardLearner(spec)
        data = replace(estimation.data, learner=learner, outcome=learner.read_outcome(panel))
        fitted.append((spec, attempt(fit_all_periods, learner, data)))
    equations = [table for _, result in fitted if isinstance(result, Estimation) for table in _equations(result)]
    fits = fits_table(fitted).drop(columns=["link", "sigma_u", "rho", "lr_sigma_u", "p_sigma_u"])
    if not equations:
        failure = next(result for _, result in fitted if isinstance(result, NotApplicable))
        raise NotApplicable(failure.reason, advice=failure.advice)
    return ExitComparison(fits, pd.concat(equations, ignore_index=True))


def _treated(spec: HazardSpec, exits: Exits) -> HazardSpec:
    firth = spec.firth and exits != "competing"
    return spec.model_copy(update={"exits": exits, "link": "logit", "random_effect": False, "firth": firth})


def _equations(estimation: Estimation) -> Iterator[pd.DataFrame]:
    regression, spec = estimation.fit.regression, estimation.spec
    table = estimation.coefficients()
    single = (ANY_EXIT if spec.exits == "pooled" else "default",)
    events = regression.events if isinstance(regression, MultinomialFit) else single
    width = len(table) // len(events)
    for place, event in enumerate(events):
        equation = table.iloc[place * width : (place + 1) * width].drop(columns="model")
        labelled = equation.assign(exits=spec.exits, event=event, term=regression.terms[:width])
        yield of_model(spec.name, labelled[["exits", "event", *equation.columns]])
