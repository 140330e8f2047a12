"""What the report holds, section by section. It shares its figures and sentences with the pages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from ..errors import NotApplicable
from ..evaluation.views import View
from ..lending import breakdown
from ..models.catalogue import kind_of
from ..study.results import Results
from ..study.sentences import calibration as about_calibration
from ..study.sentences import cohorts as about_cohorts
from ..study.sentences import data as about_data
from ..study.sentences import discrimination as about_aucs
from ..study.sentences import firms as about_firms
from ..study.sentences import hazard as about_hazard
from ..study.sentences import information as about_information
from ..study.sentences import lending as about_lending
from ..study.sentences import models as about_models
from ..study.sentences import verdict as about_verdict
from ..study.study import Method
from .figures import calibration as calibration_figures
from .figures import cohorts as cohort_figures
from .figures import data as data_figures
from .figures import discrimination as auc_figures
from .figures import lending as lending_figures
from .figures.look import Figure, Palette
from .journal import Journal
from .regressions import information_content, specifications
from .terms import calibration, data, discrimination, firms, lending, models
from .terms.term import Term, Terms, term_of

Result = TypeVar("Result")

_WATCHED = 20
_MODELS_ACROSS = 6


@dataclass(frozen=True)
class Lead:
    """The finding that a section opens with."""

    text: str


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Caution:
    text: str


@dataclass(frozen=True)
class Grid:
    """A table, written out."""

    terms: list[Term]
    rows: list[tuple[str, ...]]


Block = str | Lead | Note | Caution | Grid | Journal | Figure


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: list[Block]


class _EndOfSectionError(Exception):
    """Carries the reason why the rest of a section does not apply."""


def sections(results: Results, palette: Palette) -> list[Section]:
    found = []
    for anchor, title, method, write in _SECTIONS:
        if method is None or method in results.study.methods:
            blocks: list[Block] = []
            try:
                blocks.extend(write(results, palette))
            except _EndOfSectionError as reason:
                blocks.append(str(reason))
            if blocks:
                found.append(Section(anchor, title, [*_cautions(results, anchor), *blocks]))
    return found


def _cautions(results: Results, anchor: str) -> list[Caution]:
    """A section may be read on its own, so it repeats what would mislead its reader."""
    if anchor in ("models", "data"):
        return []
    findings = results.findings()
    said = [about_verdict.leak_caution(findings), about_models.in_sample(results.all_scores())]
    if anchor in ("lending", "calibration", "firms"):
        said += [finding.message for finding in findings if finding.check == "oversampling"]
    return [Caution(text) for text in said if text]


def grid(table: pd.DataFrame, terms: Terms, columns: Sequence[str] | None = None) -> Grid:
    shown = table[list(columns or table.columns)]
    described = [term_of(column, values, terms) for column, values in shown.items()]
    return Grid(described, [tuple(map(Term.write, described, row)) for row in shown.itertuples(index=False)])


def _need(result: Result | NotApplicable) -> Result:
    if isinstance(result, NotApplicable):
        raise _EndOfSectionError(result.reason)
    return result


def _two_models(results: Results) -> list[str]:
    ranking = _need(results.discrimination.matched()).ranking
    if len(ranking) < 2:
        raise _EndOfSectionError("This takes two models, and the study has scores from one.")
    return ranking


def _discrimination(results: Results, palette: Palette) -> Iterator[Block]:
    steps, terms = results.discrimination, discrimination.TERMS
    viewed = _need(steps.viewed(View()))
    result, (leader, *others) = viewed.result, viewed.result.ranking
    yield Lead(about_aucs.finding(result))
    yield auc_figures.curves(steps.points(viewed), auc_figures.CURVES["ROC"], palette)
    yield Note(about_aucs.READING)
    areas = ["model", "rows", "defaults", "auc", "auc_low", "auc_high", "accuracy_ratio", "se_cluster", "se_delong"]
    yield grid(result.table, terms, areas)
    if others:
        tests = result.tests[(result.tests["model_a"] == leader) | (result.tests["model_b"] == leader)]
        shown = f" The table has the pairs with {leader}." if len(others) > 1 else ""
        yield about_aucs.tests(result) + shown
        yield grid(tests, terms, ["model_a", "model_b", "difference", "significant", "p_holm", "z_cluster", "z_delong"])
    errors = steps.classification(viewed)
    yield about_aucs.classification(errors)
    yield grid(errors, terms, ["model", "defaults_refused", "survivors_refused", "type_1_error", "type_2_error"])
    by_period = _need(steps.by_period())
    if by_period["period"].nunique() > 1:
        yield about_aucs.breakdown(by_period, "period", results.panel().calendar.unit, result.ranking)
        yield auc_figures.breakdown(by_period, "period", "Period", palette, ordered=True, height=300)
    yield about_aucs.samples(_need(steps.other_samples()))


def _cohorts(results: Results, _palette: Palette) -> Iterator[Block]:
    leader, *others = _two_models(results)
    cohorts = _need(results.cohorts.analysis())
    second = [*cohorts.adding_to(leader), *others][0]
    yield Lead(about_cohorts.finding(cohorts, leader))
    yield about_cohorts.pair(cohorts, leader, second)
    cells = cohorts.grid(leader, second)
    yield cohort_figures.heatmap(cells)
    if cells["expected"].notna().all():
        yield Note(about_cohorts.reading("surprise"))
    yield about_cohorts.matrix(cohorts)
    yield cohort_figures.matrix(cohorts)


def _information(results: Results, _palette: Palette) -> Iterator[Block]:
    steps, settings = results.information, results.study.information
    yield Lead(about_information.finding(_need(steps.contest())))
    overview, regressors = _need(steps.overview()), _need(steps.regressors())
    yield from map(Caution, about_information.cautions(overview, regressors, settings))
    yield about_information.reading(settings)
    yield information_content(overview, settings.standard_error)
    if rows := about_information.rows(regressors, _need(results.sample()), settings):
        yield Note(rows)


def _hazard_models(results: Results, _palette: Palette) -> Iterator[Block]:
    if estimations := results.hazard.estimations():
        yield Lead(about_hazard.finding(estimations))
        yield specifications(estimations, results.study.information.standard_error)


def _calibration(results: Results, palette: Palette) -> Iterator[Block]:
    tested = _need(results.calibration.tested())
    grades = results.calibration.by_grade(tested)
    yield Lead(about_calibration.finding(tested))
    yield about_calibration.levels(tested, grades)
    yield calibration_figures.predicted_against_observed(grades, palette)
    yield Note(about_calibration.reading(tested))
    columns = ["model", "mean_pd", "default_rate", "brier_skill", "p_hosmer_lemeshow", "p_spiegelhalter"]
    yield grid(tested.table, calibration.TERMS, columns)
    yield Note(" ".join([about_calibration.caveat(tested), *tested.left_out]))


def _lending(results: Results, palette: Palette) -> Iterator[Block]:
    _two_models(results)
    steps = results.lending
    market, applicants = _need(steps.chosen()), _need(steps.applicants())
    gap, bridge = steps.gap(market), breakdown.bridge(market)
    yield Lead(about_lending.finding(market, gap))
    yield f"{about_lending.certainty(market, gap)} {about_lending.basis(market)}"
    yield from map(Caution, about_lending.cautions(steps.terms, applicants, steps.market(steps.terms.pricing)))
    yield Note(about_lending.assumptions(market.terms))
    account = ["bank", "market_share", "defaulter_share", "average_spread", "revenue", "loss", "profit"]
    yield grid(pd.DataFrame(market.accounts), lending.TERMS, account)
    yield about_lending.bridge(bridge)
    yield lending_figures.profit_bridge(bridge, palette)
    yield about_lending.adverse_selection(breakdown.by_fate(market), market)
    yield about_lending.sensitivity(_need(steps.sensitivity(market)), market)
    if len(market.periods) > 1:
        by_period = breakdown.by_period(market)
        yield about_lending.by_period(by_period, market)
        yield lending_figures.by_period(by_period, palette)


def _firms(results: Results, _palette: Palette) -> Iterator[Block]:
    watchlist = _need(results.firms.latest())
    measure = "pd" if watchlist.has_pds else "rank"
    yield Lead(about_firms.finding(watchlist))
    under = "each model" if len(watchlist.models) <= _MODELS_ACROSS else f"the first {_MODELS_ACROSS} models"
    yield f"The riskiest firms, with their {'chance of default' if watchlist.has_pds else 'rank'} under {under}:"
    columns = ["rank", "firm", *watchlist.by_model(measure)[:_MODELS_ACROSS]]
    yield grid(watchlist.table.head(_WATCHED), firms.terms_for(watchlist.models, brief=True), columns)
    yield Note(about_firms.sources(watchlist, results.firms.pds()))


def _models(results: Results, _palette: Palette) -> Iterator[Block]:
    coverage = results.models.coverage()
    yield Lead(about_models.finding(coverage, results.panel()))
    cards = [
        (spec.name, kind_of(spec).label, kind_of(spec).source, scores.scored)
        for spec, scores in zip(results.study.models, results.all_scores(), strict=True)
    ]
    terms = {**models.TERMS, "kind": Term("Kind"), "source": Term("Source")}
    yield grid(pd.DataFrame(cards, columns=["model", "kind", "source", "rows"]), terms)
    if any(kind_of(spec).learner for spec in results.study.models):
        yield about_models.validation(results.study.validation, results.panel())


def _data(results: Results, _palette: Palette) -> Iterator[Block]:
    panel, by_period, rows = results.panel(), results.data.by_period(), results.data.rows()
    yield Lead(about_data.finding(panel, by_period))
    if panel.has_outcome and len(by_period) > 1:
        yield data_figures.defaults_by_period(by_period, panel.calendar.unit)
    yield about_data.rows(rows)
    yield grid(rows, data.TERMS)


_SECTIONS: list[tuple[str, str, Method | None, Callable[[Results, Palette], Iterator[Block]]]] = [
    ("discrimination", "Which model ranks firms best?", "discrimination", _discrimination),
    ("cohorts", "Do the other models add anything?", "cohorts", _cohorts),
    ("lending", "What is the better model worth?", "lending", _lending),
    ("calibration", "Are the probabilities right?", "calibration", _calibration),
    ("firms", "Which borrowers should we watch?", "calibration", _firms),
    ("information", "How much does each score tell?", "information", _information),
    ("hazard", "The fitted hazard models", None, _hazard_models),
    ("models", "The models", None, _models),
    ("data", "The data", None, _data),
]
