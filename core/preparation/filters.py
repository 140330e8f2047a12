"""Keeping a range of periods, chosen segments, or the rows that meet a condition."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools
from ..errors import Finding, InputError, Remedy
from ..panel.panel import Filtering, Panel
from ..panel.rows import RowCount
from ..panel.settings import spelling
from ..settings import nearest
from ..words import listing
from .formulas.columns import attribute_errors_to
from .formulas.conditions import check_condition


def filtered(panel: Panel) -> Panel:
    """The panel with only the rows that the study's filters keep. Lags and outcomes still use all the rows."""
    chosen = panel.settings.filter
    kept = np.ones(panel.rows, bool)
    steps = []
    for reason, keeps in (("Outside the chosen periods", _in_periods), ("Outside the chosen segments", _in_segments)):
        before = kept.sum()
        kept &= keeps(panel)
        if kept.sum() < before:
            steps.append(RowCount(reason, int(kept.sum())))
    findings: tuple[Finding, ...] = ()
    if chosen.where is not None:
        with attribute_errors_to(
            "The filter's condition", "filter.where", "Remove the condition", {"filter": {"where": None}}
        ):
            condition = check_condition(chosen.where, panel, panel.resolver)
        findings = condition.findings(among=kept)
        steps += condition.steps("The filter's condition", among=kept)
        kept &= condition.holds
    if not steps:
        return replace(panel, firm_periods=panel.firm_periods.with_findings(*findings)) if findings else panel
    if not kept.any():
        first, last = (panel.calendar.label(period) for period in (panel.period.min(), panel.period.max()))
        raise InputError(
            f"The filter keeps no row. The panel runs from {first} to {last}. Widen the filter.",
            [Remedy("Remove the filter", {"filter": dict.fromkeys(chosen.model_fields_set)})],
            ("filter",),
        )
    positions = np.flatnonzero(kept)
    rows = replace(panel.firm_periods.take(positions), row_counts=(*panel.row_counts, *steps)).with_findings(*findings)
    return replace(panel, firm_periods=rows, filtering=Filtering(panel, positions))


def _in_periods(panel: Panel) -> Bools:
    return (panel.period >= _bound(panel, "first_period")) & (panel.period <= _bound(panel, "last_period"))


def _bound(panel: Panel, key: str) -> int:
    label = getattr(panel.settings.filter, key)
    last = key == "last_period"
    if label is None:
        return int(panel.period.max() if last else panel.period.min())
    try:
        return panel.calendar.parse(label, last)
    except InputError as error:
        message = f"The filter's {'last' if last else 'first'} period cannot be used. {error.message}"
        raise InputError(message, [Remedy("Remove it", {"filter": {key: None}})], (f"filter.{key}",)) from None


def _in_segments(panel: Panel) -> Bools:
    chosen = panel.settings.filter
    if not (chosen.segments or chosen.exclude_segments):
        return np.ones(panel.rows, bool)
    if "segment" not in panel.settings.columns:
        raise InputError(
            "The filter names segments, but no column is mapped as the segment. Map one.",
            [Remedy("Keep all segments", {"filter": {"segments": None, "exclude_segments": None}})],
            ("columns.segment",),
        )
    kept = ~_in_listed_segments(panel, "exclude_segments")
    return kept & _in_listed_segments(panel, "segments") if chosen.segments else kept


def _in_listed_segments(panel: Panel, key: str) -> Bools:
    """A mask of the rows whose segment is listed under this key of the filter. `6*` matches all that start with 6."""
    labels = panel.labels("segment")
    listed = getattr(panel.settings.filter, key)
    names = np.char.lower(labels.names.astype(str))
    spelled = np.array([spelling(name) for name in labels.names])
    among = np.zeros(len(names) + 1, bool)
    for entry in listed:
        text = str(entry).strip().lower()
        matches = np.char.startswith(names, text[:-1]) if text.endswith("*") else names == text
        if not matches.any():
            matches = spelled == spelling(text)
        if not matches.any():
            cure = nearest(text, labels.names) or f" The segments are {listing(labels.names)}."
            others = [other for other in listed if other != entry]
            raise InputError(
                f'No row is in the segment "{entry}", which the filter names.{cure}',
                [Remedy("Take it off the filter", {"filter": {key: others}})],
                (f"filter.{key}",),
            )
        among[:-1] |= matches
    return among[labels.codes]
