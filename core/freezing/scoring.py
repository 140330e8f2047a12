"""Scoring a file of borrowers with a frozen model. Every row of the file is in the result, in the file's order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Bools, Floats, Ints
from ..errors import Finding
from ..evaluation.lights import LightLimits
from ..panel.calendar import PERIODS_PER_YEAR, Calendar, assign_periods
from ..panel.extended import extended
from ..panel.panel import Panel
from ..panel.settings import DataSettings, PanelSettings
from ..preparation.build import assemble
from ..preparation.formulas.columns import UnsortedRows, with_formulas
from ..reading.cells import Labels, as_text
from ..reading.table import Table
from ..words import count, listing, percent
from . import drift
from .model import FrozenModel, Prediction
from .sources import KEY_FIELDS
from .submodels import on_rows

REASONS = 3
NEGLIGIBLE_EFFECT = 1e-9
"""An input that raises the risk by no more than this is not given as a reason."""

_BLOCK_ROWS = 16_384
_POSITION_BITS = 2**13 - 1
"""The bits that can hold the position of any of a model's inputs, of which there are at most 5,000."""


@dataclass(frozen=True, eq=False)
class ScoredFile:
    """The result of scoring one file."""

    scored: pd.DataFrame
    """The table `scored`. Its columns of text but `firm` are categorical, and its reasons are the names of inputs."""
    stability: pd.DataFrame
    """The table `input_stability`."""
    counts: Mapping[str, Ints]
    """For each input, the rows of the latest period in the bins of its `Profile`."""
    latest_period: str | None
    findings: tuple[Finding, ...]
    """The serious ones come first."""


@dataclass(frozen=True, eq=False)
class _Keys:
    """The firm and the period of each row of the file."""

    firm: pd.Series | None
    """The ids as text, with NaN for a blank. It is None if the file names no firms."""
    period: Ints
    """It is -1 for a row without a period."""
    calendar: Calendar

    def firm_column(self) -> Any:
        if self.firm is None:
            return np.arange(1, len(self.period) + 1)
        return self.firm

    def period_column(self) -> Any:
        has_period = self.period >= 0
        if not has_period.any():
            return _categorical(self.period, [])
        first = self.period[has_period].min()
        labels = [self.calendar.label(period) for period in range(first, self.period.max() + 1)]
        return _categorical(np.where(has_period, self.period - first, -1), labels)


def score_file(
    model: FrozenModel,
    table: Table,
    given: PanelSettings,
    series: Mapping[str, Table],
    joined: Sequence[Table],
    limits: LightLimits,
) -> ScoredFile:
    """Score every row of a table. `given` is the analyst's study for it, with its `series` and its `joined` tables."""
    with_joins = _with_joined_columns(model, table, given, joined)
    settings = model.sources.settings_for(with_joins, given)
    model.sources.require_columns(with_joins, settings)
    settings = _without_unusable_keys(table, settings)
    panel = _panel(model, table, settings, series, joined)
    prediction = model.predict(panel)

    keys = _read_keys(table, settings)
    gaps = prediction.gaps()
    latest = _latest_rows(keys.period[panel.input_rows])
    inputs = prediction.profiled_inputs()
    counts = {name: model.profiles[name].counts_in(on_rows(column, latest)) for name, column in inputs.items()}
    stability = drift.input_stability(model.profiles, counts, limits)
    scored = _scored_table(prediction, gaps, keys)
    findings = [*_findings(prediction, latest, stability), *_unscored_findings(scored["not_scored"], keys)]
    latest_period = keys.calendar.label(keys.period.max()) if keys.period.max() >= 0 else None
    findings.sort(key=lambda finding: not finding.serious)
    return ScoredFile(scored, stability, counts, latest_period, tuple(findings))


def _with_joined_columns(model: FrozenModel, table: Table, given: PanelSettings, joined: Sequence[Table]) -> Table:
    """Return the table with the columns of its joins and without those of formulas, to see which columns there are."""
    if not joined:
        return table
    settings = model.sources.settings_for(table, given)
    settings = _without_unusable_keys(table, settings)
    with_keys = with_formulas(UnsortedRows.of(table, settings), KEY_FIELDS).table
    key_formulas = {name: text for name, text in settings.formulas.items() if with_keys.find(name)}
    settings = settings.model_copy(update={"formulas": key_formulas, "data": _keeping_last(settings)})
    joins = assemble(table, {}, settings, joined, model.sources.has_flag).joins
    return extended(table, {name: column for join in joins for name, column in join.columns.items()})


def _without_unusable_keys(table: Table, settings: PanelSettings) -> PanelSettings:
    """Return the settings with the firm or the period unmapped if its column is absent or empty."""
    columns = dict(settings.columns)
    for key in filter(settings.columns.__contains__, KEY_FIELDS):
        column = columns[key]
        if column in settings.formulas:
            continue
        if table.find(column) is None or not (any(table.first_cells(column)) or len(table.labels(column).names)):
            del columns[key]
    return settings.model_copy(update={"columns": columns})


def _keeping_last(settings: PanelSettings) -> DataSettings:
    """Return the `[data]` table under which one of any repeated rows is scored, so that repeats stop nothing."""
    if settings.data.duplicates in ("first", "last"):
        return settings.data
    return settings.data.model_copy(update={"duplicates": "last"})


def _panel(
    model: FrozenModel, table: Table, settings: PanelSettings, series: Mapping[str, Table], joined: Sequence[Table]
) -> Panel:
    """Build the panel to score. Rows are sorted into firms and periods only where an input needs that."""
    has_history = bool(model.needs_history) and settings.columns.keys() >= set(KEY_FIELDS)
    if has_history or series or joined or settings.data.rows is not None:
        settings = settings.model_copy(update={"data": _keeping_last(settings)})
        built = assemble(table, series, settings, joined, model.sources.has_flag)
        kind = _FlaggedPanel if model.sources.has_flag else Panel
        return kind(
            built.table, settings, built.firm_periods, built.companions, None, None, built.joins, built.positions
        )
    # Each row is a firm of its own. The keys count as mapped, so that a formula's `lag` is blank and is no error.
    settings = settings.model_copy(update={"columns": dict.fromkeys(KEY_FIELDS, "") | settings.columns})
    rows = UnsortedRows.of(table, settings).firm_periods
    if settings.data.frequency is not None:
        rows = replace(rows, calendar=Calendar(PERIODS_PER_YEAR[settings.data.frequency]))
    panel = Panel(table, settings, rows, {}, None)
    computed = with_formulas(panel)
    return replace(panel, table=computed.table, firm_periods=rows.with_findings(*computed.findings))


class _FlaggedPanel(Panel):
    """A panel without outcomes whose series are read as they were at development, up to each period's end."""

    @property
    def has_flag(self) -> bool:
        return True


def _read_keys(table: Table, settings: PanelSettings) -> _Keys:
    if settings.formulas:
        table = with_formulas(UnsortedRows.of(table, settings), KEY_FIELDS).table
    firm = _firm_ids(table, settings.columns["firm"]) if "firm" in settings.columns else None
    period = np.full(table.rows, -1)
    if "period" not in settings.columns:
        return _Keys(firm, period, Calendar())
    times = table.periods(settings.columns["period"])
    dated = np.flatnonzero(~np.isnat(times.dates))
    if not len(dated):
        return _Keys(firm, period, Calendar())
    # Only dates need the firms, whose usual step from row to row shows the frequency.
    firm_codes = dated
    if firm is not None and times.unit not in ("year", "quarter"):
        firm_codes = table.labels(settings.columns["firm"]).codes[dated]
    data = settings.data
    timing = assign_periods(firm_codes, replace(times, dates=times.dates[dated]), data.frequency, data.first_of_month)
    period[dated] = timing.period
    return _Keys(firm, period, timing.calendar)


def _firm_ids(table: Table, column: str) -> pd.Series:
    """Return each row's firm as text. Ids that need no tidying are not encoded as labels, which is slow for many."""
    cells = table.raw.cells.get(table.find(column) or "")
    if cells is not None:
        text = as_text(cells)
        is_untidy = pc.or_(pc.starts_with(text, "="), pc.or_(pc.ends_with(text, ".0"), pc.ends_with(text, ".00")))
        if not pc.any(is_untidy).as_py():
            return pc.if_else(pc.equal(text, ""), None, text).to_pandas()
    labels = table.labels(column)
    return pa.array(labels.names, pa.string()).take(pa.array(labels.codes, mask=labels.codes < 0)).to_pandas()


def _latest_rows(period: Ints) -> Bools:
    latest: Bools = period == period.max()
    return latest


def _scored_table(prediction: Prediction, gaps: Mapping[str, Bools], keys: _Keys) -> pd.DataFrame:
    model, positions, rows = prediction.model, prediction.source.panel.input_rows, len(keys.period)

    def in_file_order(values: np.ndarray, blank: float) -> np.ndarray:
        spread = np.full(rows, blank, dtype=values.dtype)
        spread[positions] = values
        return spread

    pds = in_file_order(model.floored(prediction.unfloored_pds), np.nan)
    names, reasons = _reasons(prediction)
    why_not = {reason: in_file_order(lacking, False) for reason, lacking in gaps.items()}
    why_not |= _left_out(~in_file_order(np.ones(len(positions), dtype=bool), False), keys, prediction.source.panel)
    not_scored = np.full(rows, -1, dtype=np.int16)
    for code, lacking in enumerate(why_not.values()):
        not_scored[lacking] = code
    columns = {
        "row": np.arange(rows),
        "firm": keys.firm_column(),
        "period": keys.period_column(),
        "pd": pds,
        "grade": _categorical(model.scale.places(pds), model.scale.labels),
        "points": in_file_order(prediction.points(), np.nan),
        **{f"reason_{rank}": _categorical(in_file_order(codes, -1), names) for rank, codes in enumerate(reasons, 1)},
        "not_scored": _categorical(not_scored, list(why_not)),
    }
    return pd.DataFrame(columns, copy=False)


def _left_out(absent: Bools, keys: _Keys, panel: Panel) -> dict[str, Bools]:
    """Return the rows of the file that are not in the panel, keyed by the reason."""
    reasons = {}
    if panel.positions is not None:
        reasons["The study's choice of rows leaves it out"] = ~np.isin(np.arange(len(absent)), panel.positions)
    if keys.firm is not None:
        reasons["It has no firm, so its other data cannot be found"] = keys.firm.isna().to_numpy()
    if keys.period.max() >= 0:
        reasons["It has no period, so its other data cannot be found"] = keys.period < 0
    reasons["Another row has the same firm and period"] = absent
    left_out = {}
    for reason, rows in reasons.items():
        if (rows & absent).any():
            left_out[reason] = rows & absent
            absent = absent & ~rows
    return left_out


def _reasons(prediction: Prediction) -> tuple[list[str], Ints]:
    """Return the inputs' names, and for each rank and row the position of the input that raises the risk most.

    The position is -1 where no further input raises the row's risk, and for a row with no PD.
    """
    rows = len(prediction.unfloored_pds)
    names: list[str] = []
    reasons = np.full((REASONS, rows), -1, dtype=np.int16)
    for start in range(0, rows, _BLOCK_ROWS):
        block = np.arange(start, min(start + _BLOCK_ROWS, rows))
        effects = prediction.effects(block)
        names = list(effects)
        reasons[:, start : start + len(block)] = _largest(list(effects.values()), len(block))
    reasons[:, np.isnan(prediction.unfloored_pds)] = -1
    return names, reasons


def _largest(effects: Sequence[Floats], rows: int) -> Ints:
    """Return for each rank and row the position in `effects` of the largest ones, or -1 once none is left above zero.

    Positive floats sort as their bits do. So each effect carries its position in its lowest bits, and a running
    maximum finds both at once, several times faster than `argmax` would. Of equal effects the first wins.
    """
    leaders = np.zeros((REASONS, rows), dtype=np.int64)
    for position, effect in enumerate(effects):
        key = np.fmax(effect, 0.0, dtype=np.float64).view(np.int64)
        key |= _POSITION_BITS
        key -= position
        for leader in leaders:
            loser = np.minimum(leader, key)
            np.maximum(leader, key, out=leader)
            key = loser
    is_reason = leaders > np.float64(NEGLIGIBLE_EFFECT).view(np.int64)
    return np.where(is_reason, _POSITION_BITS - (leaders & _POSITION_BITS), -1)


def _categorical(codes: Ints, labels: Iterable[Any]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, pd.Index(list(labels), dtype="str"), validate=False)


def _findings(prediction: Prediction, latest: Bools, stability: pd.DataFrame) -> Iterator[Finding]:
    model, panel = prediction.model, prediction.source.panel
    columns = [panel.resolver.column(name) for name in model.magnitudes]
    yield from panel.table.findings(filter(None, columns))
    yield from (finding for finding in panel.findings if finding.check not in ("duplicates", "blank_keys"))
    yield from prediction.unit_findings()
    yield from _new_stand_ins(prediction)

    absent_history = _absent_history(prediction, latest)
    explained: set[str] = set()
    if absent_history is not None:
        explained.update(model.needs_history)
        yield absent_history
    is_newly_blank = (stability["share_blank"] == 1) & (stability["share_blank_development"] < 1)
    blank = [name for name in stability["factor"][is_newly_blank] if name not in explained]
    if blank:
        explained.update(blank)
        message = (
            f"No row of the latest period has a value for {listing(map(model.label_of, blank))}, which the model uses."
        )
        advice = "Check that the columns were exported, and that they hold numbers where they did at development."
        yield Finding("blank_input", blank[0], int(latest.sum()), message, serious=True, advice=advice)

    inputs = prediction.results[-1].inputs
    all_blank = ~inputs.has_any(inputs.columns) & ~np.isnan(prediction.unfloored_pds)
    if all_blank.any():
        rows = int(all_blank.sum())
        message = (
            f"Every input is blank in {count(rows, 'row')}. The PD of such a row comes from the points for blanks "
            "alone, and says nothing about the borrower."
        )
        yield Finding("blank_rows", None, rows, message, advice="Fill in its figures before you rely on it.")
    for name, column in prediction.profiled_inputs().items():
        if isinstance(column, Labels):
            yield from drift.unseen_categories(name, model.profiles[name], column, prediction.unfloored_pds)
    for row in stability[stability["light"] == "red"].itertuples():
        if row.factor not in explained:
            message = f"{row.label} has shifted since development: its population stability index is {row.psi:.2f}."
            advice = "Check that it is defined as before, and whether the model still suits these borrowers."
            yield Finding("drift", row.factor, int(latest.sum()), message, advice=advice)


def _new_stand_ins(prediction: Prediction) -> Iterator[Finding]:
    """Yield a finding for each field that is derived here in a way that it was not at development."""
    panel = prediction.source.panel
    variables = [
        name for submodel in prediction.model.parts for names in submodel.variables().values() for name in names
    ]
    for sentence in panel.stand_ins(filter(panel.has, variables)):
        if sentence not in prediction.model.sources.stand_ins:
            yield Finding("stand_in", None, panel.rows, f"{sentence} That was not so at development.")


def _absent_history(prediction: Prediction, latest: Bools) -> Finding | None:
    """Return a finding if the model looks back, and most firms of the latest period have no row a year earlier."""
    model, panel = prediction.model, prediction.source.panel
    if not model.needs_history:
        return None
    lacking = latest & np.isnan(panel.lag(np.zeros(panel.rows), panel.calendar.periods_per_year))
    rows = int(lacking.sum())
    if rows <= latest.sum() / 2:
        return None
    message = (
        f"Last year's rows are absent for {percent(rows / latest.sum())} of the latest period's firms, and the model "
        f"needs them for {listing(map(model.label_of, model.needs_history))}. Without them those inputs are blank, "
        "which changes a PD or prevents it."
    )
    advice = "Add each firm's earlier rows to the file, with their firm and period."
    return Finding("history", model.needs_history[0], rows, message, serious=True, advice=advice)


def _unscored_findings(not_scored: pd.Series, keys: _Keys) -> Iterator[Finding]:
    by_reason = not_scored.value_counts()
    rows = int(by_reason.sum())
    if rows:
        message = (
            f"{count(rows, 'row')} of {len(not_scored):,} could not be scored. "
            f"The commonest reason: {by_reason.index[0]}. Each such row gives its own reason."
        )
        # Earlier periods may be in the file only to give the latest its history.
        share_in_latest = not_scored[_latest_rows(keys.period)].notna().mean()
        yield Finding("not_scored", None, rows, message, serious=bool(share_in_latest > 0.5))
