"""The numbered tables and figures of the five papers, each with the section that computes it on the user's panel."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from ..errors import NotApplicable
from ..exhibits.blocks import Beside, Block, Blocks, Chart, Details, Excerpt, Journal
from ..exhibits.formats import Format
from ..exhibits.look import Palette
from ..models.catalogue import CATALOGUE
from ..models.declaration import ModelSpec
from ..models.hazard.estimation import Estimation
from ..models.hazard.spec import HazardSpec
from ..models.lineup import adding, changed
from ..models.presets import Preset, Selection
from ..study.lineup import with_models
from ..study.pipeline import Pipeline
from . import description, information
from .cohorts import sections as cohorts
from .cohorts import steps as cohort_steps
from .cohorts import tables as cohort_tables
from .data import sections as data
from .discrimination import figures as curve_figures
from .discrimination import sections as discrimination
from .discrimination import steps as curve_steps
from .discrimination import tables as curve_tables
from .hazard import journals
from .hazard import sections as hazard
from .hazard import steps as hazard_steps
from .lending import sections as lending
from .models import sections as models
from .topic import Section


@dataclass(frozen=True)
class Numbered:
    """One table or figure of a paper. It consists of the blocks of `section` that `names` lists.

    `changes` are made to the study first, for example to count defaults over five years.
    """

    number: str
    title: str
    section: Section
    names: Sequence[str]
    changes: Mapping[str, Any] = field(default_factory=dict)

    def blocks(self, pipeline: Pipeline) -> list[Chart | Excerpt | Journal]:
        """The charts and tables on this panel. Raise `NotApplicable` if the panel allows none of them."""
        if self.changes:
            pipeline = pipeline.edited(self.changes)
        blocks = _flattened(self.section(pipeline))
        exhibits = [block for block in blocks if isinstance(block, Chart | Excerpt | Journal)]
        # A table has a prefix to its name if it shows another view than the matched sample.
        chosen = [block for block in exhibits if block.name.removeprefix("view_") in self.names]
        if not chosen:
            raise NotApplicable("This panel gives no result to show here.")
        return chosen


def _flattened(blocks: Iterable[Block]) -> Blocks:
    for block in blocks:
        if isinstance(block, Beside):
            yield from _flattened([*block.left, *block.right])
        elif isinstance(block, Details):
            yield from _flattened(block.blocks)
        else:
            yield block


def as_in_paper(pipeline: Pipeline, preset: Preset, selection: Selection) -> Pipeline:
    """The pipeline with the paper's settings and models. A study that has all of those models keeps its others too."""
    if not all(spec in pipeline.study.models for spec in selection.models):
        pipeline = pipeline.edited(with_models(pipeline.study, selection.models))
    pipeline = pipeline.edited(preset.settings)
    return pipeline.edited(curve_steps.verdict_view(pipeline))


def _spec(pipeline: Pipeline, name: str) -> ModelSpec:
    for spec in pipeline.study.models:
        if spec.name == name:
            return spec
    raise NotApplicable(f'The model "{name}" does not run on this panel.')


def _fit(pipeline: Pipeline, name: str, **options: Any) -> Estimation:
    """The hazard model of this name, fitted on all periods. `options` replace the model's own."""
    spec = changed(_spec(pipeline, name), options)
    assert isinstance(spec, HazardSpec)
    return hazard_steps.estimation(pipeline, spec)


def _of_fit(section: Callable[[Pipeline, Estimation], Iterable[Block]], name: str, **options: Any) -> Section:
    """A section of the model lab, for the hazard model of this name with these options."""
    return lambda pipeline: section(pipeline, _fit(pipeline, name, **options))


def _coefficients(pipeline: Pipeline, fit: Estimation) -> Blocks:
    yield journals.specifications([fit], pipeline.study.information.standard_error)


def _without(name: str, section: Section) -> Section:
    """The section for a study without this model, which the paper introduces only later."""

    def narrowed(pipeline: Pipeline) -> Iterable[Block]:
        others = tuple(spec for spec in pipeline.study.models if spec.name != name)
        return section(pipeline.edited(with_models(pipeline.study, others)))

    return narrowed


def _curves(pipeline: Pipeline, shape: str) -> Blocks:
    """The curves in the study's view, and their points. `shape` is `ROC`, `CAP` or `Power`."""
    shown = curve_steps.viewed(pipeline, curve_steps.chosen_view(pipeline))
    points = curve_steps.points(pipeline, shown)
    yield Chart("curves", curve_figures.curves(points, curve_figures.CURVES[shape], Palette.of(pipeline)))
    yield curve_tables.CURVES.show(points, name="points")


def _curve_figure(number: str, title: str, shape: str, **view: Any) -> Numbered:
    return Numbered(number, title, partial(_curves, shape=shape), _CURVES, {"discrimination": view})


def _z_score_against_merton(pipeline: Pipeline) -> Iterable[Block]:
    """The two banks of Agarwal and Taffler, of which one uses the z-score and the other the naive Merton model."""
    banks = [_spec(pipeline, CATALOGUE[kind].name).name for kind in ("taffler_z", "merton_naive")]
    return lending.profit(pipeline.edited({"lending": {"banks": banks}}))


def _two_barriers(pipeline: Pipeline) -> Blocks:
    merton = _spec(pipeline, "Merton")
    variants = (
        changed(merton, {"name": "Half of long-term debt", "barrier": "kmv"}),
        changed(merton, {"name": "All long-term debt", "barrier": "debt"}),
    )
    pipeline = pipeline.edited(with_models(pipeline.study, variants))
    if len(pipeline.sample().names) < len(variants):
        raise NotApplicable("The two barriers need short-term and long-term debt.")
    yield from _curves(pipeline, "CAP")


def _agreement(pipeline: Pipeline, pairwise: bool = False) -> Blocks:
    yield cohort_tables.AGREEMENT.show(cohort_steps.agreement(pipeline, pairwise).table)


def _intra_cohort(pipeline: Pipeline, second: str) -> Blocks:
    """The defaults in each decile of the model `second`, within the cohorts of each other model."""
    result = cohort_steps.cohorts(pipeline)
    names = pipeline.sample().names
    if second not in names:
        raise NotApplicable(f'The model "{second}" does not run on this panel.')
    halves = pd.concat([result.halves(result.grid(first, second)) for first in names if first != second])
    columns = ["first", "half", "decile", "rows", "defaults", "expected"]
    yield cohort_tables.COHORT_HALVES.show(halves, columns, formats={"decile": Format(f"Decile of {second}")})
    tests = result.tests[result.tests["second"] == second]
    columns = ["first", "second", "riskier_half_defaults", "riskier_half_expected", "real", "p_corrected"]
    yield cohort_tables.COHORT_TESTS.show(tests, columns)


def _window_coefficients(pipeline: Pipeline, name: str) -> Iterable[Block]:
    return models.learnt(pipeline, _spec(pipeline, name).name)


def _refitted_campbell(pipeline: Pipeline) -> Iterable[Block]:
    _spec(pipeline, _CAMPBELL)
    lineup = adding((), {"name": "Campbell refitted", "kind": "hazard", "covariates": CATALOGUE["campbell"].needs})
    return models.learnt(pipeline.edited(with_models(pipeline.study, lineup)), lineup[0].name)


def _with_controls(pipeline: Pipeline) -> Iterable[Block]:
    """The regressions with those of Abinzano et al.'s three controls that the panel has."""
    controls = [name for name in ("size", "leverage", "equity_volatility") if pipeline.panel().has(name)]
    if not controls:
        raise NotApplicable("The panel has none of the controls: size, leverage and equity volatility.")
    return information.controlled(pipeline.edited({"information": {"controls": controls}}))


def _accuracy_ratios(number: str, title: str, months: int, defaults: str) -> Numbered:
    changes = {"discrimination": {"horizon_months": months, "defaults": defaults}}
    return Numbered(number, title, _unmatched_and_in_pairs, ["discrimination", "auc_pairwise"], changes)


def _unmatched_and_in_pairs(pipeline: Pipeline) -> Blocks:
    yield from discrimination.curves(pipeline.edited({"discrimination": {"sample": "own"}}))
    yield from discrimination.samples(pipeline)


_CAMPBELL = CATALOGUE["campbell"].name
_OHLSON = f"{CATALOGUE['ohlson_o'].label} refitted"
_ALTMAN = f"{CATALOGUE['altman_z'].label} refitted"
_CURVES = ("curves", "points")
_COHORTS = ("cohort_halves", "cohort_tests")
_ONE_YEAR = {"outcome": {"horizon_months": 12}}
_FIVE_YEARS = {"outcome": {"horizon_months": 60}}
_PLAIN = {"components": None, "drop_insignificant": None}

_AGARWAL_TAFFLER = (
    Numbered("Table 1", "Firms and failures by year", data.rows, ["defaults_by_period"]),
    Numbered("Table 2", "Mean scores of failed and other firms", cohorts.mean_scores, ["mean_scores"]),
    Numbered("Table 3", "Correlations between the models", _agreement, ["agreement"]),
    Numbered("Table 4", "Areas and accuracy ratios", discrimination.curves, ["discrimination", "auc_errors"]),
    Numbered("Table 5", "Tests of the differences in area", discrimination.tests, ["auc_tests_z"]),
    Numbered("Table 6", "Economic value", _z_score_against_merton, ["lending_pair", "lending_capital"]),
    Numbered("Table 7", "Information content", information.overview, ["information"]),
    Numbered("Table 7", "Vuong's and Clarke's tests", information.tests, ["likelihood_tests"]),
    _curve_figure("Figure 1", "ROC curves, with firms ranked within periods", "ROC", ranks="within_period"),
)

_CASTAGNOLO_FERRO = (
    Numbered("Table I", "Descriptive statistics", description.variables, ["description"]),
    Numbered("Table II", "Refitted O-score", partial(_window_coefficients, name=_OHLSON), ["window_coefficients"]),
    Numbered("Table II", "Refitted Z-score", partial(_window_coefficients, name=_ALTMAN), ["window_coefficients"]),
    Numbered(
        "Table III", "Merton within cohorts", _without(_CAMPBELL, partial(_intra_cohort, second="Merton")), _COHORTS
    ),
    Numbered(
        "Table IV", "O-score within cohorts", _without(_CAMPBELL, partial(_intra_cohort, second=_OHLSON)), _COHORTS
    ),
    Numbered("Table V", "Hazard models", _without(_CAMPBELL, information.overview), ["information"]),
    Numbered("Table VI", "Refitted Campbell model", _refitted_campbell, ["window_coefficients"]),
    Numbered("Table VII", "Campbell within cohorts", partial(_intra_cohort, second=_CAMPBELL), _COHORTS),
    Numbered("Table VIII", "Hazard models, with Campbell", information.overview, ["information"]),
    Numbered("Figure 1", "Power curves", _without(_CAMPBELL, partial(_curves, shape="Power")), _CURVES),
    _curve_figure("Figure 2", "Power curves, with Campbell", "Power"),
)

_ABINZANO = (
    Numbered("Table 2", "The measures for defaulters and others", description.variables, ["description"]),
    Numbered("Table 3", "Coincidence in quartiles", partial(_agreement, pairwise=True), ["agreement"]),
    Numbered("Table 4", "Spearman's correlations", partial(_agreement, pairwise=True), ["agreement"]),
    _accuracy_ratios("Table 5", "Accuracy ratios over one year", 12, "all"),
    Numbered("Table 6", "The firms that each measure covers", discrimination.samples, ["auc_by_sample"]),
    _accuracy_ratios("Table 7", "Accuracy ratios for severe defaults over one year", 12, "severe"),
    _accuracy_ratios("Table 8", "Accuracy ratios over five years", 60, "all"),
    _accuracy_ratios("Table 9", "Accuracy ratios for severe defaults over five years", 60, "severe"),
    Numbered("Table 10", "Each measure in a logit, over one year", information.overview, ["information"], _ONE_YEAR),
    Numbered("Table 11", "Logits with controls, over one year", _with_controls, ["information_controls"], _ONE_YEAR),
    Numbered(
        "Table 12", "Each measure in a logit, over five years", information.overview, ["information"], _FIVE_YEARS
    ),
    Numbered(
        "Table 13", "Logits with controls, over five years", _with_controls, ["information_controls"], _FIVE_YEARS
    ),
    _curve_figure("Figure 1", "CAP curves on unmatched samples", "CAP", sample="own", horizon_months=12),
    Numbered(
        "Figure 2", "CAP curves for two barriers", _two_barriers, _CURVES, {"discrimination": {"horizon_months": 12}}
    ),
)


def _lab(number: str, title: str, section: Any, name: str, model: str, **options: Any) -> Numbered:
    """The table `name` from a section of the model lab, for one hazard model with these options."""
    return Numbered(number, title, _of_fit(section, model, **options), [name])


_MITCHELL = (
    _lab("Table 2", "Accounting logit", _coefficients, "hazard_models", "Accounting", **_PLAIN),
    Numbered("Table 3", "Correlations of the variables", description.correlations, ["correlations"]),
    _lab("Table 4", "Accounting eigenvalues", hazard.components, "components", "Accounting"),
    _lab("Table 5", "Accounting logit on components", _coefficients, "hazard_models", "Accounting"),
    _lab("Table 6", "Accounting loadings", hazard.components, "component_loadings", "Accounting"),
    _lab("Table 7", "Structural eigenvalues", hazard.components, "components", "Structural", components=3),
    _lab("Table 8", "Structural logit", _coefficients, "hazard_models", "Structural"),
    _lab("Table 9", "Structural loadings", hazard.components, "component_loadings", "Structural", components=3),
    _lab("Table 10", "Structural logit on components", _coefficients, "hazard_models", "Structural", components=3),
    # The paper prints the structural model's table twice, but its text cites Table 11 for the accounting model.
    _lab("Table 11", "Accounting predictions", hazard.predictions, "fit_predictions", "Accounting"),
    _lab("Table 12", "Structural predictions", hazard.predictions, "fit_predictions", "Structural"),
    _lab("Table 13", "Combination loadings", hazard.components, "component_loadings", "Combination"),
    _lab("Table 14", "Combination logit on components", _coefficients, "hazard_models", "Combination"),
    _lab("Table 15", "Combination predictions", hazard.predictions, "fit_predictions", "Combination"),
    _curve_figure("Figure 1", "ROC curves", "ROC"),
)

_ROMMER = (
    Numbered("Table 2.a", "Firms by year and exit", description.exits, ["exits"]),
    _lab("Table 4.1.a", "Davidson and MacKinnon's test", hazard.links, "link_fits", "Logit"),
    _lab("Table 4.1.b", "Silva's test", hazard.links, "silva_tests", "Logit"),
    Numbered(
        "Table 4.2",
        "Logit and probit, with and without heterogeneity",
        _without("Logit (all exits)", hazard.specifications),
        ["hazard_models"],
    ),
    # The paper prints these regressions in two parts, a and b, for two groups of its covariates.
    _lab("Table 4.3", "Pooled exits against distress", hazard.exits, "exits", "Logit"),
    Numbered("Table 5", "Areas and accuracy ratios", discrimination.curves, ["discrimination"]),
    _lab("Figure 4.3", "Duration dependence", hazard.age, "hazard_by_age", "Logit"),
    _curve_figure("Figure 5.a", "CAP curves", "CAP"),
    _curve_figure("Figure 5.b", "ROC curves", "ROC"),
)

NUMBERED: Mapping[str, Sequence[Numbered]] = {
    "Agarwal and Taffler (2006)": _AGARWAL_TAFFLER,
    "Castagnolo and Ferro (2014)": _CASTAGNOLO_FERRO,
    "Abinzano et al. (2018)": _ABINZANO,
    "Mitchell (2015)": _MITCHELL,
    "Rommer (2005)": _ROMMER,
}
"""Each paper's empirical tables and figures, by the label of its preset."""
