"""What the AUCs, the curves and their breakdowns say."""

from collections.abc import Sequence

import pandas as pd

from ...errors import Finding
from ...evaluation.curves import Dominance
from ...evaluation.discrimination import Discrimination
from ...evaluation.views import MOST_SEGMENTS, OtherSamples
from ...panel.checks.defaults import ENOUGH_DEFAULTS
from ...words import count, exact_percent, fixed, listing, percent

READING = "The nearer a curve is to the top left, the more defaults the model avoids for the business that it refuses."
AREAS = "Further right is better: 0.5 is a coin toss and 1 is perfect. Lines may overlap although a gap is real."
TOO_FEW = f"Fewer than {ENOUGH_DEFAULTS} firms default here, too few to judge a model. The figures are only a guide."

_ROUGHLY = 0.05


def finding(result: Discrimination) -> str:
    leader, *others = result.ranking
    best = f"{leader} (AUC {fixed(result.auc(leader), 3)})"
    if result.too_few_defaults:
        return TOO_FEW
    if not others:
        return f"{leader} ranks a defaulter as riskier than a survivor {percent(result.auc(leader))} of the time."
    if result.tests.empty:
        return f"On its own rows, {best} ranks best. The models score different rows, so the gaps are not tested."
    if level := result.level_with_leader:
        return f"{best} has the highest AUC, but the data cannot tell it apart from {listing(level, 'or')}."
    rivals = "every other model" if len(others) > 1 else others[0]
    if result.table.set_index("model").loc[leader, "in_sample"]:
        return f"In sample, {best} ranks firms better than {rivals}."
    return f"{best} ranks firms best, and its lead over {rivals} is real."


def tests(result: Discrimination) -> str:
    if result.too_few_defaults:
        return f"With fewer than {ENOUGH_DEFAULTS} defaulting firms, no gap is called real."
    same = result.tests[result.tests["same_ranking"]]
    twins = "".join(
        f" {a} and {b} give the same ranking." for a, b in zip(same["model_a"], same["model_b"], strict=True)
    )
    return real_gaps(result.tests["significant"], "AUC") + twins


def real_gaps(significant: pd.Series, measure: str) -> str:
    """`significant` has an entry for each pair of models."""
    if len(significant) > 1:
        return f"In {significant.sum()} of {len(significant)} pairs, the gap in {measure} is too wide to be chance."
    return f"The gap in {measure} {'is too wide to be' if significant.any() else 'could be'} chance."


def wrong_way(result: Discrimination) -> list[Finding]:
    """A hint for each model that does worse than a coin. Its direction is never turned for it."""
    return [
        Finding(
            "direction",
            row.model,
            row.rows,
            f"{row.model} has an AUC of {fixed(row.auc, 3)}, under the 0.5 of a coin toss. "
            "Check whether a higher value means riskier or safer, and how the default flag is read.",
            serious=bool(row.auc_high < 0.5),
        )
        for row in result.table[result.table["auc"] < 0.5].itertuples()
    ]


def dominance(result: Dominance, leader: str) -> str:
    pairs = result.table[(result.table["model_a"] == leader) | (result.table["model_b"] == leader)]
    others = pairs["model_a"].where(pairs["model_a"] != leader, pairs["model_b"])
    below, crossed = others[pairs["always_above"] == leader], others[pairs["crossings"] > 0]
    parts = []
    if len(below):
        parts.append(f"{leader} is at least as good as {listing(below)} at every cut-off.")
    if len(crossed):
        parts.append(f"The curve of {leader} crosses that of {listing(crossed)}, so it is not best at every cut-off.")
    return " ".join(parts) or "The curves coincide."


def classification(table: pd.DataFrame) -> str:
    best = table.loc[table["type_1_error"].idxmin()]
    refused = best["defaults_refused"] + best["survivors_refused"]
    rows = refused + best["defaults_accepted"] + best["survivors_accepted"]
    said = (
        f"Refusing the riskiest {exact_percent(best['cut_off'])} of applicants, {best['model']} avoids "
        f"{percent(1 - best['type_1_error'])} of the defaults, and turns away {percent(best['type_2_error'])} of the "
        f"firms that would have paid.{_with_ties(refused, rows, best['cut_off'])}"
    )
    return f"{said} No other model avoids more." if len(table) > 1 else said


def deciles(table: pd.DataFrame) -> str:
    top = table[table["decile"] == 1]
    best = top.loc[top["share_of_defaults"].idxmax()]
    if not best["rows"]:
        return "So many rows share a score that no model has a riskiest tenth. Ties are never split."
    ties = _with_ties(best["rows"], table.loc[table["model"] == best["model"], "rows"].sum(), 0.1)
    return f"The riskiest tenth under {best['model']} holds {percent(best['share_of_defaults'])} of all defaults.{ties}"


def _with_ties(taken: int, rows: int, share: float) -> str:
    """A model with a few grades may take up to twice the share asked for, and so seem to catch more."""
    if abs(taken - share * rows) <= max(1, _ROUGHLY * share * rows):
        return ""
    return f" As ties are never split, it takes {percent(taken / rows)} of the rows, not {exact_percent(share)}."


def breakdown(table: pd.DataFrame, key: str, noun: str, ranking: Sequence[str]) -> str:
    leader, *others = ranking
    areas = table.pivot(index=key, columns="model", values="auc")
    known = areas.dropna()
    if known.empty:
        return f"No {noun} holds both defaults and survivors."
    if not others:
        said = f"The AUC runs from {fixed(known[leader].min(), 2)} to {fixed(known[leader].max(), 2)}."
    else:
        on_top = (known[leader] == known.max(axis="columns")).sum()
        said = f"{leader} has the highest AUC in {on_top} of {count(len(known), noun)}."
        if (ahead := (known[leader] > known[others[0]]).sum()) > on_top:
            said += f" It is ahead of the runner-up, {others[0]}, in {ahead}."
    if left_out := len(areas) - len(known):
        said += f" There is no AUC for {count(left_out, noun)} without defaults or without survivors."
    if key == "segment" and len(areas) == MOST_SEGMENTS:
        said += f" These are the {MOST_SEGMENTS} largest, and any smaller ones are left out."
    return said


def samples(others: OtherSamples) -> str:
    matched, own = (others.own[others.own["sample"] == kind] for kind in ("matched", "own"))
    if (matched["rows"].to_numpy() == own["rows"].to_numpy()).all():
        return "Every model scores the same rows, so the choice of sample cannot change the result."
    winner, own_winner = (table.loc[table["auc"].idxmax(), "model"] for table in (matched, own))
    if winner == own_winner:
        return f"{winner} has the highest AUC both on the rows that all models share and on each model's own rows."
    return (
        f"The sample decides the order: {winner} leads on the rows that all models share, but {own_winner} leads when "
        "each is tested on its own rows. Only the shared rows are a fair race."
    )
