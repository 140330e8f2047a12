"""What the description of the sample says."""

import pandas as pd

from ...panel.fields import phrase_of
from ...words import count, fixed, number, percent


def differences(table: pd.DataFrame) -> str:
    if table.empty:
        return "Without both defaulters and survivors, there is no difference to test."
    real = table[table["significant"]]
    noun = table["role"].iloc[0]
    if real.empty:
        return (
            f"No {noun} differs between defaulters and survivors by more than chance, or too few firms default to tell."
        )
    widest = real.loc[(real["share_higher"] - 0.5).abs().idxmax()]
    return (
        f"Defaulters differ from survivors in {len(real)} of {count(len(table), noun)}, and most in "
        f"{phrase_of(widest['variable'])}: their median is {number(widest['median_defaulters'])}, against "
        f"{number(widest['median_survivors'])}."
    )


def correlations(table: pd.DataFrame, measure: str) -> str:
    if table[measure].isna().all():
        return "An input that never varies has no correlation."
    top = table.loc[table[measure].abs().idxmax()]
    return (
        f"On the {count(top['rows'], 'row')} with all inputs, the most correlated are "
        f"{phrase_of(top['variable_a'])} and {phrase_of(top['variable_b'])} ({fixed(top[measure], 2)}). "
        "Near 1 or −1, two inputs hold much the same information."
    )


def exits(table: pd.DataFrame, horizon_months: int) -> str:
    defaults = table[table["exit"] == "default"]
    firms = defaults["firms"].sum()
    within = f"within {count(horizon_months, 'month')}"
    rate = defaults["exits"].sum() / firms
    others = (table["exits"].sum() - defaults["exits"].sum()) / firms
    if not others:
        return f"On average {percent(rate)} of firms default {within}. The panel records no other kind of exit."
    return (
        f"On average {percent(rate)} of firms default {within}, and {percent(others)} leave for another reason. "
        "Those count as survivors."
    )
