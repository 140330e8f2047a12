"""What the information-content regressions say."""

import numpy as np

from ...evaluation.information import Information, InformationSettings, VuongTests
from ...evaluation.regressors import MIN_PERIODS, Regressors
from ...evaluation.sample import Sample
from ...models.hazard.variables import BASELINE_RATE
from ...panel.panel import Panel
from ...stats.links import LARGEST_LOG_ODDS
from ...words import count, exact_percent, fixed, listing, percent
from ..discrimination.sentences import TOO_FEW, real_gaps

CLARKE = (
    "Do not rely on Clarke's test. It counts rows, nearly all of which are survivors, and so it usually names a winner "
    "even between two equally good models. It is shown only because the literature prints it."
)

_MAX_SHARE_CLIPPED = 0.25


def finding(vuong: VuongTests) -> str:
    if vuong.too_few_defaults:
        return TOO_FEW
    if not vuong.pseudo_r2:
        return "No model's regression could be fitted."
    best, *others = vuong.pseudo_r2
    fit = f"(pseudo-R² {fixed(vuong.pseudo_r2[best], 3)})"
    if not others:
        return f"Only {best} is fitted here {fit}, so there is no other model to compare it with."
    lead = f"{best} explains defaults best {fit}"
    if vuong.unfitted:
        lead = f"Leaving out {listing(vuong.unfitted)}, which could not be fitted, {lead}"
    if tied := vuong.level_with(best):
        return f"{lead}, but the data cannot tell it apart from {listing(tied, 'or')}."
    return f"{lead}, and leads {'every other model' if len(others) > 1 else others[0]} by more than chance."


def tests(vuong: VuongTests) -> str:
    if vuong.too_few_defaults:
        return TOO_FEW
    same = vuong.tests[vuong.tests["same_fit"]]
    twins = "".join(f" {row.model_a} and {row.model_b} give the same fit." for row in same.head(3).itertuples())
    return real_gaps(vuong.tests["significant"], "fit") + twins


def additions(information: Information, given: str, known: str) -> str:
    """State which models significantly improve the regression named `given`, which the sentence calls `known`."""
    improves = information.additions_to(given)
    if information.too_few_defaults:
        return TOO_FEW
    if not improves:
        return f"Nothing can be tested against {known}."
    adding = [model for model, real in improves.items() if real]
    not_significant = [model for model in improves if model not in adding]
    if not adding:
        return f"Added to {known}, no model improves the fit by more than chance would."
    rest = f" For {listing(not_significant)}, the gain could be chance." if not_significant else ""
    return f"{listing(adding)} {'each improve' if adding[1:] else 'improves'} the fit of {known}.{rest}"


def reading(settings: InformationSettings) -> str:
    """Explain what a coefficient means under the chosen transform of the scores."""
    unit = {
        "normal_scores": "one standard deviation of the model's normal scores, so the models can be compared",
        "winsorize": f"one unit of the score, with {exact_percent(settings.winsorize)} clipped at each end and "
        "probabilities as log-odds",
        "log_odds": "one unit of the model's own log-odds, so 1 means that its PDs are neither too spread nor too flat",
        "none": "one unit of the score",
    }[settings.transform]
    return (
        "Information content is how well a score explains defaults in a logit regression, and each column is one "
        "such regression. Scores are signed so that higher is riskier. A coefficient is the rise in "
        f"the log-odds of default for {unit}. The verdict does not use these tests, because they measure fit "
        "rather than ranking, and are clustered by firm but not by year."
    )


def preparation(settings: InformationSettings, has_controls: bool) -> str:
    """State how the regressors were transformed. This goes in the table's footnote and its downloads."""
    clipped = f"winsorized at {exact_percent(settings.winsorize)} at each end"
    scores = {
        "normal_scores": "as normal scores",
        "winsorize": clipped,
        "log_odds": "as log-odds",
        "none": "as they are",
    }[settings.transform]
    said = f"Scores enter {scores}."
    if has_controls and settings.winsorize:
        said += f" Numeric controls are {clipped}."
    return said


def rows(regressors: Regressors, sample: Sample, settings: InformationSettings) -> str:
    """State why there is no baseline rate, or how many rows are lost for lack of one. Empty if neither applies."""
    if settings.baseline and BASELINE_RATE not in regressors.shared:
        return f"There is no baseline rate: it needs {MIN_PERIODS} periods with a known earlier default rate."
    lost = sample.size - len(regressors.rows)
    return f"Left out, with no earlier default rate for the baseline: {count(lost, 'row')}." if lost else ""


def controls(settings: InformationSettings, panel: Panel) -> str:
    said = ["These regressions use only the rows that have every control."]
    return " ".join([*said, *panel.stand_ins(name for name in settings.controls if panel.has(name))])


def cautions(information: Information, regressors: Regressors, settings: InformationSettings) -> list[str]:
    """Warn about regressions that could not be fitted, and about scores whose log-odds are often clipped."""
    failed = information.fits.dropna(subset="reason").groupby("reason", sort=False)["regression"]
    said = []
    for reason, names in failed:
        labels = ["the baseline alone" if name == BASELINE_RATE else name for name in names]
        said.append(f"Not fitted: {listing(labels, most=3)}. {reason}")
    if settings.transform != "log_odds":
        return said
    for name, values in regressors.scores.items():
        share = float(np.mean(np.abs(values) == LARGEST_LOG_ODDS))
        if share > _MAX_SHARE_CLIPPED:
            said.append(
                f"{percent(share)} of the scores of {name} are clipped at ±{fixed(LARGEST_LOG_ODDS, 2)} and lose their "
                "order, which may understate it. Normal scores keep the whole ranking."
            )
    return said
