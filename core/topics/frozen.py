"""The tables, sentences and sections about a frozen model and a scored file. They belong to no study's run."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from .. import words
from ..evaluation.watchlist import FirmRecord
from ..exhibits.blocks import Beside, Blocks, Caution, Chart, Details, Items, KeyFigure, KeyFigures, Note
from ..exhibits.formats import COUNT, FILE_MONEY, NUMBER, YES_NO, Format, Style, decimals, percent
from ..exhibits.look import BAD, GOOD, NEUTRAL, SEQUENTIAL, Figure, category_axis, figure, short_label, variable_tick
from ..exhibits.tables import Tables, filled_columns
from ..freezing.applicant import ScoredApplicant
from ..freezing.model import FrozenModel
from ..freezing.scoring import REASONS, ScoredFile
from ..models.catalogue import kind_of
from ..models.scorecard.model import POINTS_PER_LOG_ODDS
from ..study.pipeline import Pipeline
from ..study.steps import freezing
from .topic import Page, Topic

_CROWDED_GRADE = 0.5
"""A grade that holds more than this share of the borrowers draws a warning."""
_MAX_INPUTS_CHARTED = 15
_SHORTEST_STABILITY_AXIS = 0.25
"""The axis reaches at least the usual red limit, so that a negligible shift does not look large."""
_LIGHT_COLOURS = {"green": "#4F9D69", "amber": "#E69F00", "red": BAD}
_REASON_COLUMNS = [f"reason_{rank}" for rank in range(1, REASONS + 1)]
_REASON_HELP = "An input that raises the risk, against its typical value at development. The first raises it most."

TABLES = Tables(grade=Format("Grade"), exposure=Format("Exposure", FILE_MONEY))
SCORED = TABLES.add(
    "scored",
    "The PD, the grade and the reasons of each row",
    None,
    "firm period grade",
    row=Format("Row", COUNT, "The position in the file, from 0."),
    pd=Format("PD", percent(2), "The probability of default within the model's horizon, after its level and floor."),
    points=Format("Points", decimals(1), "A scorecard's points. More points are safer."),
    **{column: Format(f"Reason {rank}", help=_REASON_HELP) for rank, column in enumerate(_REASON_COLUMNS, 1)},
    not_scored=Format("Why it is not scored"),
)
INPUT_STABILITY = TABLES.add(
    "input_stability",
    "How far each input has moved since development",
    None,
    factor=Format("Name in the model"),
    psi=Format("Stability index", decimals(3), "The population stability index of the latest period."),
    light=Format("Light", help="It is green wherever chance alone could explain the index."),
    share_blank=Format("Blank", percent(1)),
    share_blank_development=Format("Blank at development", percent(1)),
    psi_chance=Format("Index by chance", decimals(3), "Without any shift, the index is under this 19 times in 20."),
    label=Format("Input"),
)
CHECKS = TABLES.add(
    "checks",
    "Findings about the scored file",
    None,
    "rows",
    check=Format("Check"),
    column=Format("Column"),
    message=Format("Finding"),
    serious=Format("Serious", YES_NO),
)
GRADE_DISTRIBUTION = TABLES.add(
    "grade_distribution",
    "The latest period's borrowers by new grade",
    None,
    "grade exposure",
    grade_pd=Format("PD of the grade", percent(2)),
    upper_limit=Format("Highest PD", percent(2), "A PD on the limit is still in this grade."),
    rows=Format("Borrowers", COUNT),
    share=Format("Share of borrowers", percent(1)),
    share_of_exposure=Format("Share of exposure", percent(1)),
    mean_pd=Format("Mean PD", percent(2)),
)
GRADE_CHANGES = TABLES.add(
    "grade_changes",
    "The latest period's borrowers by old grade and new grade",
    None,
    "exposure",
    old_grade=Format("Old grade"),
    new_grade=Format("New grade"),
    rows=Format("Borrowers", COUNT),
)
MOVE = TABLES.add(
    "move",
    "One firm's move since the last period, by input",
    None,
    term=Format("Input"),
    contribution=Format("Move", NUMBER, "The effect of this input's change on the score. Positive is towards default."),
    points=Format("Change in points", decimals(1), "More points are safer."),
)

TOPIC = Topic("score", "Scoring new borrowers", Tables(), None, page=Page("score", "calculate", "Use"))


def scoring_tables(result: ScoredFile) -> dict[str, pd.DataFrame]:
    """Return the tables that a scoring writes, by name."""
    findings = [(found.check, found.column, found.rows, found.message, found.serious) for found in result.findings]
    checks = pd.DataFrame(findings, columns=["check", "column", "rows", "message", "serious"])
    return {SCORED.name: result.scored, INPUT_STABILITY.name: result.stability, CHECKS.name: checks}


def with_labelled_reasons(model: FrozenModel, scored: pd.DataFrame) -> pd.DataFrame:
    """Return the table `scored` for a reader, with each reason as its input's label and not its name."""
    return scored.assign(**{column: scored[column].map(model.label_of, "ignore") for column in _REASON_COLUMNS})


def model_summary(model: FrozenModel) -> str:
    """Say what the model is, what it learnt from, how it did out of sample, and what its level and scale are."""
    development, spec = model.development, model.spec
    kind = "" if spec.name == kind_of(spec).name else f" ({kind_of(spec).name})"
    periods = ""
    if development.last_period is not None:
        periods = f" from {development.first_period} to {development.last_period}"
    sentences = [
        f'"{spec.name}"{kind} gives the probability of default within {words.span(model.horizon_months)}.',
        f"It rests on {words.count(development.rows, 'row')}{periods}, with "
        f"{words.count(development.defaults, 'default')}.",
    ]
    if development.simulated:
        sentences.append("Those data are simulated, so it must not be used on real borrowers.")
    if development.auc is None:
        sentences.append("It has not been tested out of sample.")
    else:
        sentences.append(
            f"Its out-of-sample AUC was {words.fixed(development.auc, 3)}, on "
            f"{words.count(development.tested_defaults, 'default')}."
        )
    if model.target_rate is not None:
        sentences.append(f"Its level is set to a long-run default rate of {words.exact_percent(model.target_rate)}.")
    elif not development.oversampled:
        sentences.append(
            f"Its mean PD on those rows is {words.percent(development.mean_pd)}, and their default rate is "
            f"{words.percent(development.defaults / max(development.rows, 1))}."
        )
    sentences.append(
        f"Its floor is {words.exact_percent(model.pd_floor)}, and it has {len(model.scale.labels)} grades."
    )
    return " ".join(sentences)


def scoring_summary(model: FrozenModel, result: ScoredFile) -> str:
    """Say how many rows were scored, what their mean PD is, and which inputs have drifted."""
    pds = result.scored["pd"].dropna()
    sentences = [f'"{model.spec.name}" scored {len(pds):,} of {words.count(len(result.scored), "row")}.']
    if len(pds):
        sentences.append(f"Their mean PD within {words.span(model.horizon_months)} is {words.percent(pds.mean())}.")
    if model.development.simulated:
        sentences.append("The model was frozen on simulated data.")
    stability = result.stability
    shifted = stability["label"][stability["light"] != "green"]
    where = f"In {result.latest_period}" if result.latest_period else "In this file"
    if len(shifted):
        sentences.append(f"{where}, there is a shift since development in {words.listing(shifted)}.")
    else:
        sentences.append(f"{where}, no input shows a clear shift since development.")
    return " ".join(sentences)


def before_freezing(pipeline: Pipeline, name: str) -> Blocks:
    """Show how the latest period's borrowers would be graded by the model, if it were frozen now."""
    model = freezing.freeze(pipeline, name)
    yield from map(Caution, model.development.warnings)
    yield model_summary(model)
    table = freezing.grade_distribution(pipeline, name)
    fullest = table.loc[table["share"].idxmax()]
    if fullest["share"] > _CROWDED_GRADE and fullest["grade"] != freezing.NO_GRADE:
        yield Caution(
            f"Grade {fullest['grade']} would hold {words.percent(fullest['share'], 0)} of the borrowers, and so would "
            "not tell them apart. Consider a scale with more grades around its PD."
        )
    shares = {"Borrowers": table["share"]}
    if table["share_of_exposure"].notna().any():
        shares["Exposure"] = table["share_of_exposure"]
    chart = Chart("grade_distribution", _share_bars(list(table["grade"]), shares, "New grade, from the safest"))
    columns = filled_columns(table, ["grade", "grade_pd", "upper_limit", "rows", "share", "share_of_exposure"])
    panel = pipeline.panel()
    if panel.has_periods:
        yield f"This is how it grades the borrowers of {panel.calendar.label(panel.period.max())}, the latest period."
    yield Beside([chart], [GRADE_DISTRIBUTION.show(table, columns)], (4, 5))
    if (table["grade"] == freezing.NO_GRADE).any():
        yield Note(f"The borrowers under {freezing.NO_GRADE} lack an input that the model needs, and get no grade.")


def grade_changes(pipeline: Pipeline, name: str, measure: str) -> Blocks:
    """Show the old grades against the new ones. `measure` is `rows` or `exposure`."""
    changes = freezing.grade_changes(pipeline, name)
    old, new = (list(dict.fromkeys(changes[column])) for column in ("old_grade", "new_grade"))
    graded = changes[(changes["old_grade"] != freezing.NO_GRADE) & (changes["new_grade"] != freezing.NO_GRADE)]
    # The ten standard grades may share their names with an old rating, and still mean something else.
    is_standard = pipeline.study.freeze.grades is None and freezing.scale_in_use(pipeline) is None
    is_same_scale = not is_standard and set(graded["old_grade"]) <= set(graded["new_grade"])
    if is_same_scale and graded[measure].sum() > 0:
        place = {grade: position for position, grade in enumerate(new)}
        notches = graded["new_grade"].map(place) - graded["old_grade"].map(place)
        same, better, worse = (
            words.percent(graded[measure][moved].sum() / graded[measure].sum(), 0)
            for moved in (notches == 0, notches < 0, notches > 0)
        )
        whole = "borrowers" if measure == "rows" else "exposure"
        yield f"Of the {whole} with both grades, {same} would stay, {better} be upgraded and {worse} be downgraded."
    cells = changes.pivot(index="old_grade", columns="new_grade", values=measure).reindex(index=old, columns=new)
    amounts = cells.fillna(0).to_numpy(dtype=float)
    write = words.money if measure == "exposure" else "{:,.0f}".format
    heatmap = go.Heatmap(
        z=amounts,
        text=[[write(amount) if amount else "" for amount in row] for row in amounts],
        texttemplate="%{text}",
        hoverinfo="text",
        colorscale=SEQUENTIAL,
        showscale=False,
        xgap=1,
        ygap=1,
    )
    axes = category_axis("x", list(map(short_label, new)))
    axes |= category_axis("y", list(map(short_label, old)), autorange="reversed")
    yield Chart("grade_changes", figure([heatmap], "New grade", "Old grade", 110 + 24 * len(old), **axes))
    if measure == "exposure":
        study = pipeline.study
        yield Note(f"Amounts are in {words.money_unit(study.data.money_unit, study.report.currency)}.")
    yield Details("The same as a table", [GRADE_CHANGES.show(changes, filled_columns(changes, changes.columns))])


def scored_file(model: FrozenModel, result: ScoredFile) -> Blocks:
    """Show the grades of a scored file, and each row's PD and reasons."""
    scored = with_labelled_reasons(model, result.scored)
    grades = scored["grade"].value_counts(normalize=True, sort=False)
    if scored["grade"].notna().any():
        shares = {"Rows with a PD": grades}
        yield Chart("scored_grades", _share_bars(list(grades.index), shares, "Grade, from the safest", height=220))
    shown = filled_columns(scored, scored.columns.drop("row"))
    yield SCORED.show(scored, shown)


def drift(model: FrozenModel, result: ScoredFile) -> Blocks:
    """Show each input's stability index, and its share of blanks."""
    table = result.stability.sort_values("psi", ascending=False, kind="stable")
    shown = table.head(_MAX_INPUTS_CHARTED)
    bars = go.Bar(
        x=shown["psi"],
        y=list(range(len(shown))),
        orientation="h",
        marker_color=[_LIGHT_COLOURS[light] for light in shown["light"]],
        text=[f"{row.psi:.3f}, {row.light}" for row in shown.itertuples()],
        textposition="auto",
        hoverinfo="text",
    )
    axis = category_axis("y", list(map(variable_tick, shown["label"])), autorange="reversed")
    axis["xaxis_range"] = [0, 1.05 * max(shown["psi"].max(), _SHORTEST_STABILITY_AXIS)]
    chart = figure([bars], "Population stability index", height=100 + 30 * len(shown), **axis)
    columns = ["label", "psi", "light", "share_blank", "share_blank_development"]
    yield Chart("input_stability", chart)
    yield INPUT_STABILITY.show(table, columns)
    yield Note(
        "The index compares the file's latest period with the development rows. "
        "A light stays green wherever chance alone could explain the index, as it can in a small file."
    )


def input_shift(model: FrozenModel, result: ScoredFile, name: str) -> Blocks:
    """Show one input's distribution at development and in the scored file."""
    profile, counts = model.profiles[name], result.counts[name]
    if profile.categories is not None:
        bins = [*profile.categories, "(never seen)", "(blank)"]
    elif len(profile.deciles):
        limits = list(map(words.number, profile.deciles))
        bins = [*(f"up to {limit}" for limit in limits), f"over {limits[-1]}", "(blank)"]
    else:
        bins = ["Any value", "(blank)"]
    shares = {"This file": counts / counts.sum(), "Development": profile.counts / profile.counts.sum()}
    yield Chart("input_shift", _share_bars(bins, shares, variable_tick(profile.label)))


def applicant(model: FrozenModel, result: ScoredApplicant) -> Blocks:
    """Show any warnings about a typed applicant, and then the PD, the grade and the reasons."""
    yield from (Caution(finding.message) for finding in result.findings)
    blanks = words.listing(result.blank_inputs)
    if result.grade is None:
        reason = f"The figures do not give {blanks}" if result.blank_inputs else result.not_scored
        yield f"There is no PD yet. {reason}."
        return
    if result.blank_inputs:
        yield Caution(f"The figures do not give {blanks}. The model scores a blank there, so the PD may change.")
    horizon = f"Within {words.span(model.horizon_months)}"
    if result.pd == model.pd_floor:
        horizon += ", at the floor"
    place = f"{model.scale.labels.index(result.grade) + 1} of {len(model.scale.labels)}, from the safest"
    key_figures = [KeyFigure("PD", words.percent(result.pd, 2), horizon), KeyFigure("Grade", result.grade, place)]
    if model.scorecard is not None:
        key_figures.append(KeyFigure("Points", words.fixed(result.points, 1), "More are safer"))
    yield KeyFigures(key_figures)
    if result.reasons:
        yield "These inputs raise the risk most, against the typical borrower at development:"
        yield Items(result.reasons)
    elif len(result.drivers):
        yield "No input makes this applicant riskier than the typical borrower at development."
    if len(result.drivers):
        largest = result.drivers["contribution"].abs().nlargest(_MAX_INPUTS_CHARTED).index.sort_values()
        yield Chart("applicant", _contribution_bars(result.drivers.loc[largest], "Contribution to the score"))


def move(pipeline: Pipeline, firm: FirmRecord, period: str | None, model: str) -> Blocks:
    """Show the firm's move under `model` since the last period in which it had a score, split by input."""
    now = firm.latest(period)["period"].iloc[0]
    periods = list(firm.table["period"][firm.table["model"] == model])
    if now not in periods[1:]:
        return
    before = periods[periods.index(now) - 1]
    table = freezing.move(pipeline, model, firm.rows[before], firm.rows[now])
    if table["contribution"].isna().all():
        return
    largest = table.iloc[0]
    if largest["contribution"] == 0:
        yield f"Since {before}, no change in this firm's inputs has moved its score under {model}."
        return
    direction = "raised" if largest["contribution"] > 0 else "lowered"
    yield (
        f"Since {before}, the largest move under {model} came from {largest['term']}, which went from "
        f"{_number_or_text(largest['before'])} to {_number_or_text(largest['now'])} and {direction} the risk."
    )
    formats = {"before": Format(before, _NUMBER_OR_TEXT), "now": Format(now, _NUMBER_OR_TEXT)}
    note = "Both periods are scored with the same fit, so a refit plays no part. "
    if pipeline.scores(model).kind == "scorecard":
        table = table.assign(points=-POINTS_PER_LOG_ODDS * table["contribution"])
        note += f"The parts add up exactly to the change of {words.fixed(table['points'].sum(), 1)} points."
    else:
        note += "Each part is the effect of that input's change alone, so the parts need not add up to the whole move."
    has_changed = (table["before"] != table["now"]) & table["now"].notna()
    if (has_changed & (table["contribution"] == 0)).any():
        note += " A change has no effect where the model is flat, such as beyond an input's clipping limit."
    columns = ["term", "before", "now", "points" if "points" in table else "contribution"]
    chart = Chart("move", _contribution_bars(table.head(_MAX_INPUTS_CHARTED), f"Move since {before}"))
    yield Beside([chart], [MOVE.show(table, columns, formats=formats)])
    yield Note(note)


def _contribution_bars(table: pd.DataFrame, title: str) -> Figure:
    """Draw each `term`'s `contribution`, which is positive towards default."""
    bars = go.Bar(
        x=table["contribution"],
        y=list(range(len(table))),
        orientation="h",
        marker_color=[BAD if contribution > 0 else GOOD for contribution in table["contribution"]],
        hovertemplate="%{x:.3f}<extra></extra>",
    )
    axis = category_axis("y", list(map(variable_tick, table["term"])), autorange="reversed")
    x_title = f"← safer    {title}    riskier →"
    return figure([bars], x_title, height=100 + 28 * len(table), xaxis_zerolinecolor=NEUTRAL, **axis)


def _share_bars(labels: list[str], shares: Mapping[str, Any], x_title: str, height: int = 320) -> Figure:
    """Draw one or two series of shares side by side, over these labels."""
    bars = [
        go.Bar(y=list(values), name=name, marker_color=colour, hovertemplate="%{y:.1%}")
        for (name, values), colour in zip(shares.items(), (GOOD, NEUTRAL), strict=False)
    ]
    axis = category_axis("x", list(map(short_label, labels)))
    return figure(bars, x_title, "Share", height, yaxis_tickformat=".0%", **axis)


def _number_or_text(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "a blank" if pd.isna(value) else words.number(value)


_NUMBER_OR_TEXT = Style(_number_or_text, None)
