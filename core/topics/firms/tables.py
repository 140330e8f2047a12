"""The tables of the firms topic."""

from ... import words
from ...evaluation.pd_curves import PD_COLUMNS
from ...evaluation.watchlist import Watchlist
from ...exhibits.formats import COUNT, FILE_MONEY, NUMBER, Format, Style, coded, in_currency
from ...exhibits.tables import Tables
from ...study.study import Study
from . import steps

_SHARE = Style(words.percent, "0.00%")
_POINTS = Style(lambda share: f"{words.fixed(100 * share, 0)} points", "0%")
YEARS_AHEAD = {name: Format(words.span(12 * years), _SHARE) for years, name in enumerate(PD_COLUMNS, 1)}

TABLES = Tables(
    pd=Format("PD", _SHARE, "The chance of default within the study's horizon."),
    rank=Format("Rank", COUNT, "1 is the riskiest firm of the period. Tied firms share a rank."),
    percentile=Format("Riskier than", _SHARE, "The share of the period's firms that rank safer, ties counting half."),
    grade=Format("Grade", help="The firm's grade, if the model is a rating."),
    previous_grade=Format("Grade before", help="The grade in the period before."),
    outcome=Format("Defaulted", coded({1: "Yes", 0: "No"}), "Within the horizon. Blank where that is not known yet."),
    default_on_file=Format(
        "Default on file", help="When the firm defaulted, if the data already record it, within the horizon or not."
    ),
)

WATCHLIST = TABLES.add(
    "watchlist",
    "Watchlist for the latest period",
    lambda pipeline: steps.latest(pipeline).table,
    "rank firm period segment outcome percentile default_on_file",
    exposure=Format("Exposure", FILE_MONEY),
    previous_percentile=Format("Was riskier than", _SHARE, "The same share in the period before."),
    move=Format("Move", _POINTS, "The change in that share. Positive is towards default."),
    disagreement=Format(
        "Gap", _POINTS, "How far apart the two most distant models place the firm, in percentile points."
    ),
    most_worried=Format("Riskiest under", help="The model that ranks this firm riskiest."),
    least_worried=Format("Safest under", help="The model that ranks this firm safest."),
    **{f"*.{measure}": TABLES.shared[measure] for measure in ("pd", "rank", "percentile", "grade", "previous_grade")},
)
HISTORY = TABLES.add(
    "history",
    "One firm's scores",
    None,
    "period model grade pd rank percentile outcome default_on_file",
    score=Format("Score", NUMBER, "On the model's own scale."),
    firms=Format("Out of", COUNT, "The firms that the model scores in this period."),
)
DRIVERS = TABLES.add(
    "drivers",
    "What drives one firm's score",
    None,
    "",
    term=Format("Input"),
    value=Format("This firm", NUMBER),
    typical=Format("Typical", NUMBER, "The median of the period's firms, or the middle of a fitted model's data."),
    contribution=Format(
        "Contribution", NUMBER, "How far this input moves the model's score from typical. Positive is towards default."
    ),
)


def listed(watchlist: Watchlist, study: Study) -> dict[str, Format]:
    """Column formats for a watchlist. Exposures are in the study's currency, and a sole rating is headed "Grade"."""
    only = watchlist.rated if len(watchlist.rated) == 1 else []
    grades = {f"{model}.{when}": TABLES.shared[when] for model in only for when in ("previous_grade", "grade")}
    return grades | {"exposure": Format("Exposure", in_currency(study.data.money_unit, study.report.currency))}
