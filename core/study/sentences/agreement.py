"""What the agreement between models says."""

import pandas as pd

from ...evaluation.agreement import Agreement
from ...words import fixed, percent

MEAN_SCORES = (
    "Each score as published, and its probability for the model's own horizon, on the rows that all models score. "
    "Both tests are of the gap between defaulters and survivors."
)


def finding(agreement: Agreement) -> str:
    pairs = agreement.table.dropna(subset="spearman").sort_values("spearman", ascending=False, kind="stable")
    if pairs.empty:
        return "A model that gives every row the same score has no correlation with another."
    most, least = pairs.iloc[0], pairs.iloc[-1]
    closest = (
        f"put {percent(most['same_quartile'])} of the rows in the same quarter of risk "
        f"(rank correlation {fixed(most['spearman'], 2)})."
    )
    if len(pairs) == 1:
        return f"{most['model_a']} and {most['model_b']} {closest}"
    return (
        f"{most['model_a']} and {most['model_b']} are the most alike, and {closest} {least['model_a']} and "
        f"{least['model_b']} are the least alike ({percent(least['same_quartile'])}, {fixed(least['spearman'], 2)})."
    )


def opposed(crossing: pd.DataFrame) -> str:
    a, b = crossing[["model_a", "model_b"]].iloc[0]
    share = crossing.loc[(crossing["quartile_a"] - crossing["quartile_b"]).abs() == 3, "share"].sum()
    return f"{a} and {b} put {percent(share)} of the rows in opposite quarters, the riskiest and the safest."
