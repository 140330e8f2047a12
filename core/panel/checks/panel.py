"""All the checks of a panel, and of the variables that a study reads from it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ...errors import Finding, InputError
from ..fields import FIELDS
from ..panel import Panel
from . import accounts, defaults, leaks, timing, units

_MOST_CELLS = 1_000_000


def check_panel(panel: Panel) -> tuple[Finding, ...]:
    """What can be said whatever the models."""
    return (*panel.findings, *timing.check(panel), *defaults.check(panel), *units.check(panel), *accounts.check(panel))


def check_variable(panel: Panel, name: str) -> tuple[Finding, ...]:
    """Leaks in a variable that a model reads, and gaps that go with the outcome."""
    if not panel.is_numeric(name):
        return leaks.in_labels(panel, name)
    values = panel.values(name)
    return (*leaks.in_values(panel, name, values), *leaks.in_gaps(panel, name, values))


def check_inputs(panel: Panel, names: tuple[str, ...]) -> tuple[Finding, ...]:
    """The cells of every column that is mapped or that `names` are built from, and the unit that they rely on."""
    sources = [source for name in names for source in panel.resolver.sources(name)]
    mapped = [name for name in panel.settings.columns if FIELDS[name].is_numeric]
    columns = dict.fromkeys(panel.resolver.column(name) for name in (*mapped, *sources) if panel.is_numeric(name))
    needs_unit = "ohlson_size" in sources and "total_assets" in sources
    used = [column for column in columns if column]
    return (*panel.table.findings(used), *(units.money_unit(panel) if needs_unit else ()), *_unused(panel, used))


def _unused(panel: Panel, used: list[str]) -> Iterator[Finding]:
    """Codes for missing in columns that a model may yet read. A large file is not parsed just for this."""
    table = panel.table
    if table.rows * len(table.columns) > _MOST_CELLS:
        return
    taken = {*used, *map(table.find, panel.settings.columns.values())}
    for column in (column for column in table.columns if column not in taken):
        with suppress(InputError):
            codes = [finding for finding in table.findings([column]) if finding.check == "missing_code"]
            yield from (replace(finding, serious=False) for finding in codes)
