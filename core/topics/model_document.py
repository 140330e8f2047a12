"""The chapters of `model.html`, which documents a frozen model. They need nothing but the model's own file."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .. import words
from ..exhibits.blocks import Block, Blocks, Caution, Chart, Excerpt, Facts, Items, Lead, Note
from ..exhibits.formats import NUMBER, Format, Style, decimals, percent
from ..exhibits.look import GOOD, figure, variable_tick
from ..freezing.model import FrozenModel
from ..freezing.submodels import Submodel
from ..models.boosting.variables import VARIABLES, label_of_input
from ..models.catalogue import kind_of
from ..models.hazard.model import HazardModel
from ..models.scorecard.model import ANCHOR_ODDS, ANCHOR_POINTS, POINTS_TO_DOUBLE, NumericFactor, Scorecard
from ..panel.fields import FIELDS, label_of, phrase_of
from ..panel.ratios import DERIVATIONS
from .frozen import model_summary

_IN_FULL = Style(lambda value: f"{value:.10g}", "General")
"""The style of a parameter, which has enough digits to rebuild the model."""
_EXACT_SHARE = Style(words.exact_percent, "0.0000%")
_VALIDATION = {
    "walk_forward": "Walk-forward: each period was scored by a fit on earlier periods only.",
    "cross_validation": "Cross-validation: each row was scored by a fit on other firms.",
    "in_sample": "None: the model was scored on the rows that it learnt from.",
    "not_fitted": "The score has no fitted parameters, so it was tested on every row with a known outcome.",
}
_BUILT_VARIABLES = {
    "over_assets": "{}, divided by total assets.",
    "log": "{}: the natural log of the amount in whole currency units.",
    "growth": "{}, divided by its value a year earlier, minus 1.",
    "change": "{}, minus its value a year earlier.",
}
_LINKS = {"logit": "1 / (1 + exp(−index))", "probit": "Φ(index)", "cloglog": "1 − exp(−exp(index))"}


def chapters(model: FrozenModel) -> list[tuple[str, list[Block]]]:
    """Return the heading and the blocks of each chapter."""
    contents = [("Summary", _summary(model)), ("Inputs", _inputs(model)), ("The model", _submodel(model.parts[-1]))]
    contents += [(f"Built on: {submodel.spec.name}", _submodel(submodel)) for submodel in model.parts[:-1]]
    for name, earlier in model.earlier_models.items():
        contents.append((f"Built on: {name}", iter([model_summary(earlier), Note("model.json holds it in full.")])))
    contents += [
        ("From the score to the PD and the grade", _scale(model)),
        ("Development data", _development(model)),
        ("Out-of-sample results", _results(model)),
        ("Limits", _limits(model)),
    ]
    return [(heading, list(blocks)) for heading, blocks in contents]


def definition_of(model: FrozenModel, name: str) -> str:
    """Say what one of the model's inputs is, and in which unit."""
    settings = model.sources.settings
    if name in model.earlier_models or any(name == submodel.spec.name for submodel in model.parts[:-1]):
        return f'The score of the model "{name}".'
    if name in settings.formulas:
        return f"The formula {settings.formulas[name]}"
    if name in settings.ratios:
        ratio = settings.ratios[name]
        return f"{label_of(ratio.numerator)}, divided by {label_of(ratio.denominator)}."
    if name in model.sources.own_columns:
        return f'The column "{name}", as it is in the file.'
    if name in FIELDS:
        return f"{_origin_of_field(model, name)} {FIELDS[name].help}".strip()
    field, _, operation = name.partition(":")
    if name in VARIABLES and operation in _BUILT_VARIABLES:
        return _BUILT_VARIABLES[operation].format(label_of(field))
    return "It is computed as the model's formula says."


def _origin_of_field(model: FrozenModel, name: str) -> str:
    """Say which column holds a field or a ratio, or else what it is computed from."""
    columns = model.sources.settings.columns
    if name in columns:
        return f'The column "{columns[name]}".'
    derivations = [derivation for derivation in DERIVATIONS.get(name, ()) if derivation.needs]
    from_columns = [derivation for derivation in derivations if columns.keys() >= set(derivation.needs)]
    # The model does not record which of several derivations was used, so one is named only if there is no doubt.
    possible = from_columns or DERIVATIONS.get(name, ())
    if len(possible) != 1 or not possible[0].needs:
        return f"{label_of(name)}."
    return f"{label_of(name)}, computed from {words.listing(map(phrase_of, possible[0].needs))}."


def _table(name: str, rows: list[tuple[object, ...]], *formats: Format) -> Excerpt:
    frame = pd.DataFrame(rows, columns=[str(position) for position in range(len(formats))])
    return Excerpt(name, frame, dict(zip(frame.columns, formats, strict=True)))


def _summary(model: FrozenModel) -> Blocks:
    yield model_summary(model)
    yield from map(Caution, model.development.warnings)


def _inputs(model: FrozenModel) -> Blocks:
    rows: list[tuple[object, ...]] = []
    for name, profile in model.profiles.items():
        typical = words.number(profile.typical) if isinstance(profile.typical, float) else profile.typical
        rows.append(
            (profile.label, name, definition_of(model, name), typical, profile.counts[-1] / profile.counts.sum())
        )
    headings = map(Format, ("Input", "Name in the model", "Definition", "Typical"))
    yield _table("inputs", rows, *headings, Format("Blank", percent(1)))
    yield Note("The typical value is the median or the commonest category of the development rows.")

    settings = model.sources.settings
    yield f"The inputs came from these columns. Amounts are in {words.money_unit(settings.data.money_unit)}."
    sources = [(label_of(field), f'The column "{column}"') for field, column in settings.columns.items()]
    sources += [(label_of(field), f"The constant {value:g}") for field, value in settings.constants.items()]
    sources += [(label_of(field), f"Its cells count in units of {unit:g}") for field, unit in settings.units.items()]
    sources += [(name, f"The formula {text}") for name, text in settings.formulas.items()]
    sources += [(name, "A column of that name") for name in model.sources.own_columns if name not in settings.formulas]
    yield Facts(sources)
    if model.sources.stand_ins:
        yield Items(model.sources.stand_ins)


def _submodel(submodel: Submodel) -> Blocks:
    kind = kind_of(submodel.spec)
    yield f"{kind.name}. {kind.formula}"
    yield Note(f"Source: {kind.source}. {kind.note}")
    if isinstance(submodel.fitted, Scorecard):
        yield from _scorecard(submodel.fitted)
    elif isinstance(submodel.fitted, HazardModel):
        yield from _regression(submodel.fitted)
    elif submodel.fitted is not None and (weights := submodel.fitted.weights()) is not None:
        rows = list(weights[["term", "estimate"]].itertuples(index=False, name=None))
        yield _table("importances", rows, Format("Variable"), Format("Importance", NUMBER))
        yield Note("The trees are too many to print. model.json holds every split and every leaf.")
    if submodel.limits:
        yield "Each input is first clipped to its limits in the last development period."
        rows = [(label_of(name), *limits) for name, limits in submodel.limits.items()]
        yield _table("limits", rows, Format("Input"), Format("Lowest", _IN_FULL), Format("Highest", _IN_FULL))
    if submodel.rating is not None:
        yield f"Each grade counts as a number, and a higher number is {submodel.rating.higher_is}."
        rows = [*sorted(submodel.rating.scores.items(), key=lambda grade: grade[1])]
        yield _table("rating", rows, Format("Grade"), Format("Number", _IN_FULL))
    options = [(key, _option(value)) for key, value in submodel.options.items() if value not in ([], {})]
    yield "These were its options in the study."
    yield Facts(options)


def _option(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {entry}" for key, entry in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return str(value)


def _scorecard(card: Scorecard) -> Blocks:
    yield (
        f"A borrower starts with {card.base_points:.10g} points, and each factor adds its own. Between two breakpoints "
        "the points are interpolated in a straight line, and beyond the first or the last they stay flat. "
        "A borrower for whom every factor is blank is not scored."
    )
    for factor, share in zip(card.factors, card.shares, strict=True):
        yield Lead(f"{factor.label}: {words.percent(share, 0)} of the weight")
        if isinstance(factor, NumericFactor):
            curve = go.Scatter(x=factor.breakpoints, y=factor.points, mode="lines+markers", line_color=GOOD)
            yield Chart(factor.name, figure([curve], variable_tick(factor.label), "Points", height=220))
        rows: list[tuple[object, ...]] = []
        for value, level, points in factor.table().itertuples(index=False):
            rows.append((level if np.isnan(value) else _IN_FULL.write(value), points))
        yield _table(factor.name, rows, Format("Value"), Format("Points", _IN_FULL))


def _regression(fit: HazardModel) -> Blocks:
    if fit.competing_events is not None:
        probability = "exp(index) / (1 + the sum of exp(index) over all events), with one index for each event"
    else:
        probability = _LINKS[fit.link]
    yield f"The index is the sum of each term times its coefficient. The probability is {probability}."
    if fit.sigma is not None:
        yield f"It is averaged over a normal random intercept with a standard deviation of {fit.sigma:.10g}."
    rows = [(label_of_input(term), *others) for term, *others in fit.weights().itertuples(index=False)]
    yield _table("terms", rows, Format("Term"), Format("Coefficient", _IN_FULL), Format("Standard error", NUMBER))

    recipe = fit.recipe
    if recipe.winsorizers:
        yield "Before it enters the index, each number is prepared in these steps."
        yield Facts([(label_of_input(name), " ".join(_preparation(fit, name))) for name in recipe.winsorizers])
    for name, component in recipe.components.items():
        slopes = zip(component.slopes, map(label_of_input, component.covariates), strict=True)
        yield f"{name} = {component.offset:.10g} + " + " + ".join(f"{slope:.10g} × {term}" for slope, term in slopes)
    for dummies in recipe.dummies:
        yield f"Each value of {label_of_input(dummies.name)} sets one term to 1. {dummies.terms[0]} is the reference."
        levels = {**dummies.term_of_level, "(other)": dummies.term_of_unseen, "(blank)": dummies.term_of_blank}
        rows = [(level, "No PD" if term is None else dummies.terms[term]) for level, term in levels.items()]
        yield _table(dummies.name, rows, Format("Value"), Format("Term"))
    if recipe.trailing_rate is not None:
        yield f"The trailing default rate, in per cent, stays at {recipe.trailing_rate.last:.10g}."


def _preparation(fit: HazardModel, name: str) -> Iterator[str]:
    winsorizer = fit.recipe.winsorizers[name]
    if winsorizer.ranks is not None:
        yield "It becomes the normal score of its rank among the development rows, whose knots are in model.json."
    limits = f"{winsorizer.low:.10g} and {winsorizer.high:.10g}"
    if winsorizer.winsorized:
        yield f"It is clipped at {limits}."
    else:
        yield f"Only infinite values are replaced, by {limits}."
    if fit.recipe.imputes:
        yield f"A blank counts as {winsorizer.fill:.10g}."
    else:
        yield "A row in which it is blank gets no PD."


def _scale(model: FrozenModel) -> Blocks:
    steps = []
    if model.scorecard is not None:
        steps.append(f"PD = 1 / (1 + {ANCHOR_ODDS} × 2^((points − {ANCHOR_POINTS}) / {POINTS_TO_DOUBLE})).")
    elif model.pd_map is not None:
        steps.append(
            f"PD = 1 / (1 + exp(−a − b × z)), with a = {model.pd_map.intercept:.10g} "
            f"and b = {model.pd_map.slope:.10g}. "
            "z is the normal score of the borrower's rank among the development rows, from the safest. "
            "model.json holds the knots of those ranks."
        )
    else:
        steps.append("The model's own probability is the PD.")
    if model.shift:
        steps.append(f"{model.shift:.10g} is added to the log-odds of the PD, which sets the long-run level.")
    if model.pd_floor:
        steps.append(f"A PD under {words.exact_percent(model.pd_floor)} is raised to that floor.")
    steps.append("The grade is the first whose highest PD is not exceeded.")
    yield Items(steps)
    scale = model.scale
    rows = list(zip(scale.labels, scale.pds, [*scale.upper_limits, 1], strict=True))
    yield _table("scale", [*rows], Format("Grade"), Format("PD", _EXACT_SHARE), Format("Highest PD", _EXACT_SHARE))


def _development(model: FrozenModel) -> Blocks:
    development = model.development
    facts = [
        ("Rows", f"{development.rows:,}"),
        ("Defaults", f"{development.defaults:,}"),
        ("Horizon", words.span(model.horizon_months)),
        ("Mean PD", f"{words.percent(development.mean_pd)}, after the level and before the floor"),
        ("SHA-256 of the data", development.data_sha256),
    ]
    if development.last_period is not None:
        facts.insert(0, ("Periods", f"{development.first_period} to {development.last_period}"))
    if model.target_rate is not None:
        facts.append(("Long-run default rate", words.exact_percent(model.target_rate)))
    if development.oversampled:
        facts.append(("Sampling", "Defaults were oversampled."))
    yield Facts(facts)


def _results(model: FrozenModel) -> Blocks:
    development = model.development
    yield _VALIDATION[development.validation]
    if development.auc is None:
        yield Caution("The model has not been tested out of sample.")
        return
    three_places = Format("", decimals(3))
    results = {
        "Rows tested": f"{development.tested_rows:,}",
        "Defaults tested": f"{development.tested_defaults:,}",
        "AUC": three_places.write(development.auc),
        "Accuracy ratio": three_places.write(2 * development.auc - 1),
        "AUC of the grades over one year": three_places.write(development.grade_auc),
    }
    yield Facts(list(results.items()))
    if development.validation != "not_fitted":
        yield Note("These figures test the method through its earlier fits. The frozen fit itself has seen those rows.")


def _limits(model: FrozenModel) -> Blocks:
    limits = [
        "The model suits borrowers like those that it was developed on. The development study's filters are not "
        "applied when a file is scored.",
        "Its level is that of the development years, or the long-run rate that was set. It does not forecast the "
        "economy, and a bad year will have more defaults than its PDs imply.",
        "Amounts must be in the development unit, and each input must be defined as it was then.",
        "The reasons say which inputs raise the score. They do not show what causes a default.",
        "Its inputs need a check for drift with each new file, and its grades need a back-test once a year.",
    ]
    if model.needs_history:
        limits.append(f"It needs a firm's earlier rows for {words.listing(map(model.label_of, model.needs_history))}.")
    yield Items(limits)
