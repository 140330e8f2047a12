"""A scorecard fitted on all periods, what each candidate shows on its own, and which columns may be candidates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...checks.panel import check_variable
from ...detection.dates import date_columns
from ...detection.firms import is_headed_as_id
from ...detection.headings import is_headed, words_of
from ...detection.vocabulary import ANY_OUTCOME, DEFAULT_INDICATOR
from ...errors import InputError
from ...panel.fields import FIELDS
from ...panel.panel import Panel
from ...stats.auc import ClusteredOutcome, placements
from ...stats.ranks import Ranks
from ...work import stage
from ..boosting.variables import label_of_input
from ..fitted import InputTable
from ..fitting import TrainingData
from ..inputs import Inputs
from ..scores import Scores, Window
from ..scoring import require_runnable
from .learner import MAX_CANDIDATES, ScorecardLearner, ScorecardSpec
from .model import BASE, BLANK, Factor, NumericFactor, Scorecard

_DECILES = 10
_MAX_CATEGORIES = 100
_NEARLY_ALL = 0.95
_MIN_IDS = 30
_SCREENING_COLUMNS = ("factor", "rows", "share_blank", "auc", "higher_is", "information_value", "chosen")


@dataclass(frozen=True, eq=False)
class Development:
    """A scorecard that is fitted on all rows with a known outcome. Its forecasts in the study come from other fits."""

    spec: ScorecardSpec
    card: Scorecard
    candidates: InputTable
    """Every candidate, including the excluded ones, in the rows that were fitted."""
    defaulted: Bools


def develop(panel: Panel, spec: ScorecardSpec, others: tuple[Scores, ...] = ()) -> Development:
    """Fit a scorecard on all periods. `others` are the models among its candidates."""
    source = Inputs(panel, others)
    require_runnable(source, spec)
    learner = ScorecardLearner(spec)
    with stage(f"Fitting {spec.name} on all periods"):
        data = TrainingData.read(learner, source)
        rows = data.training_rows()
        card = data.fit_rows(rows)
    assert isinstance(card, Scorecard)
    excluded = {name: input_type for name, input_type in learner.candidates(source).items() if spec.excludes(name)}
    columns = {**data.inputs.columns, **learner.read_inputs(source, excluded).columns}
    in_order = {name: columns[name] for name in learner.candidates(source)}
    return Development(spec, card, InputTable(in_order, panel.rows).take(rows), data.outcome.event[rows] == 1)


def screen(development: Development, windows: Sequence[Window]) -> pd.DataFrame:
    """Return a row for each candidate, in falling order of information value. `windows` are the validation's fits."""
    table = pd.DataFrame([_describe(development, name) for name in development.candidates.columns])
    fits = [window.weights["factor"] for window in windows if window.weights is not None]
    times_chosen = Counter(name for factors in fits for name in factors)
    card = development.card
    table = table[list(_SCREENING_COLUMNS)].assign(
        share_of_windows=[times_chosen[name] / len(fits) if fits else np.nan for name in table["factor"]],
        weight=table["factor"].map(dict(zip(card.inputs, card.shares, strict=True))),
        label=table["factor"].map(label_of_input),
    )
    return table.sort_values("information_value", ascending=False, kind="stable", ignore_index=True)


def _describe(development: Development, name: str) -> dict[str, object]:
    inputs, defaulted = development.candidates, development.defaulted
    known = inputs.has_value(name)
    auc, higher_is = np.nan, None
    if inputs.types[name] == "text":
        groups = inputs.labels(name).codes + 1
    else:
        groups = np.zeros(inputs.size, dtype=np.int64)
        if known.any():
            ranks = Ranks.of(inputs.numbers(name)[known])
            groups[known] = ranks.groups(_DECILES)
            auc = own_auc(ranks, defaulted[known])
        higher_is = _direction(development, name, auc)
        if higher_is == "safer":
            auc = 1 - auc
    return {
        "factor": name,
        "rows": np.count_nonzero(known),
        "share_blank": 1 - known.mean(),
        "auc": auc,
        "higher_is": higher_is,
        "information_value": _information_value(groups, defaulted),
        "chosen": name in development.card.inputs,
    }


def own_auc(ranks: Ranks, defaulted: Bools) -> float:
    """Return a variable's AUC with higher taken as riskier, or NaN unless there are both defaults and survivors."""
    if defaulted.all() or not defaulted.any():
        return np.nan
    return placements(ranks, ClusteredOutcome(defaulted, np.arange(len(defaulted)))).auc


def _direction(development: Development, name: str, auc: float) -> str | None:
    for factor in development.card.factors:
        if factor.name == name and isinstance(factor, NumericFactor):
            return factor.higher_is
    fixed = development.spec.direction_of(name)
    if fixed or np.isnan(auc):
        return fixed
    return "riskier" if auc >= 0.5 else "safer"


def _information_value(groups: Ints, defaulted: Bools) -> float:
    """Return Σ (s − d) ln(s / d), with s and d a group's shares of the survivors and of the defaults.

    A group that has no default, or no survivor, is counted as having half of one.
    """
    rows = np.bincount(groups)
    defaults = np.bincount(groups, defaulted)[rows > 0]
    survivors = rows[rows > 0] - defaults
    defaults, survivors = np.maximum(defaults, 0.5), np.maximum(survivors, 0.5)
    of_defaults, of_survivors = defaults / defaults.sum(), survivors / survivors.sum()
    return float((of_survivors - of_defaults) @ np.log(of_survivors / of_defaults))


def factor_profile(development: Development, factor: Factor) -> pd.DataFrame:
    """Return a factor's rows of the points table, with the `rows` and `defaults` that belong to each.

    A numeric value belongs to its nearest breakpoint.
    """
    table, inputs = factor.table(), development.candidates
    blank_row = len(table) - 1
    if isinstance(factor, NumericFactor):
        values = inputs.numbers(factor.name)
        midpoints = (factor.breakpoints[:-1] + factor.breakpoints[1:]) / 2
        table_row = np.where(np.isnan(values), blank_row, np.searchsorted(midpoints, values))
    else:
        labels = inputs.labels(factor.name)
        row_of_level = {level: row for row, level in enumerate(table["level"])}
        other_row = blank_row - 1
        table_row = np.array([row_of_level.get(str(level), other_row) for level in [*labels.names, BLANK]])[
            labels.codes
        ]
    rows = np.bincount(table_row, minlength=len(table))
    defaults = np.bincount(table_row[development.defaulted], minlength=len(table))
    table = table.assign(rows=rows, defaults=defaults)
    return table.assign(share=rows / inputs.size, default_rate=table["defaults"] / table["rows"])


@dataclass(frozen=True)
class BlankReliance:
    """A factor that tells defaults from survivors mostly by whether it is blank."""

    factor: Factor
    rows: int
    default_rate: float
    other_default_rate: float


def blank_reliances(development: Development) -> list[BlankReliance]:
    """Return the factors whose blanks make over half of the gap between the survivors' and defaults' mean points."""
    defaulted = development.defaulted

    def gap(points: Floats) -> float:
        return float(points[~defaulted].mean() - points[defaulted].mean())

    found = []
    for factor in development.card.factors:
        blank = ~development.candidates.has_value(factor.name)
        if not blank.any():
            continue
        points = factor.points_of(development.candidates)
        from_blanks = blank * (factor.blank_points - points[~blank].mean())
        # One point is too little to matter, and could come from the table's rounding alone.
        if gap(from_blanks) > max(gap(points) / 2, 1):
            found.append(BlankReliance(factor, int(blank.sum()), defaulted[blank].mean(), defaulted[~blank].mean()))
    return found


@dataclass(frozen=True)
class OtherColumns:
    """The file's columns that are not mapped to a field, divided by whether a scorecard may learn from them."""

    usable: tuple[str, ...]
    left_out: dict[str, str]
    """The reason for each column that is left out."""


def other_columns(panel: Panel, model_columns: tuple[str, ...] = (), room: int = MAX_CANDIDATES) -> OtherColumns:
    """Choose up to `room` candidates among the unmapped columns. `model_columns` hold other models' scores."""
    mapped = set(map(panel.table.find, panel.settings.columns.values()))
    scores = set(map(panel.table.find, model_columns))
    columns = [column for column in panel.table.columns if column not in mapped]
    dates = set(date_columns(panel.table, columns))
    usable: list[str] = []
    left_out = {}
    with stage("Checking the file's other columns"):
        for column in columns:
            if column in scores:
                left_out[column] = "It is the score of another model."
            elif column in dates:
                left_out[column] = "It holds dates."
            elif len(usable) == room:
                left_out[column] = f"A scorecard takes at most {MAX_CANDIDATES} candidates."
            elif reason := _why_unusable(panel, column):
                left_out[column] = reason
            else:
                usable.append(column)
    return OtherColumns(tuple(usable), left_out)


def _why_unusable(panel: Panel, column: str) -> str | None:
    if column == BASE or (column in FIELDS and panel.resolver.column(column) != column):
        return (
            "Its name is one that defaultlab uses for something else, so it is a candidate only if renamed or mapped."
        )
    try:
        codes = _value_codes(panel, column)
        findings = check_variable(panel, column)
    except InputError as error:
        return error.message
    if len(np.unique(codes)) < 2:
        return "It is the same in every row."
    if _holds_ids(panel, column, codes):
        return "It holds ids or names."
    for finding in findings:
        if finding.check == "leak":
            return "It may give the outcome away: it alone separates the defaults from the survivors."
        if finding.check == "missingness" and finding.serious:
            return "It may give the outcome away: whether it is blank depends strongly on the outcome."
    if is_headed(column, ANY_OUTCOME) or is_headed(column, DEFAULT_INDICATOR):
        return "It may give the outcome away: its name is that of an outcome."
    return None


def _value_codes(panel: Panel, column: str) -> Ints:
    """Return a code for each distinct value, and -1 for a blank."""
    if not panel.is_numeric(column):
        return panel.labels(column).codes
    codes: Ints = pd.factorize(panel.values(column))[0]
    return codes


def _holds_ids(panel: Panel, column: str, codes: Ints) -> bool:
    """Whether a column names or numbers the firms or the rows, by its heading or by its cells."""
    known = codes >= 0
    distinct = len(np.unique(codes[known]))
    firms = len(np.unique(panel.firm[known]))
    # "Customer number" is an id, but "Number of staff" and "Sector code" are not.
    if is_headed_as_id(column) and "of" not in words_of(column) and distinct > firms / 10:
        return True
    if distinct < _MIN_IDS:
        return False
    if not panel.is_numeric(column):
        return distinct > min(_MAX_CATEGORIES, firms / 2) and distinct > firms / 10
    values = panel.values(column)[known]
    if distinct < _NEARLY_ALL * firms or (values != np.round(values)).any():
        return False
    # Amounts can be whole and distinct too. But they change from period to period, and they are spread far more widely.
    firm_values = len(np.unique(panel.firm[known].astype(np.int64) * len(codes) + codes[known]))
    follows_the_firm = firm_values == firms and len(values) > 2 * firms
    counts_up = values.max() - values.min() < 2 * distinct and distinct >= _NEARLY_ALL * firm_values
    has_fixed_length = values.min() >= 1e4 and len(str(int(values.min()))) == len(str(int(min(values.max(), 1e30))))
    return bool(follows_the_firm or counts_up or has_fixed_length)
