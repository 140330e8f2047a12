"""Sentences on a rating's back-test, migration and stability.

Each table that is passed here holds one model. Its `period` is one year, or `all` for the years pooled.
"""

import numpy as np
import pandas as pd

from ...evaluation.ratings import ALL, AucFall, BacktestFaults, GradeCounts, backtest_faults, bulges
from ...words import as_subject, count, fixed, listing, named, p_clause, percent

WHERE_PDS_GO = "A rating's card on the Models page takes its one-year PDs, as a column or a master scale."


def finding(counts: GradeCounts, table: pd.DataFrame) -> str:
    """State the main result of a back-test. `table` has a row for each grade in one period, and a last row for the
    total.
    """
    model = counts.model
    grades = table.iloc[:-1].query("rows > 0")
    whole = table.iloc[-1]
    when = "" if whole["period"] == ALL else f" in {whole['period']}"
    if not counts.has_outcomes:
        in_use = f"{as_subject(model)} uses {count(len(grades), 'grade')}{when}"
        return f"{in_use}. No outcome within a year is known to test them on."
    if not whole["defaults"]:
        return f"None of the borrowers that {model} grades{when} defaulted within a year."
    if grades["mean_pd"].isna().all():
        return f"{as_subject(model)} has no one-year PD of its own to test. {_end_rates(grades)}{when}."
    faults = backtest_faults(table)
    if faults.mean_is_larger_fault:
        return _wrong_mean(model, whole, faults, when)
    red, amber, blue = (grades[grades["light"] == light] for light in ("red", "amber", "blue"))
    if len(red):
        worst = red.loc[(red["defaults"] - red["mean_pd"] * red["rows"]).idxmax()]
        if len(red) == 1:
            return f"{_grade_names(red, 'Grade')} of {model} is under-priced{when}: its PD is {_pd_and_rate(worst)}."
        under_priced = f"{_grade_names(red, 'Grade')} of {model} are under-priced{when}"
        return f"{under_priced}. In grade {worst['grade']} the PD is {_pd_and_rate(worst)}."
    with_pd = "" if grades["mean_pd"].notna().all() else " that has a PD"
    none = f"No grade of {model}{with_pd} is clearly under-priced{when}"
    if len(amber):
        return f"{none}, but defaults are high in {_grade_names(amber)}."
    if len(blue):
        return f"{none}, but the PD is too high in {_grade_names(blue)}."
    if counts.too_few_defaults:
        return f"{none}, but with defaults of only {count(counts.defaulting_firms, 'firm')} that proves little."
    return f"{none}."


def _wrong_mean(model: str, whole: pd.Series, faults: BacktestFaults, when: str) -> str:
    """State that the mean PD is too low or too high, and then name any red grades."""
    too_low = faults.mean_pd == "too_low"
    said = f"The mean PD of {model} is too {'low' if too_low else 'high'}{when}: it is {_pd_and_rate(whole)}."
    if not faults.red_grades:
        return said
    grades = named("grade", faults.red_grades)
    return f"{said} The PD is clearly too low in {grades}." if too_low else f"{said} Yet it is too low in {grades}."


def auc_fall(fall: AucFall) -> str:
    """State that a model's AUC has fallen significantly since development."""
    when = "" if fall.period == ALL else f" in {fall.period}"
    return (
        f"The AUC of {fall.model} has fallen by more than chance, from {fixed(fall.development_auc, 3)} at development "
        f"to {fixed(fall.auc, 3)}{when} on its own rows and grades."
    )


def _grade_names(grades: pd.DataFrame, noun: str = "grade") -> str:
    """Name the grades in these rows, as in "grades 7 and 8"."""
    return named(noun, grades["grade"])


def _pd_and_rate(row: pd.Series) -> str:
    """The words that follow "its PD is": the row's mean PD, and then its default rate."""
    tested = "" if not row["rows_without_pd"] else " of all its borrowers"
    return f"{percent(round(row['mean_pd'], 12))}, and {percent(row['default_rate'])}{tested} defaulted"


def _end_rates(grades: pd.DataFrame) -> str:
    """State the default rates of the safest and the riskiest grade, without a full stop."""
    ends = [f"{percent(row['default_rate'])} in grade {row['grade']}" for _, row in grades.iloc[[0, -1]].iterrows()]
    if len(grades) == 1:
        return f"The default rate is {ends[0]}"
    return f"The default rate is {ends[0]}, the safest with borrowers, and {ends[1]}"


def backtest(counts: GradeCounts, table: pd.DataFrame) -> str:
    """State the totals of one period's back-test, its amber grades, and any rows that have no PD."""
    grades, whole = table.iloc[:-1], table.iloc[-1]
    pooled = counts.cohorts_in(whole["period"]) > 1
    years = f" from {counts.periods[0]} to {counts.periods[-1]}" if pooled else ""
    said = count(whole["rows"], "borrower-year" if pooled else "borrower") + years
    if not counts.has_outcomes:
        return f"There are {said}."
    parts = [f"Of {said}, {whole['defaults']:,} defaulted, or {percent(whole['default_rate'])}"]
    parts[0] += "." if whole["rows_without_pd"] else f", against a mean PD of {percent(whole['mean_pd'])}."
    if len(amber := grades[grades["light"] == "amber"]):
        parts.append(f"Chance and bad years could explain the high defaults in {_grade_names(amber)}.")
    if counts.has_pds and len(lacking := grades[grades["rows_without_pd"] > 0]):
        without = count(whole["rows_without_pd"], "row")
        parts.append(f"The mean PD and its tests leave out {without} with no PD, in {_grade_names(lacking)}.")
    return " ".join(parts)


def scale(counts: GradeCounts) -> str:
    """Say whether the model is tested on its own grades or on grades of equal size."""
    if counts.are_own:
        return f"{as_subject(counts.model)} is tested on its own grades, and on all the rows that have one."
    return (
        f"{as_subject(counts.model)} has no grades of its own, so its rows of all periods together are cut into "
        f"{len(counts.grades)} equal ones. Here grade 1 is the safest."
    )


def prudence(counts: GradeCounts) -> str:
    """Warn that a book with few defaults proves little, and explain the prudent PD."""
    return (
        f"With defaults of only {count(counts.defaulting_firms, 'firm')}, default rates say little, and a green light "
        "proves little. The prudent PD is an upper bound for such a book."
    )


def migration(counts: GradeCounts, period: str) -> str:
    """State the shares of borrowers that defaulted, left, kept their grade or moved in the year after `period`."""
    moves = counts.moves[period]
    grades = len(counts.grades)
    start, end = np.indices((grades, grades))
    stayers = moves[:, :grades]
    defaults, left = moves[:, grades:].sum(axis=0) / moves.sum()
    of = f"{count(moves.sum(), 'borrower')} in {period}" if period != ALL else count(moves.sum(), "borrower-year")
    if counts.has_outcomes:
        gone = f"Of {of}, {_share(defaults)} defaulted within a year and {_share(left)} left without defaulting."
    else:
        gone = f"Of {of}, {_share(left)} have no grade a year later."
    if not stayers.any():
        return gone
    same, up, down, far = (
        _share(stayers[which].sum() / stayers.sum())
        for which in (end == start, end < start, end > start, np.abs(end - start) > 2)
    )
    jumps = f", and {far} moved by more than two grades" if grades > 3 else ""
    return f"{gone} Of the rest, {same} kept their grade, {up} were upgraded and {down} downgraded{jumps}."


def _share(share: float) -> str:
    return percent(share) if share else "none"


def off_diagonal(moves: pd.DataFrame) -> str:
    """Say whether any distant move between grades is clearly more common than a nearer one."""
    anomalies = bulges(moves)
    if anomalies.empty:
        return "Each share should be smaller than its neighbour nearer the diagonal, and none is clearly larger."
    cells = listing(f"{row.grade} to {row.next_grade}" for row in anomalies.itertuples())
    return f"Each share should be smaller than its neighbour nearer the diagonal, but is clearly larger at {cells}."


def discrimination(row: pd.Series, development: float | None) -> str:
    """State the rating's AUC in one period, and compare it with the AUC at `development` if that is known."""
    when = "" if row["period"] == ALL else f" in {row['period']}"
    if pd.isna(row["auc"]):
        return f"There is no AUC{when}, as that needs both defaults and survivors."
    said = f"On the model's own rows, and by grade alone, the AUC is {fixed(row['auc'], 3)}{when}"
    if development is None:
        return f"{said}. A test for a fall needs the AUC at development."
    said += f", against {fixed(development, 3)} at development"
    if row["auc"] >= development:
        return f"{said}, so it has not fallen."
    if pd.isna(row["auc_fell"]):
        return f"{said}. With {count(row['defaults'], 'default')} on these grades, the fall cannot be judged."
    judged = "It has fallen" if row["auc_fell"] else "Chance could explain that fall"
    return f"{said}. {judged} ({p_clause(row['p_auc_fall'])})."


def concentration(table: pd.DataFrame) -> str:
    """Name the grades with the most borrowers and the most exposure. `table` is one period's back-test."""
    grades, whole = table.iloc[:-1], table.iloc[-1]
    fullest = grades.loc[grades["rows"].idxmax()]
    said = f"The largest grade, {fullest['grade']}, holds {percent(fullest['rows'] / whole['rows'])} of the borrowers"
    if not whole["exposure"] > 0:
        return f"{said}."
    largest = grades.loc[grades["exposure"].idxmax()]
    share = percent(largest["exposure"] / whole["exposure"])
    if largest["grade"] == fullest["grade"]:
        return f"{said}, and the most exposure, {share}."
    return f"{said}, and grade {largest['grade']} has the most exposure, {share}."


def stability(index: pd.DataFrame) -> str:
    """Say whether the distribution over grades has shifted, from a table of population stability indices by period."""
    shifts = index[index["light"] != "green"]
    last = index.iloc[-1]
    if len(shifts):
        worst = shifts.loc[shifts["psi"].idxmax()]
        said = (
            f"The mix of grades shifted in {listing(shifts['period'])}, by an index of up to {fixed(worst['psi'], 2)}."
        )
    else:
        said = "From one period to the next, the mix of grades shows no shift that is both large and significant."
    if last["light_since_first"] != "green":
        drift = fixed(last["psi_since_first"], 2)
        return f"{said} By {last['period']} it has drifted from the first period's, by an index of {drift}."
    if len(drifts := index[index["light_since_first"] != "green"]):
        return f"{said} It was far from the first period's in {listing(drifts['period'])}, but is no longer."
    return f"{said} It shows no drift since the first period."
