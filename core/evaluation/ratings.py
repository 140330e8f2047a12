"""The validation of a rating on its own grades: its back-test, migration, AUC and concentration.

The measures follow the ECB's Instructions for reporting the validation results of internal models. A cohort is one
period's rows. Grades run from the safest, and the label `all` in a table pools the cohorts or the grades.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import betaincinv, ndtr

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from ..models.scores import Scores
from ..panel.panel import Panel
from ..settings import Settings
from ..stats.significance import ENOUGH_DEFAULTS, Z_95, is_significant
from . import lights
from .lights import LightLimits
from .stability import EXITS, Migration

ALL = "all"
PRUDENT_CONFIDENCE = 0.9
"""The confidence level of Pluto and Tasche's upper bound on a PD."""

_MIN_MOVES = 5
"""A cell of a migration matrix with fewer rows is not reported, because its z statistic is far from normal."""
_SUMMED = ["rows", "defaults", "exposure", "tested_rows", "expected_defaults"]
_TESTS = ["p_jeffreys", "p_level", "p_binomial", "light"]


class RatingSettings(Settings):
    """The `[ratings]` table of a study."""

    development_auc: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    """The AUC that each model had when it was built, by the model's name."""


@dataclass(frozen=True, eq=False)
class GradeCounts:
    """One model's rows, defaults and migrations by grade, in cohorts that are a year apart."""

    model: str
    grades: tuple[str, ...]
    are_own: bool
    """Whether the grades are the model's own, as opposed to equal groups of its scores."""
    periods: tuple[str, ...]
    """The cohorts' labels. There are none in a panel without periods, which is a single cohort."""
    has_outcomes: bool
    defaulting_firms: int
    cells: pd.DataFrame
    """A row for each grade within each cohort. `tested_rows` and `tested_defaults` count only rows with a PD."""
    moves: dict[str, Ints]
    """The migration matrix of each cohort whose next year is in the panel, and their sum under `ALL`.

    A matrix has a row for each grade, and a column for each grade a year later and then for each of `EXITS`.
    """

    def of(self, column: str) -> Floats:
        """Return one column of `cells` as an array with the shape (cohorts, grades)."""
        return np.asarray(self.cells[column], np.float64).reshape(-1, len(self.grades))

    @property
    def has_pds(self) -> bool:
        return bool(self.cells["tested_rows"].any())

    @property
    def too_few_defaults(self) -> bool:
        """Whether this is a low-default portfolio, whose observed default rates say little."""
        return self.has_outcomes and self.defaulting_firms < ENOUGH_DEFAULTS

    def cohorts_in(self, period: str) -> int:
        """Return the number of cohorts that `period` stands for, which is 1 unless it is `ALL`."""
        return max(len(self.periods), 1) if period == ALL else 1


def count_grades(panel: Panel, scores: Scores, migration: Migration) -> GradeCounts:
    """Count the model's rows and defaults by grade, in yearly cohorts that end with the latest period.

    Only rows with a known twelve-month outcome count, unless no graded row has one. The grades and the moves between
    them come from `migration`.
    """
    grades = migration.grades
    year = panel.calendar.periods_per_year
    outcome = panel.outcome_at(12)
    graded = grades.place >= 0
    if not graded.any():
        raise NotApplicable(
            scores.failure or f"{scores.name} grades no row.", keys=("models",), advice=scores.failure_advice
        )
    has_outcomes = bool((graded & (outcome >= 0)).any())
    rows = np.flatnonzero(graded & (outcome >= 0) if has_outcomes else graded)
    rows = rows[(panel.period[rows].max() - panel.period[rows]) % year == 0]
    periods, cohort = _distinct_periods(panel.period[rows])
    cell = cohort * len(grades) + grades.place[rows]
    size = len(periods) * len(grades)
    labels = [panel.calendar.label(int(period)) for period in periods]

    def total(weights: Floats | Bools | None) -> Floats:
        return np.asarray(np.bincount(cell, weights, size), dtype=np.float64)

    defaulted = outcome[rows] == 1
    pds = np.full(len(rows), np.nan)
    if scores.probability is not None and scores.probability_months == 12:
        pds = scores.probability[rows]
    exposure = np.fmax(panel.values("exposure")[rows], 0) if panel.has("exposure") else None
    cells = {
        "period": np.repeat(labels, len(grades)),
        "year": np.repeat(periods // year, len(grades)),
        "place": np.tile(np.arange(len(grades)), len(periods)),
        "rows": total(None),
        "defaults": total(defaulted),
        "exposure": np.nan if exposure is None else total(exposure),
        "tested_rows": total(~np.isnan(pds)),
        "tested_defaults": total(defaulted & ~np.isnan(pds)),
        "expected_defaults": total(np.nan_to_num(pds)),
    }
    followed = np.isin(periods + year, _distinct_periods(panel.period)[0])
    matrices = migration.matrices(periods[followed], known_outcome=has_outcomes)
    by_period = dict(zip(np.array(labels)[followed].tolist(), matrices, strict=True))
    return GradeCounts(
        model=scores.name,
        grades=grades.labels,
        are_own=scores.grades is not None,
        periods=tuple(labels) if panel.has_periods else (),
        has_outcomes=has_outcomes,
        defaulting_firms=len(np.unique(panel.firm[rows[defaulted]])),
        cells=pd.DataFrame(cells),
        moves=by_period | {ALL: matrices.sum(axis=0)} if by_period else {},
    )


def _distinct_periods(period: Ints) -> tuple[Ints, Ints]:
    """Return the distinct periods and each row's position among them, as `np.unique` would, but without a sort."""
    first = period.min()
    present = np.bincount(period - first) > 0
    return first + np.flatnonzero(present), (np.cumsum(present) - 1)[period - first]


def backtest(counts: GradeCounts, limits: LightLimits) -> pd.DataFrame:
    """Test each grade's mean PD against its defaults, in each cohort and with the cohorts or grades pooled."""
    poolings = [["place"], []] if not counts.periods else [["period", "place"], ["period"], ["place"], []]
    table = pd.concat([_pooled_backtest(counts, keys, limits) for keys in poolings], ignore_index=True)
    # Lights are blank without a PD or an outcome, and pandas would take a column of blanks for numbers.
    table = table.reindex(columns=["period", "place", *_SUMMED, "mean_pd", *_TESTS]).astype({"light": object})
    table = table.assign(
        period=table["period"].astype(object).fillna(ALL), place=table["place"].fillna(len(counts.grades))
    )
    order = {period: at for at, period in enumerate([*counts.periods, ALL])}
    table = table.iloc[np.lexsort((table["place"], table["period"].map(order)))].reset_index(drop=True)
    defaults = table["defaults"].where(np.full(len(table), counts.has_outcomes))
    return pd.DataFrame(
        {
            "model": counts.model,
            "period": table["period"],
            "grade": np.array([*counts.grades, ALL])[table["place"].to_numpy(np.intp)],
            "rows": table["rows"].astype(np.int64),
            "defaults": defaults.astype("Int64"),
            "exposure": table["exposure"],
            "mean_pd": table["mean_pd"],
            "default_rate": defaults / table["rows"],
            **{test: table[test] for test in _TESTS},
            "rows_without_pd": (table["rows"] - table["tested_rows"]).astype(np.int64),
        }
    )


def _pooled_backtest(counts: GradeCounts, keys: list[str], limits: LightLimits) -> pd.DataFrame:
    cells = counts.cells.assign(model=counts.model)
    keys = ["model", *keys]
    table = cells.groupby(keys, sort=False)[_SUMMED].sum(min_count=1).reset_index()
    table["mean_pd"] = table["expected_defaults"] / table["tested_rows"]
    if not (counts.has_outcomes and counts.has_pds):
        return table
    tested = cells.assign(rows=cells["tested_rows"], defaults=cells["tested_defaults"])
    tests = lights.backtest(tested[tested["rows"] > 0], keys, limits)
    return table.merge(tests[[*keys, *_TESTS]], on=keys, how="left")


@dataclass(frozen=True)
class BacktestFaults:
    """What one back-test proves about a model's one-year PDs."""

    red_grades: tuple[str, ...]
    """The grades whose PD is clearly too low, from the safest."""
    mean_pd: Literal["too_low", "too_high"] | None
    """How the mean PD of all grades together is clearly wrong, if it is."""
    mean_is_larger_fault: bool
    """Whether the mean PD is wrong, and the PDs miss more defaults outside the red grades than in them."""


def backtest_faults(table: pd.DataFrame) -> BacktestFaults:
    """Find the proven faults in one period's rows of `backtest`. The last of those rows must pool the grades."""
    grades, whole = table.iloc[:-1], table.iloc[-1]
    is_red = grades["light"] == "red"
    red_grades = tuple(grades.loc[is_red, "grade"])
    if whole["light"] not in ("red", "blue"):
        return BacktestFaults(red_grades, None, False)
    unexpected = grades["defaults"] - grades["mean_pd"] * grades["rows"]
    larger = bool(abs(unexpected[~is_red].sum()) >= unexpected[is_red].sum())
    return BacktestFaults(red_grades, "too_low" if whole["light"] == "red" else "too_high", larger)


@dataclass(frozen=True)
class AucFall:
    """A proven fall in a model's AUC since development, on its own rows and grades."""

    model: str
    development_auc: float
    auc: float
    period: str
    """`ALL`, or the latest cohort if only that one proves the fall."""


def auc_fall(summary: pd.DataFrame, development_auc: float, limits: LightLimits) -> AucFall | None:
    """Return the fall in AUC that one model's `summary` proves over all cohorts or else in the latest, or None.

    The latest cohort is a second test, so it must pass the stricter limit of a red light.
    """
    fell = summary[summary["auc_fell"].fillna(False)]
    latest = summary["period"].iloc[-2:-1]
    pooled = fell[fell["period"] == ALL]
    recent = fell[fell["period"].isin(latest) & (fell["p_auc_fall"] <= limits.red_p_value)]
    for rows in (pooled, recent):
        if len(rows):
            row = rows.iloc[0]
            return AucFall(row["model"], development_auc, float(row["auc"]), row["period"])
    return None


def migration(counts: GradeCounts) -> pd.DataFrame:
    """Return a row for each cell of each cohort's migration matrix.

    `z` tests a cell against its neighbour towards the diagonal. It is negative where the cell holds more firms.
    """
    if not counts.moves:
        raise NotApplicable(
            f"Migration follows firms for a year, and the panel has no year after one that {counts.model} grades."
        )
    moves = np.array(list(counts.moves.values()))
    grades = len(counts.grades)
    start, end = np.indices(moves.shape[1:])
    with np.errstate(invalid="ignore", divide="ignore"):
        rows = moves.sum(axis=-1, keepdims=True)
        p = moves / rows
        q = p[:, start, end + np.sign(start - end)]
        variance = (p + q - (q - p) ** 2) / rows
        z = np.where((start != end) & (end < grades) & (variance > 0), (q - p) / np.sqrt(variance), np.nan)
    index = pd.MultiIndex.from_product(
        [[counts.model], list(counts.moves), counts.grades, [*counts.grades, *EXITS]],
        names=["model", "period", "grade", "next_grade"],
    )
    return pd.DataFrame({"rows": moves.ravel(), "share": p.ravel(), "z": z.ravel()}, index).reset_index()


def bulges(migration: pd.DataFrame) -> pd.DataFrame:
    """Return the cells of `migration` that are significantly fuller than their neighbour towards the diagonal.

    The most significant cell comes first.
    """
    return migration[(migration["z"] < -Z_95) & (migration["rows"] >= _MIN_MOVES)].sort_values("z")


def long_run(counts: GradeCounts) -> pd.DataFrame:
    """Return each grade's mean yearly default rate, and Pluto and Tasche's (2005) most prudent PD."""
    if not counts.has_outcomes:
        raise NotApplicable(f"No row that {counts.model} grades has a known outcome within twelve months.")
    rows, defaults = counts.of("rows"), counts.of("defaults")
    years = np.count_nonzero(rows, axis=0)
    # Each grade is pooled with all the riskier ones, which gives n rows and d defaults.
    n, d = (np.cumsum(each.sum(axis=0)[::-1])[::-1] for each in (rows, defaults))
    prudent = np.where(d < n, betaincinv(d + 1, np.maximum(n - d, 1), PRUDENT_CONFIDENCE), 1.0)
    return pd.DataFrame(
        {
            "model": counts.model,
            "grade": counts.grades,
            "years": years,
            "long_run_rate": (defaults / np.maximum(rows, 1)).sum(axis=0) / np.where(years, years, np.nan),
            "prudent_pd": np.where(n > 0, prudent, np.nan),
        }
    )


def summary(counts: GradeCounts, development_auc: float | None) -> pd.DataFrame:
    """Return the AUC and the measures of migration and concentration, for each cohort and for all together."""
    table = []
    for at, period in enumerate([*counts.periods, ALL]):
        cohorts = slice(None) if period == ALL else slice(at, at + 1)
        rows, defaults, exposure = (counts.of(name)[cohorts].sum(axis=0) for name in ("rows", "defaults", "exposure"))
        auc, se = _auc(defaults, rows - defaults)
        p_fall = np.nan if development_auc is None or not se > 0 else ndtr((auc - development_auc) / se)
        table.append(
            {
                "model": counts.model,
                "period": period,
                "rows": int(rows.sum()),
                "defaults": int(defaults.sum()) if counts.has_outcomes else None,
                "auc": auc,
                "se_delong": se,
                "p_auc_fall": p_fall,
                **_migration_measures(
                    counts.moves.get(period, np.zeros((len(rows), len(rows)), np.int64))[:, : len(rows)]
                ),
                "concentration": _concentration(rows),
                "concentration_exposure": _concentration(exposure),
            }
        )
    frame = pd.DataFrame(table).astype({"defaults": "Int64"})
    judged = frame["p_auc_fall"].notna() & (frame["defaults"].fillna(0) >= ENOUGH_DEFAULTS)
    fell = pd.Series(is_significant(frame["p_auc_fall"].to_numpy(), True), dtype="boolean")
    return frame.assign(auc_fell=fell.where(judged & (not counts.too_few_defaults)))


def _auc(defaults: Floats, survivors: Floats) -> tuple[float, float]:
    """Return the AUC and DeLong's standard error, given the counts in each grade from the safest."""
    m, n = defaults.sum(), survivors.sum()
    if not m or not n:
        return np.nan, np.nan
    safer_survivors = (np.cumsum(survivors) - survivors / 2) / n
    riskier_defaults = 1 - (np.cumsum(defaults) - defaults / 2) / m
    auc = float(defaults @ safer_survivors / m)
    if min(m, n) < 2:
        return auc, np.nan
    of_defaults, of_survivors = defaults @ (safer_survivors - auc) ** 2, survivors @ (riskier_defaults - auc) ** 2
    return auc, float(np.sqrt(of_defaults / (m - 1) / m + of_survivors / (n - 1) / n))


def _migration_measures(moves: Ints) -> dict[str, float]:
    """Return the shares of firms upgraded and downgraded, and the ECB's matrix weighted bandwidth each way.

    `moves` is the square migration matrix of the firms that still have a grade a year later.
    """
    start, end = np.indices(moves.shape)
    max_notches = np.maximum(start, len(moves) - 1 - start)
    up, down = moves * (end < start), moves * (end > start)
    notches = np.abs(end - start)
    shares = {
        "upgraded": (up, moves),
        "downgraded": (down, moves),
        "bandwidth_up": (up * notches, up * max_notches),
        "bandwidth_down": (down * notches, down * max_notches),
    }
    return {name: part.sum() / whole.sum() if whole.any() else np.nan for name, (part, whole) in shares.items()}


def _concentration(amounts: Floats) -> float:
    """Return Herfindahl's index as the ECB scales it: 0 if all grades hold the same, and 1 if one holds all."""
    if len(amounts) < 2 or not amounts.sum() > 0:
        return np.nan
    return max(0.0, float(1 + np.log(np.sum((amounts / amounts.sum()) ** 2)) / np.log(len(amounts))))
