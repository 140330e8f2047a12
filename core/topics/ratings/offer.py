"""The Data page's offer to use a column of the file as the analyst's own rating or PD."""

from contextlib import suppress

import numpy as np

from ...errors import InputError, with_advice
from ...models.lineup import Entry
from ...models.own_rating import RatingOffer, find_own_ratings
from ...models.ready_made import PD_UNITS, ColumnSpec
from ...models.scores import Scores
from ...reading.read import read_table
from ...reading.settings import ReadSettings
from ...reading.table import Table
from ...reading.upload import Upload
from ...study.pipeline import Pipeline
from ...words import count, percent

_LIKELY_SHEETS = ("scale", "skala", "grade", "rating", "pd", "mapping", "lookup")
_MAX_SHEETS_TRIED = 4


def own_rating(pipeline: Pipeline) -> ColumnSpec | None:
    """The study's first model that is a rating or a PD from the file."""
    return next(
        (spec for spec in pipeline.study.models if isinstance(spec, ColumnSpec) and spec.scale != "score"), None
    )


def offers(pipeline: Pipeline) -> tuple[RatingOffer, ...]:
    """The columns that look like a rating or a PD. If one has no PDs, other sheets are searched for a master scale."""
    found = pipeline.cached(find_own_ratings, pipeline.panel(), {})
    if all(offer.readings and offer.readings[0][1].probability is not None for offer in found):
        return found
    likely_first = sorted(
        pipeline.table().sheets, key=lambda name: not any(word in name.lower() for word in _LIKELY_SHEETS)
    )
    sheets = {}
    for name in likely_first[:_MAX_SHEETS_TRIED]:
        with suppress(InputError):
            sheets[name] = sheet(pipeline, name)
    if not sheets:
        return found
    return pipeline.cached(find_own_ratings, pipeline.panel(), sheets)


def sheet(pipeline: Pipeline, name: str) -> Table:
    """Read one of the sheets of the panel's workbook."""
    assert isinstance(pipeline.files.panel, Upload)
    return pipeline.cached(read_table, pipeline.files.panel, ReadSettings(sheet=name))


def described(offer: RatingOffer) -> str:
    """Describe an offered column's scale and direction, for the analyst to confirm."""
    if not offer.readings:
        return f'"{offer.column}" looks like a rating. Put its grades in order to use it.'
    entry, scores = offer.readings[0]
    if entry["scale"] != "rating":
        return f'"{offer.column}" looks like a PD in {PD_UNITS[entry["scale"]]}{_range(scores)}.'
    if scores.grades is None:
        seen = f'"{offer.column}" looks like a rating, with its PDs in "{entry["pd_column"]}". {scores.failure}'
        return with_advice(seen, scores.failure_advice)
    labels = scores.grades.labels
    said = f'"{offer.column}" looks like a rating of {count(len(labels), "grade")}'
    if len(offer.readings) > 1:
        return f"{said}, from {labels[0]} to {labels[-1]}. Which end is the safe one?"
    said += f", from {labels[0]}, the safest, to {labels[-1]}."
    if "pd_column" in entry:
        return f'{said} Its PDs are in "{entry["pd_column"]}", as {PD_UNITS[entry["pd_scale"]]}{_range(scores)}.'
    if offer.sheet:
        return f'{said} Its PDs are on the sheet "{offer.sheet}"{_range(scores)}.'
    return said


def confirmations(offer: RatingOffer) -> dict[str, Entry]:
    """The label of each button that accepts the offer, with the model that it adds to the study."""
    if len(offer.readings) == 1:
        entry = offer.readings[0][0]
        return {f"Use it as our {'rating' if entry['scale'] == 'rating' else 'PD'}": entry}
    return {
        f"Use it: {scores.grades.labels[0]} is the safest": entry for entry, scores in offer.readings if scores.grades
    }


def _range(scores: Scores) -> str:
    """A clause on the lowest and highest PD, or an empty string if there are none."""
    if scores.probability is None or np.isnan(scores.probability).all():
        return ""
    return f", from {percent(np.nanmin(scores.probability))} to {percent(np.nanmax(scores.probability))}"
