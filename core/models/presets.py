"""Ready-made choices of models: those of each paper, those that a new study starts with, and those to tick."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..panel.panel import Panel
from .catalogue import CATALOGUE, kind_of, owner_of, parse_model
from .declaration import ModelSpec
from .lineup import Entry, Lineup, adding, entry_of
from .ready_made import ColumnSpec
from .scoring import why_not


@dataclass(frozen=True)
class Slot:
    """One of a paper's models. `entries` lists the paper's own version, and then substitutes in order of preference."""

    name: str
    entries: Sequence[Entry]
    absent: str = ""
    """The reason to give for leaving the model out if `entries` is empty."""


@dataclass(frozen=True)
class Selection:
    """The models of a paper that run on a panel, and a sentence on each that is left out or altered."""

    models: Lineup
    departures: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The models and settings with which a study follows one paper."""

    label: str
    summary: str
    settings: Mapping[str, Any]
    """The changes that the preset makes to the study, apart from its models."""
    slots: Callable[[Panel, tuple[str, ...]], Iterator[Slot]]
    covariates: Sequence[tuple[str, ...]] = ()
    """For a paper that fits its own ratios, the names under which a panel may hold each ratio."""

    def suggested(self, panel: Panel) -> tuple[str, ...]:
        """Return the panel's variables whose names match the paper's covariates."""
        known = {name.casefold(): name for name in reversed(panel.variables())}
        found = (next((known[name] for name in names if name in known), None) for names in self.covariates)
        return tuple(name for name in found if name)

    def select(self, panel: Panel, covariates: tuple[str, ...] = ()) -> Selection:
        """Return the paper's models that this panel can run, with a sentence on each departure from the paper."""
        selection = _select(panel, list(self.slots(panel, covariates)))
        if len(covariates) >= len(self.covariates):
            return selection
        fewer = f"The paper has {len(self.covariates)} covariates, and the choice here has {len(covariates)}."
        return Selection(selection.models, (fewer, *selection.departures))


def _select(panel: Panel, slots: list[Slot]) -> Selection:
    models: Lineup = ()
    departures = []
    for slot in slots:
        entries = [{"name": slot.name, **entry} for entry in slot.entries]
        reasons = [_why_not(panel, entry, models, slots) for entry in entries]
        if None not in reasons:
            departures.append(f"{slot.name} is left out. {reasons[-1] if reasons else slot.absent}")
            continue
        models = adding(models, entries[reasons.index(None)])
        if reasons[0]:
            departures.append(f"{slot.name} is the nearest model that this panel allows, not the paper's. {reasons[0]}")
    return Selection(models, tuple(departures))


def _why_not(panel: Panel, entry: Entry, chosen: Lineup, slots: list[Slot]) -> str | None:
    spec = parse_model(entry)
    others = {slot.name for slot in slots} - {spec.name}
    built_on = {owner for variable in spec.variables() if (owner := owner_of(variable, others))}
    if absent := built_on - {model.name for model in chosen}:
        return f"It is built on {min(absent)}."
    if built_on:
        return None if panel.has_outcome else "It learns from defaults, and the panel has no outcome."
    return why_not(panel, spec)


def _plain(kind: str) -> Slot:
    return Slot(CATALOGUE[kind].name, [{"kind": kind}])


def _merton(name: str, *kinds: str, **options: Any) -> Slot:
    """Return a slot that tries each kind with the paper's options, then with the default barrier, then with none."""
    variants = [options, {key: value for key, value in options.items() if key != "barrier"}, {}]
    return Slot(name, [{"kind": kind, **variant} for kind in kinds for variant in variants])


def _column(panel: Panel, name: str, pattern: str, numeric: bool, **options: Any) -> Slot:
    columns = [column for column in panel.variables() if re.search(pattern, column, re.IGNORECASE)]
    entries = [
        {"kind": "column", "column": column, **options} for column in columns if panel.is_numeric(column) == numeric
    ]
    return Slot(name, entries, "No column is named like one. Add it as a column if the file has it.")


def _agarwal_taffler(_panel: Panel, _covariates: tuple[str, ...]) -> Iterator[Slot]:
    yield _plain("taffler_z")
    yield _merton("Merton (HKCL)", "merton_two_equation", drift="asset_return")
    yield _plain("merton_naive")


def _castagnolo_ferro(_panel: Panel, _covariates: tuple[str, ...]) -> Iterator[Slot]:
    for kind in (CATALOGUE["ohlson_o"], CATALOGUE["altman_z"]):
        yield Slot(f"{kind.label} refitted", [{"kind": "hazard", "covariates": kind.needs}])
    yield _plain("campbell")
    yield _merton("Merton", "merton_iterative", "merton_two_equation", barrier="kmv", drift="asset_return")
    yield _merton("Merton (naive)", "merton_naive", barrier="kmv", drift="equity_return")


def _abinzano(panel: Panel, _covariates: tuple[str, ...]) -> Iterator[Slot]:
    yield from map(_plain, ("altman_z", "ohlson_o", "zmijewski", "hannan_hanweck"))
    yield _merton("Merton", "merton_iterative", "merton_two_equation", barrier="kmv", drift="asset_return")
    yield _column(panel, "CDS spread", "cds", True, higher_is="riskier")
    yield _column(panel, "Bond spread", "bond.*spread|spread.*bond", True, higher_is="riskier")
    yield _column(panel, "Credit rating", r"(?<![a-z])rating|splticrm", False, scale="rating")


def _mitchell(panel: Panel, ratios: tuple[str, ...]) -> Iterator[Slot]:
    def components(covariates: tuple[str, ...]) -> list[Entry]:
        options = {"components": min(4, len(covariates)), "drop_insignificant": True}
        return [{"kind": "hazard", "covariates": covariates, **options}] if len(ratios) > 1 else []

    distance = "Distance to default"
    indicators = (f"{distance}.asset_value", distance, f"{distance}.asset_volatility")
    kind = "merton_book" if panel.missing_fields(["market_equity", "equity_volatility"]) else "merton_two_equation"
    unlisted = {} if kind == "merton_book" else {"unlisted": "book"}
    barriers = ("deposits", "liabilities")
    yield Slot(distance, [{"kind": kind, "barrier": barrier, **unlisted} for barrier in barriers])
    yield Slot("Accounting", components(ratios), "It needs at least two ratios.")
    yield Slot("Structural", [{"kind": "hazard", "covariates": indicators}])
    yield Slot("Combination", components((*ratios, *indicators)), "It needs at least two ratios.")


def _rommer(panel: Panel, covariates: tuple[str, ...]) -> Iterator[Slot]:
    def slot(name: str, **options: Any) -> Slot:
        entry = {"kind": "hazard", "covariates": covariates, "merge_below": 5, **options}
        years = ["period"] if panel.has_periods else []
        return Slot(name, [{**entry, "baseline": baseline} for baseline in (["age", *years], years, [])])

    yield slot("Logit")
    yield slot("Probit", link="probit")
    yield slot("Logit (frailty)", random_effect=True)
    yield slot("Probit (frailty)", link="probit", random_effect=True)
    yield slot("Logit (all exits)", exits="pooled")


def _settings(
    *methods: str,
    scheme: str | None = None,
    window_years: int | None = None,
    transform: str | None = None,
    pricing: str | None = None,
) -> dict[str, Any]:
    """Return a preset's changes to the study. None resets a setting, so that nothing remains from another preset."""
    return {
        "methods": ["discrimination", *methods],
        "validation": {"scheme": scheme, "window_years": window_years},
        "information": {"transform": transform},
        "lending": {"pricing": pricing},
    }


PRESETS = (
    Preset(
        label="Agarwal and Taffler (2006)",
        summary="Taffler's z against two Merton models: ROC curves, information content on log-odds, and two banks "
        "that price in sample.",
        settings=_settings("cohorts", "information", "lending", transform="log_odds", pricing="in_sample"),
        slots=_agarwal_taffler,
    ),
    Preset(
        label="Castagnolo and Ferro (2014)",
        summary="Ohlson's and Altman's ratios refitted in rolling ten-year windows, against Campbell's score and two "
        "Merton models: power curves, cohorts and hazard regressions.",
        settings=_settings("cohorts", "information", window_years=10),
        slots=_castagnolo_ferro,
    ),
    Preset(
        label="Abinzano et al. (2018)",
        summary="Four accounting scores against Merton, spreads and ratings: how far their rankings agree, and their "
        "accuracy ratios on each one's own sample and on the matched one.",
        settings=_settings("cohorts", "information"),
        slots=_abinzano,
    ),
    Preset(
        label="Mitchell (2015)",
        summary="For banks, all in sample: the components of ten ratios; a logit on asset value, distance to default "
        "and asset volatility, from the market where a bank is listed and else from its books; and the components of "
        "all thirteen.",
        settings=_settings("information", scheme="in_sample"),
        slots=_mitchell,
        covariates=(
            ("nonixay", "niea"),
            ("roa", "ni_ta"),
            ("roe",),
            ("lnresncr", "lancl"),
            ("nperfv", "ncaore"),
            ("nclnlsr", "ncll"),
            ("idlncorr", "nllcd"),
            ("rbc1rwaj", "t1rbc"),
            ("rbc1aaj", "cclr"),
            ("eqv", "eca", "be_ta"),
        ),
    ),
    Preset(
        label="Rommer (2005)",
        summary="One set of covariates with dummies for firm age and year, in sample: logit and probit, each with and "
        "without a random intercept (frailty), and distress against all exits pooled.",
        settings=_settings("information", scheme="in_sample"),
        slots=_rommer,
        covariates=(("cl_ta",), ("ebit_ta", "ni_ta"), ("be_ta", "tl_ta"), ("size",), ("segment",)),
    ),
)

_STARTERS = (
    ("altman_z", "altman_z_prime", "altman_z_double_prime"),
    ("ohlson_o",),
    ("zmijewski",),
    ("taffler_z",),
    ("merton_two_equation",),
)
_PLAIN_RATIOS = ("tl_ta", "ni_ta", "wc_ta", "re_ta", "ebit_ta", "me_tl", "sales_ta", "size")


def default_models(panel: Panel) -> Lineup:
    """Return the best-known models that the panel can run, with at most one variant of each.

    If it can run none of them, return the simpler models that its fields allow. An unmapped column is never chosen,
    because its direction is not known and it may give the outcome away.
    """
    entries = ([{"name": CATALOGUE[kind].name, "kind": kind} for kind in line] for line in _STARTERS)
    starters = _select(panel, [Slot("", line) for line in entries]).models
    ratios = [name for name in _PLAIN_RATIOS if panel.resolver.can_build(name)]
    fitted = Slot("Hazard model", [{"kind": "hazard", "covariates": ratios}])
    return starters or _select(panel, [_plain("hannan_hanweck"), fitted]).models


# Each benchmark is a single variable used as a score: its name, the variable, and what a higher value means.
_BENCHMARKS = (
    ("Size", "size", "safer"),
    ("Book-to-market", "book_to_market", "riskier"),
    ("Last year's return", "equity_return", "safer"),
)


@dataclass(frozen=True)
class Offer:
    """A model that the picker offers as a box to tick. `obstacle` says why it cannot run on the panel, if it cannot."""

    spec: ModelSpec
    obstacle: str | None

    def among(self, models: Lineup) -> list[str]:
        """Return the names of the `models` that are this one or a variant of it."""
        if isinstance(self.spec, ColumnSpec):
            return [spec.name for spec in models if entry_of(spec).get("column") == self.spec.column]
        return [spec.name for spec in models if spec.kind == self.spec.kind]

    @property
    def family(self) -> str:
        return kind_of(self.spec).family


def offers(panel: Panel) -> tuple[Offer, ...]:
    """Return an offer for each benchmark, and for each kind of model that needs no choice from the analyst."""
    entries = [{"name": kind.name, "kind": key} for key, kind in CATALOGUE.items() if not kind.needs_choice]
    entries += [
        {"name": name, "kind": "column", "column": column, "higher_is": end} for name, column, end in _BENCHMARKS
    ]
    return tuple(Offer(spec, why_not(panel, spec)) for spec in map(parse_model, entries))
