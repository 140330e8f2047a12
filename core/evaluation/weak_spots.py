"""Weak spots: groups of firms that default more often than other firms with the same score.

A group's expected defaults come from the model's own ranking, scaled to each year's defaults. So neither a wrong level
of the PDs nor a bad year for all firms makes a weak spot.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincc, gammaincinv

from ..arrays import Floats, Ints
from ..errors import InputError, NotApplicable, Remedy
from ..panel.fields import OUTCOME_FIELDS
from ..panel.panel import Panel
from ..reading.cells import Labels
from ..settings import nearest
from ..stats.forecast_tests import level_test
from ..stats.ranks import MidRanks
from ..stats.significance import LEVEL, holm, is_significant
from ..words import number
from .cohorts import probability_from_rank
from .sample import Sample

STANDARD_COLUMNS = ("segment", "size", "exposure")
"""The sample is split by each of these that the panel has, before the columns that the study names."""
QUANTILES = 5
MAX_LEVELS = 30


@dataclass(frozen=True, eq=False)
class Grouping:
    """The matched sample split into groups by one column. `rows` and `defaults` have shape (groups, years)."""

    column: str
    labels: tuple[str, ...]
    cell: Ints
    """Each row's index in a flattened array of shape (1 + groups, years). The first line is for rows in no group."""
    rows: Floats
    defaults: Floats


@dataclass(frozen=True)
class WeakSpot:
    """A group in which a model is proven to understate the risk. `ratio` is observed over expected defaults."""

    model: str
    column: str
    group: str
    ratio: float
    low: float
    high: float
    tested_by_year: bool
    """If false, the group is only shown to have done worse in these years."""


def columns_to_split(panel: Panel, split_by: tuple[str, ...]) -> tuple[str, ...]:
    """The standard columns that the panel has, then `split_by`. Raise `InputError` for a name that cannot be used."""
    fields = OUTCOME_FIELDS.values()
    outcome_columns = {panel.resolver.column(field) for field in fields if field in panel.settings.columns}
    for name in split_by:
        if not panel.has(name):
            fault = f"the panel has no such column.{nearest(name, panel.variables())}"
        elif panel.resolver.column(name) in outcome_columns:
            fault = "that column records the outcome, so it cannot describe a borrower beforehand."
        else:
            continue
        others = [other for other in split_by if other != name]
        leave_out = Remedy(f'Do not split by "{name}"', {"portfolio": {"split_by": others}})
        raise InputError(f'Weak spots are to be sought by "{name}", but {fault}', [leave_out], ("portfolio.split_by",))
    return tuple(dict.fromkeys([*filter(panel.has, STANDARD_COLUMNS), *split_by]))


def variable_behind(panel: Panel, column: str) -> str:
    """The variable whose values label a column's groups. Size is a logarithm, so total assets stand in for it."""
    if column == "size" and "total_assets" in panel.resolver.sources("size"):
        return "total_assets"
    return column


def split(sample: Sample, column: str) -> Grouping:
    """Cut a number into five equal groups, or keep the 30 largest levels of a text. A blank is in no group."""
    panel = sample.panel
    if panel.is_numeric(column):
        groups = _quantile_groups(panel.values(variable_behind(panel, column))[sample.rows])
    else:
        groups = _largest_levels(panel.labels(column).on(sample.rows))
    years = len(sample.years.labels)
    cell = (groups.codes.astype(np.int32) + 1) * years + sample.years.code
    shape = (1 + len(groups.names), years)
    rows = _sum_by_cell(cell, None, shape)
    defaults = _sum_by_cell(cell[sample.classes.event_rows], None, shape)
    return Grouping(column, tuple(map(str, groups.names)), cell, rows[1:], defaults[1:])


def _sum_by_cell(cell: Ints, weights: Floats | None, shape: tuple[int, int]) -> Floats:
    return np.bincount(cell, weights, shape[0] * shape[1]).astype(np.float64).reshape(shape)


def _largest_levels(levels: Labels) -> Labels:
    unwanted = np.ones(len(levels.names), dtype=bool)
    unwanted[np.argsort(-levels.counts, kind="stable")[:MAX_LEVELS]] = False
    return levels.without(unwanted)


def _quantile_groups(values: Floats) -> Labels:
    """Equal groups from the lowest values to the highest, each named by its range. Ties stay together."""
    is_blank = np.isnan(values)
    distinct, counts = np.unique(values[~is_blank], return_counts=True)
    if not len(distinct):
        return Labels(np.full(len(values), -1), np.array([], dtype=object))
    size = int(counts.sum())
    higher = size - np.cumsum(counts)
    group = MidRanks(2 * higher + counts + 1, size).groups(QUANTILES)
    starts = np.flatnonzero(np.diff(group, prepend=0))
    lowest = distinct[starts]
    highest = distinct[np.append(starts[1:], len(distinct)) - 1]
    codes = np.searchsorted(lowest, values, side="right") - 1
    codes[is_blank] = -1
    return Labels(codes, np.array(_range_names(lowest, highest), dtype=object))


def _range_names(lowest: Floats, highest: Floats) -> list[str]:
    """A name such as `12.0 to 45.6` for each range, with as many digits as it takes to tell them all apart."""

    def written(value: float, digits: int) -> str:
        return number(value, 1 if value.is_integer() else digits)

    for digits in range(3, 18):
        ends = [(written(low, digits), written(high, digits)) for low, high in zip(lowest, highest, strict=True)]
        names = [" to ".join(dict.fromkeys(pair)) for pair in ends]
        if len(set(names)) == len(names):
            break
    return names


def observed_over_expected(sample: Sample, model: str, groupings: tuple[Grouping, ...]) -> pd.DataFrame:
    """A row for each group, with its observed and expected defaults under one model, and whether it is a weak spot.

    Raise `NotApplicable` if no column splits the sample, or if no curve can be fitted to the model's ranking.
    """
    groupings = tuple(grouping for grouping in groupings if grouping.labels)
    if not groupings:
        raise NotApplicable(
            "There is nothing to split the firms by.",
            keys=("portfolio.split_by", "columns.segment"),
            advice="Map a segment, total assets or an exposure, or choose a column.",
        )
    probability = probability_from_rank(sample, model)
    expected = np.vstack([_expected_defaults(sample, grouping, probability) for grouping in groupings])
    rows = np.vstack([grouping.rows for grouping in groupings])
    defaults = np.vstack([grouping.defaults for grouping in groupings])
    # Where one default marks several rows, the evidence is that of the defaulting firms.
    firms_per_default = sample.defaulting_firms / sample.defaults
    tests = ratio_tests(rows, defaults * firms_per_default, expected * firms_per_default)
    p_holm = holm(tests["p"].to_numpy())
    return pd.DataFrame(
        {
            "model": model,
            "column": [grouping.column for grouping in groupings for _ in grouping.labels],
            "group": [label for grouping in groupings for label in grouping.labels],
            "rows": rows.sum(axis=1).astype(int),
            "defaults": defaults.sum(axis=1).astype(int),
            "expected": expected.sum(axis=1),
            "ratio": tests["ratio"],
            "p_holm": p_holm,
            "weak": is_significant(p_holm, not sample.too_few_defaults) & (tests["ratio"] > 1),
            "ratio_low": tests["low"],
            "ratio_high": tests["high"],
            "tested_by_year": tests["tested_by_year"],
        }
    )


def _expected_defaults(sample: Sample, grouping: Grouping, probability: Floats) -> Floats:
    """The sum of the probabilities by group and year, scaled so that all rows of a year add up to its defaults."""
    groups, years = grouping.rows.shape
    sums = _sum_by_cell(grouping.cell, probability, (1 + groups, years))
    by_year = sums.sum(axis=0)
    scale = np.divide(sample.years.events, by_year, out=np.zeros(years), where=by_year > 0)
    expected: Floats = sums[1:] * scale
    return expected


def ratio_tests(rows: Floats, defaults: Floats, expected: Floats) -> pd.DataFrame:
    """Test each group's observed over expected defaults by the Poisson distribution, and by year where that can run.

    The arrays have shape (groups, years). `p` is the larger of the two-sided p-values, and `low` and `high` are the
    wider ends of the two 95% intervals. A group that expects no default has no ratio and no test.
    """
    observed = defaults.sum(axis=1)
    mean = expected.sum(axis=1)
    mean = np.where(mean > 0, mean, np.nan)
    ratio = observed / mean
    # The gamma form of the Poisson tails also takes counts that are not whole.
    at_least = np.where(observed > 0, gammainc(observed, mean), 1.0)
    at_most = gammaincc(observed + 1, mean)
    p_poisson = np.minimum(1, 2 * np.minimum(at_least, at_most))
    low = np.where(observed > 0, gammaincinv(observed, LEVEL / 2), 0.0) / mean
    high = gammaincinv(observed + 1, 1 - LEVEL / 2) / mean

    by_year = [
        level_test(events[trials > 0], trials[trials > 0], due[trials > 0])
        for trials, events, due in zip(rows, defaults, expected, strict=True)
    ]
    p_year = np.array([test.p_two_sided for test in by_year])
    factor = np.exp([test.margin for test in by_year])
    return pd.DataFrame(
        {
            "ratio": ratio,
            "p": np.fmax(p_poisson, p_year),
            "low": np.fmin(low, ratio / factor),
            "high": np.fmax(high, ratio * factor),
            "tested_by_year": ~np.isnan(p_year),
        }
    )


def proven(table: pd.DataFrame) -> tuple[WeakSpot, ...]:
    """The weak spots in a table from `observed_over_expected`, starting with the most defaults above those expected."""
    weak = table[table["weak"]]
    weak = weak.loc[(weak["expected"] - weak["defaults"]).sort_values(kind="stable").index]
    columns = ["model", "column", "group", "ratio", "ratio_low", "ratio_high", "tested_by_year"]
    return tuple(WeakSpot(*row) for row in weak[columns].itertuples(index=False))
