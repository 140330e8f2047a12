"""Sentences that report the watchlist and one firm's history."""

import math

import pandas as pd

from ...evaluation.watchlist import FirmRecord, Pds, Watchlist
from ...words import count, listing, number, percent, shortened

_HALF = 0.5


def finding(watchlist: Watchlist) -> str:
    table = watchlist.table
    model_name = watchlist.ranking_model
    firms = count(table["rank"].count(), "firm") + (f" in {watchlist.period}" if watchlist.period else "")
    under = f"under {model_name}" if model_name else f"across the {count(len(watchlist.models), 'model')}"
    tied = int((table["rank"] == 1).sum())
    if tied > 1 and model_name in watchlist.rated:
        grade = table[f"{model_name}.grade"].iloc[0]
        return f"Of {firms}, {tied:,} are in grade {grade} of {model_name}, and none is worse."
    if tied > 1:
        return f"Of {firms}, {tied:,} share the riskiest rank {under}."
    chance = table[f"{model_name}.pd"].iloc[0] if model_name else math.nan
    with_pd = "" if math.isnan(chance) else f", with a PD of {_share(chance)}"
    said = f"{_named(table['firm'].iloc[0])} is the riskiest of {firms} {under}{with_pd}."
    return said + _default_on_file(table["default_on_file"].iloc[0])


def _default_on_file(when: str | None) -> str:
    return "" if pd.isna(when) else f" Its default is already on file ({when})."


def top(watchlist: Watchlist, most: int) -> str:
    """State the share of exposure and of later defaults in the `most` riskiest firms, including ties. May be empty."""
    table = watchlist.table
    riskiest = table[(table["rank"] <= most).fillna(False)]
    parts = []
    if "exposure" in table and table["exposure"].sum() > 0:
        parts.append(f"hold {percent(riskiest['exposure'].sum() / table['exposure'].sum())} of the exposure")
    if defaults := int(table["outcome"].sum()):
        parts.append(f"account for {riskiest['outcome'].sum():,} of {count(defaults, 'default')} that followed")
    if not parts or not 1 < len(riskiest) < len(table):
        return ""
    if len(riskiest) > most:
        return f"The {most:,} riskiest firms and those that tie with them, {len(riskiest):,} in all, {listing(parts)}."
    return f"The {len(riskiest):,} riskiest firms {listing(parts)}."


def already_defaulted(watchlist: Watchlist) -> str:
    """How many firms have a default on file although their outcome is not yet known, or an empty string."""
    table = watchlist.table
    defaulted = table.loc[table["default_on_file"].notna() & table["outcome"].isna(), "firm"]
    if defaulted.empty:
        return ""
    return (
        f"The data already record a default for {len(defaulted):,} of these {count(len(table), 'firm')}, "
        f"although the horizon has not ended: {listing(defaulted, most=5)}."
    )


def sources(watchlist: Watchlist, pds: Pds) -> str:
    """Where each model's PD comes from, so that a reader knows why they differ."""
    scored = [name for name in watchlist.models if watchlist.table[f"{name}.pd"].notna().any()]
    own = [name for name in scored if pds[name].source == "own"]
    groups = {
        "These models give their own PDs, which may be far off (see Calibration)": own,
        "These have PDs estimated from earlier defaults": [name for name in scored if name not in own],
        "No PD, as there are too few earlier defaults": [name for name in watchlist.models if name not in scored],
        "Fitted in sample, with hindsight": [name for name in scored if pds[name].in_sample],
    }
    meaning = f"A PD is the chance of default within {count(pds[scored[0]].months, 'month')}. " if scored else ""
    return meaning + " ".join(f"{how}: {listing(names)}." for how, names in groups.items() if names)


def moves(watchlist: Watchlist) -> str:
    move = watchlist.table["move"]
    if move.isna().all():
        return "No firm here has a rank in the period before, so there are no moves to show."
    if not (move > 0).any():
        return "No firm has moved towards default since the period before."
    firm = watchlist.table.loc[move.idxmax()]
    model_name = watchlist.ranking_model
    under = f"under {model_name}" if model_name else "on the models' average"
    said = f"{_named(firm['firm'])} worsened most {under}"
    before, now = firm.get(f"{model_name}.previous_grade"), firm.get(f"{model_name}.grade")
    if before != now:
        said += f", from grade {before} to {now}"
    if alike := int((move == move.max()).sum()) - 1:
        said += f", and {count(alike, 'other firm')} as much"
    return (
        f"{said}. It was riskier than {_share(firm['previous_percentile'])} of firms in the period before, and is now "
        f"riskier than {_share(firm['percentile'])}."
    )


def disagreements(watchlist: Watchlist) -> str:
    gap = watchlist.table["disagreement"]
    if gap.isna().all():
        return "No firm here is scored by two models, so there is nothing to disagree about."
    if not (gap > 0).any():
        return "The models put these firms in the same order."
    firm = watchlist.table.loc[gap.idxmax()]
    high, low = (_share(firm[f"{firm[side]}.percentile"]) for side in ("most_worried", "least_worried"))
    return (
        f"The models differ most on {_named(firm['firm'], 'firm')}. {firm['most_worried']} finds it riskier than "
        f"{high} of firms, and {firm['least_worried']} riskier than only {low}. The models are more than 50 "
        f"percentile points apart on {(gap > _HALF).sum():,} of {count(gap.count(), 'firm')}."
    )


def outcome_of_disagreements(disputed: pd.DataFrame) -> str:
    """State how many of the listed firms defaulted, and which models had ranked those firms the riskiest."""
    known = int(disputed["outcome"].count())
    if not known:
        return "The outcomes of this period are not known yet. Choose an earlier period to see which model was right."
    listed = f"Of the {count(len(disputed), 'firm')} listed"
    if known < len(disputed):
        listed = f"Of the {count(known, 'listed firm')} whose outcome is known"
    defaulted = disputed[disputed["outcome"].fillna(0) == 1]
    if defaulted.empty:
        return f"{listed}, none defaulted within the horizon."
    warned = defaulted["most_worried"].value_counts()
    models = listing(f"{model} for {firms:,}" for model, firms in warned[warned > 0].items())
    return (
        f"{listed}, {len(defaulted):,} defaulted within the horizon. The model that ranked the firm riskiest was "
        f"{models}. One period's list is no test of a model: the swap sets on the Lending page count all periods."
    )


def standing(history: FirmRecord, rows: pd.DataFrame, dated: bool) -> str:
    """State where the models rank one firm. `rows` holds its history for one period, with a row for each model."""
    riskiest = rows.loc[rows["percentile"].idxmax()]
    safest = rows.loc[rows["percentile"].idxmin()]
    subject = _named(history.firm)
    if dated:
        subject = f"In {riskiest['period']}, {_named(history.firm, 'firm')}"
    said = f"{subject} is {_place(riskiest)} under {riskiest['model']}."
    if riskiest["rank"] != safest["rank"]:
        said += f" {safest['model']} is the most favourable, and ranks it {_place(safest)}."
    grades = listing(f"{row.grade} under {row.model}" for row in rows.dropna(subset="grade").itertuples())
    if grades:
        said += f" Its grade is {grades}."
    if rows["outcome"].sum() > 0:
        return f"{said} It then defaulted."
    return said + _default_on_file(riskiest["default_on_file"])


def _place(row: pd.Series) -> str:
    """A firm's rank in words, such as `the 3rd riskiest of 1,067 firms`."""
    rank = int(row["rank"])
    firms = count(row["firms"], "firm")
    if rank == 1:
        return f"the riskiest of {firms}"
    suffix = {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    if rank % 100 in (11, 12, 13):
        suffix = "th"
    return f"the {rank:,}{suffix} riskiest of {firms}"


def curves(table: pd.DataFrame, dated: bool) -> str:
    """Explain the table of one firm's PD curves, and say from which year a curve is extrapolated."""
    start = f" of {table['period'].iloc[0]}" if dated else ""
    said = f"The cumulative PD within each number of years{start}. Other exits do not count as defaults."
    carried = [f"from year {year} for {listing(rows['model'])}" for year, rows in table.groupby("carried_from")]
    if not carried:
        return said
    return f"{said} As there are too few earlier defaults, each year repeats the one before {'; '.join(carried)}."


def drivers(table: pd.DataFrame, model: str) -> str:
    if table["contribution"].isna().all():
        return f"The score under {model} cannot be split into the parts of its inputs, so it does not say why."
    pushing = table[table["contribution"] > 0]
    if pushing.empty:
        return f"Under {model}, none of this firm's inputs makes it riskier than the typical firm."
    top = pushing.iloc[0]
    return (
        f"Under {model}, what counts most against this firm is {top['term']}: "
        f"{number(top['value'])}, where {number(top['typical'])} is typical."
    )


def _named(firm: str, noun: str = "Firm") -> str:
    """A firm's name for a sentence. A very long name is shortened, and an id that is a number is put after `noun`."""
    return f"{noun} {firm}" if firm.isdigit() else shortened(firm, 100)


def _share(share: float) -> str:
    """Write a share as a percentage, with "under" and "over" in place of the signs < and >."""
    written = percent(share)
    return {"< 0.01%": "under 0.01%", "> 99.9%": "over 99.9%"}.get(written, written)
