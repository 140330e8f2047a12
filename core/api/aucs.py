"""The work behind `defaultlab.compare_aucs`, which computes AUCs and their tests from arrays, without a panel."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..evaluation.discrimination import Discrimination, compare
from ..panel.calendar import assign_periods
from ..reading.frames import is_arrow_table, read_frame
from ..reading.settings import ReadSettings
from ..reading.table import Table
from ..stats.auc import ClusteredOutcome
from ..stats.gaps import Years
from ..stats.ranks import Ranks
from ..words import count, listing
from ..work import side_by_side, workers
from .vectors import as_columns, as_numbers


def compare_aucs(outcome: Any, scores: Any, firm: Any, period: Any) -> Discrimination:
    named = _scores_by_name(scores)
    labels = {name: f'the score "{name}"' for name in named}
    keys = {what: values for what, values in (("firm", firm), ("period", period)) if values is not None}
    columns = as_columns({"outcome": outcome, **{labels[name]: named[name] for name in named}, **keys})
    flags = _default_flags(columns["outcome"])
    risks = {name: as_numbers(label, columns[label]) for name, label in labels.items()}
    rows = _matched_rows(flags, risks)
    event = flags[rows] == 1
    cluster: Ints = np.arange(len(event))
    if firm is not None:
        cluster, _ = _factorize("firm", columns["firm"].iloc[rows])
    year: Ints = np.zeros(len(event), np.int8)
    if period is not None:
        year = _years(columns["period"].iloc[rows])
    with workers(None):
        sorted_scores = side_by_side(lambda risk: Ranks.of(risk[rows]), risks.values())
        ranks = dict(zip(risks, sorted_scores, strict=True))
        return compare(ranks, ClusteredOutcome(event, cluster), Years.of(year, event))


def _scores_by_name(scores: Any) -> dict[str, Any]:
    """Each model's scores by its name, from a frame, an Arrow table or a dict."""
    if isinstance(scores, pd.DataFrame | Mapping):
        pairs = list(scores.items())
    elif is_arrow_table(scores):
        pairs = [(name, scores[name]) for name in getattr(scores, "column_names", None) or scores.columns]
    else:
        raise InputError(
            f"scores is of type {type(scores).__name__}, which does not name the models. "
            'Give a frame with a column for each model, or a dict such as {"ours": scores}.'
        )
    names = [str(name) for name, _ in pairs]
    if not names:
        raise InputError("scores holds no model. Give at least one.")
    repeated = [name for name in names if names.count(name) > 1]
    if repeated:
        raise InputError(f'Two scores are named "{repeated[0]}", so no result could tell them apart. Rename one.')
    return {str(name): values for name, values in pairs}


def _default_flags(outcome: pd.Series) -> Floats:
    """The outcome as 1 for a default, 0 for none and NaN for unknown. Any other value raises `InputError`."""
    flags = as_numbers("outcome", outcome)
    odd = flags[(flags != 0) & (flags != 1) & ~np.isnan(flags)]
    if len(odd):
        raise InputError(f"outcome holds {odd[0]:g}. Give 1 for a default, 0 for none, and a blank if it is unknown.")
    return flags


def _matched_rows(flags: Floats, risks: Mapping[str, Floats]) -> Bools | slice:
    """An index of the rows that have a known outcome and every score. They must include a default and a survivor."""
    blank = {name: np.isnan(risk) for name, risk in risks.items()}
    kept: Bools = ~np.logical_or.reduce([np.isnan(flags), *blank.values()])
    for flag, noun in ((1, "default"), (0, "survivor")):
        wanted = flags == flag
        if not wanted.any():
            raise InputError(f"outcome holds no {noun}, and an AUC needs both. Check that 1 is a default, and 0 none.")
        if not (wanted & kept).any():
            most_blank = max(blank, key=lambda name: np.count_nonzero(blank[name] & wanted))
            raise InputError(
                f'No {noun} has every score. Leave out "{most_blank}", which has the most blanks among them.'
            )
    return slice(None) if kept.all() else kept


def _factorize(what: str, column: pd.Series) -> tuple[Ints, pd.Index]:
    """Each row's integer code, and the distinct values that the codes stand for. A blank raises `InputError`."""
    codes, values = pd.factorize(column)
    blank_codes = [-1, *np.flatnonzero(values == "")]
    blanks = np.count_nonzero(np.isin(codes, blank_codes))
    if blanks:
        raise InputError(f"{what} is blank in {count(blanks, 'row')}. Fill it in, or leave those rows out.")
    return codes, values


def _years(period: pd.Series) -> Ints:
    """The calendar year of each row's period, which is read in the same way as a panel's column of periods."""
    codes, spellings = _factorize("period", period)
    table = Table("period", read_frame("period", pd.DataFrame({"period": spellings}), 1), ReadSettings())
    with suppress(InputError):
        spelled = table.periods("period")
        if not np.isnat(spelled.dates).any():
            return assign_periods(np.zeros(len(spellings), np.int64), spelled, "annual").period.take(codes)
    raise InputError(
        f"period holds {listing(map(str, spellings))}, which cannot all be read as times. "
        "Give years, labels such as 2009Q3 or 2009-07, or dates from pandas.to_datetime."
    )
