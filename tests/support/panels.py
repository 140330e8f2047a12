"""Small panels for tests."""

import pandas as pd

from core.panel.build import build_panel
from core.panel.fields import FIELDS
from core.panel.reading.read import read_table
from core.panel.settings import PanelSettings


def panel_of(cells, companions=None, **study):
    """A panel from a frame or a dict of columns. Columns named as fields map to themselves, besides `columns`.

    `companions` holds frames or dicts, keyed as the study's [files] is. The other keywords are the study's tables.
    """
    frame = pd.DataFrame(cells)
    columns = {name: name for name in frame.columns if name in FIELDS} | study.pop("columns", {})
    settings = PanelSettings.parse({"columns": {k: v for k, v in columns.items() if v is not None}, **study})
    files = {key: read_table(pd.DataFrame(file), settings.data) for key, file in (companions or {}).items()}
    return build_panel(read_table(frame, settings.data), files, settings)
