"""Sentences that report which models add information to others, and how far the models agree."""

import math
from collections.abc import Sequence

import pandas as pd

from ...evaluation.agreement import Agreement
from ...evaluation.cohorts import Cohorts
from ...stats.significance import ENOUGH_DEFAULTS
from ...words import count, fixed, listing, p_clause, percent

_TOO_FEW = f"Fewer than {ENOUGH_DEFAULTS} firms default here, too few to say whether one model adds to another."


def only_pooled(models: Sequence[str], first: str, unit: str) -> str:
    """Say that `models` add to `first` only with all periods pooled. `unit` names a period, such as "year"."""
    add, they_do = ("add", "they do") if len(models) > 1 else ("adds", "it does")
    return (
        f"{listing(models, most=4)} {add} to {first} only when all {unit}s are pooled. "
        f"There is no evidence that {they_do} among the firms of one {unit}."
    )


def finding(cohorts: Cohorts, leader: str) -> str:
    """State which models add information to `leader`, the model with the highest AUC."""
    tests = cohorts.tests[cohorts.tests["first"] == leader]
    if cohorts.too_few_defaults:
        return _TOO_FEW
    if tests["z_cluster"].isna().all():
        return f"{leader} alone separates the defaults from the survivors, so no other model can be tested against it."
    if adding := cohorts.adding_to(leader):
        add = "add" if len(adding) > 1 else "adds"
        return f"{leader} has the highest AUC, but {listing(adding)} still {add} information to it."
    if pooled := cohorts.adding_only_pooled(leader):
        return f"{leader} has the highest AUC. {only_pooled(pooled, leader, cohorts.sample.panel.calendar.unit)}"
    others = "any other model" if len(tests) > 1 else tests["second"].iloc[0]
    return f"{leader} has the highest AUC, and there is no evidence that {others} adds information to it."


def pair(cohorts: Cohorts, first: str, second: str) -> str:
    """State whether `second` adds information to `first`, with the observed and expected defaults."""
    test = cohorts.test(first, second)
    if test["same_ranking"]:
        return f"{first} and {second} give the same ranking, so neither can add to the other."
    if isinstance(test["reason"], str):
        return test["reason"]
    if not test["riskier_half_expected"]:
        return f"{second} gives the rows of a cohort the same score, so it cannot add to {first} there."
    counts = (
        f"Among firms that {first} ranks alike, the half that {second} finds riskier had "
        f"{count(test['riskier_half_defaults'], 'default')}, where {first} alone expects "
        f"{fixed(test['riskier_half_expected'], 0 if test['riskier_half_expected'] >= 10 else 1)}."
    )
    if cohorts.too_few_defaults or math.isnan(test["p_corrected"]):
        return counts
    p = p_clause(test[["p_cluster", "p_year"]].max())
    family = cohorts.tests[(cohorts.tests["first"] == first) & ~cohorts.tests["same_ranking"]]
    tried = family["p_cluster"].count()
    if tried > 1:
        p += f", before allowing for the {tried} models that were tried"
    if test["real"] and second in cohorts.adding_only_pooled(first):
        return f"{counts} {only_pooled([second], first, cohorts.sample.panel.calendar.unit)}"
    if test["real"]:
        return f"{counts} {second} adds information ({p})."
    if test["wrong_way"]:
        return f"{counts} Once {first} is known, {second} points the wrong way ({p})."
    return f"{counts} There is no evidence that {second} adds information ({p})."


def matrix(cohorts: Cohorts) -> str:
    if cohorts.too_few_defaults:
        return _TOO_FEW
    tests = cohorts.tests.dropna(subset="z_cluster")
    if tests.empty:
        return "No model can be tested against another here."
    adding = {first: cohorts.adding_to(first) for first in tests["first"].unique()}
    passed = sum(map(len, adding.values()))
    complete = [first for first, models in adding.items() if not models]
    total = f"In {passed} of {count(len(tests), 'test')}, the second model adds information to the first."
    if pooled := tests["real"].sum() - passed:
        unit = cohorts.sample.panel.calendar.unit
        total += f" In {count(pooled, 'other')}, it does so only when all {unit}s are pooled."
    if not passed:
        return total
    if untested := [first for first in cohorts.tests["first"].unique() if first not in adding]:
        return f"{total} Nothing can be tested against {listing(untested, 'or')}."
    if not complete:
        return f"{total} Every model misses something, so a mix may beat them all."
    if pooled:
        return total
    return f"{total} There is no evidence that any model adds to {listing(complete, 'or')}."


def halves(first: str) -> str:
    return (
        "Risk varies inside a cohort, so the riskier deciles on the left would hold more defaults even if the second "
        f"model added nothing to {first}. "
        "Only the distance between the bars and the line is new information."
    )


def reading(shade: str) -> str:
    """Explain how to read the heatmap when it is coloured by `shade`."""
    if shade == "surprise":
        return (
            "Each row is a cohort: firms that the first model ranks alike. Each cell shows its defaults. "
            "If the second model adds information, the left is red and the right blue. "
            "If it does not, the colours are scattered."
        )
    return (
        "The riskier deciles on the left hold more defaults even if the second model adds no information. "
        "To judge whether it does, colour the cells against expected defaults."
    )


INCREMENTAL_INFORMATION = (
    "A model has incremental information if it still predicts default among firms that another model ranks alike."
)
WRONG_WAY = "Wrong way: of firms that the first model ranks alike, those that the second finds riskier default less."
EMPTY_CELLS = "Firms with the same score or grade are never split, so some cohorts or cells are empty."
MEAN_SCORES = (
    "The table gives each score as published, and its probability for the model's own horizon, "
    "on the rows that all models score. Both tests compare the means of defaulters and survivors."
)


def agreement_between(agreement: Agreement) -> str:
    pairs = agreement.table.dropna(subset="spearman").sort_values("spearman", ascending=False, kind="stable")
    if pairs.empty:
        return "A model that gives every row the same score has no correlation with another."
    most, least = pairs.iloc[0], pairs.iloc[-1]
    similarity = (
        f"put {percent(most['same_quartile'])} of the rows in the same quarter of risk "
        f"(rank correlation {fixed(most['spearman'], 2)})."
    )
    if len(pairs) == 1:
        return f"{most['model_a']} and {most['model_b']} {similarity}"
    return (
        f"{most['model_a']} and {most['model_b']} are the most alike, and {similarity} {least['model_a']} and "
        f"{least['model_b']} are the least alike ({percent(least['same_quartile'])}, {fixed(least['spearman'], 2)})."
    )


def opposed(crossing: pd.DataFrame) -> str:
    """State the share of rows that one model puts in its riskiest quartile and the other in its safest."""
    a, b = crossing[["model_a", "model_b"]].iloc[0]
    share = crossing.loc[(crossing["quartile_a"] - crossing["quartile_b"]).abs() == 3, "share"].sum()
    return f"{a} and {b} put {percent(share)} of the rows in opposite quarters, the riskiest and the safest."
