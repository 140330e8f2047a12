"""All the checks of a panel, and of the variables that a study reads from it."""

from ...errors import Finding
from ..fields import FIELDS
from ..panel import Panel
from . import accounts, defaults, leaks, units

_MOST_COLUMNS = 60


def check_panel(panel: Panel) -> tuple[Finding, ...]:
    """What can be said whatever the models."""
    return (*panel.findings, *defaults.check(panel), *units.check(panel), *accounts.check(panel))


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
    if not names:
        # Until a model is chosen, any column may become its input.
        taken = set(map(panel.table.find, panel.settings.columns.values()))
        columns |= dict.fromkeys(column for column in panel.table.columns[:_MOST_COLUMNS] if column not in taken)
    needs_unit = "ohlson_size" in sources and "total_assets" in sources
    return (*panel.table.findings(filter(None, columns)), *(units.money_unit(panel) if needs_unit else ()))
