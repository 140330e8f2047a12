"""Small panels for tests."""

import pandas as pd

from core.panel.fields import FIELDS
from core.panel.settings import PanelSettings
from core.preparation.build import build_panel
from core.preparation.joins.editing import read_settings_of
from core.reading.read import read_table


def panel_of(cells, companions=None, joins=(), **study):
    """A panel from a frame or a dict of columns. Columns named as fields map to themselves, besides `columns`.

    `companions` holds frames or dicts, keyed as the study's [files] is. Each of `joins` is a frame or a dict,
    with that join's keys. The other keywords are the study's tables.
    """
    frame = pd.DataFrame(cells)
    columns = {name: name for name in frame.columns if name in FIELDS} | study.pop("columns", {})
    study["joins"] = [{"file": "joined.csv", **keys} for _, keys in joins]
    settings = PanelSettings.parse({"columns": {k: v for k, v in columns.items() if v is not None}, **study})
    files = {key: read_table(pd.DataFrame(file), settings.data) for key, file in (companions or {}).items()}
    readings = [read_settings_of(join, settings) for join in settings.joins]
    joined = [read_table(pd.DataFrame(file), reading) for (file, _), reading in zip(joins, readings, strict=True)]
    return build_panel(read_table(frame, settings.data), files, settings, joined)
