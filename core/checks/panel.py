"""All the checks of a panel, and of the variables that a study reads from it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from ..errors import Finding, InputError, Remedy
from ..panel.fields import FIELDS
from ..panel.panel import Panel
from ..settings import nearest
from . import accounts, assembly, defaults, last_periods, leaks, timing, units
from .defaults import unused_weights

_MAX_CELLS = 1_000_000
_HANDFUL = 5
_SMALL_SHARE = 0.01


def check_panel(panel: Panel) -> tuple[Finding, ...]:
    """All the findings about a panel that do not depend on the models, including those from building it."""
    checks = (
        assembly.check,
        timing.check,
        defaults.check,
        last_periods.untested_defaults,
        last_periods.defaults_after_known_until,
        units.check_units,
        accounts.check,
    )
    return (*panel.findings, *(finding for check in checks for finding in check(panel)))


def check_variable(panel: Panel, name: str) -> tuple[Finding, ...]:
    """Findings about one variable that a model reads: leakage, and missing values that are related to the outcome."""
    if not panel.is_numeric(name):
        return (*assembly.check_sources(panel, name), *leaks.in_labels(panel, name))
    values = panel.values(name)
    return (
        *assembly.check_sources(panel, name),
        *leaks.in_values(panel, name, values),
        *leaks.in_gaps(panel, name, values),
    )


def check_inputs(panel: Panel, names: tuple[str, ...]) -> tuple[Finding, ...]:
    """Findings about the parsing, units and currencies of the mapped columns and the inputs of `names`."""
    sources = [source for name in names for source in panel.resolver.sources(name)]
    mapped = [name for name in panel.settings.columns if FIELDS[name].is_numeric]
    columns = dict.fromkeys(panel.resolver.column(name) for name in (*mapped, *sources) if panel.is_numeric(name))
    needs_unit = "ohlson_size" in sources and "total_assets" in sources
    used = [column for column in columns if column]
    taken = {*used, *map(panel.table.find, panel.settings.columns.values()), *map(panel.table.find, names)}
    return (
        *panel.table.findings(used),
        *assembly.check_more_rows(panel, filter(None, taken)),
        *(units.money_unit(panel) if needs_unit else ()),
        *units.check_currencies(panel, names),
        *_codes_for_no_column(panel),
        *_unused(panel, taken),
        *unused_weights(panel, taken),
    )


def _codes_for_no_column(panel: Panel) -> Iterator[Finding]:
    """Report missing-value codes that are set for a column which the panel lacks.

    The finding is not serious if the study has other files, since one of them may have the column.
    """
    for name, codes in panel.settings.data.missing_values_in.items():
        if codes and panel.table.find(name) is None:
            mapped = panel.settings.columns.get(name)
            hint = f' Did you mean "{mapped}"?' if mapped else nearest(name, panel.table.columns)
            message = f'Missing-value codes are set for "{name}", but the panel has no such column.{hint}'
            remedy = Remedy("Remove these codes", {"data": {"missing_values_in": {name: None}}})
            serious = not panel.settings.files
            yield Finding("missing_code", name, 0, message, serious, (remedy,), ("data.missing_values_in",))


def _unused(panel: Panel, taken: set[str | None]) -> Iterator[Finding]:
    """Report likely missing-value codes in columns that are not in use yet. A large file is skipped."""
    table = panel.table
    if table.rows * len(table.columns) > _MAX_CELLS:
        return
    for column in (column for column in table.columns if column not in taken):
        with suppress(InputError):
            codes = [finding for finding in table.findings([column]) if finding.check == "missing_code"]
            yield from (replace(finding, serious=False) for finding in codes)


def fold_odd_rows(findings: Iterable[Finding], rows: int) -> list[Finding]:
    """Drop repeated findings, and combine the minor ones about a few rows each into one note at the end.

    `rows` is the number of rows in the panel. The combined note keeps the `check` of its parts if they share one, and
    its row count is the sum of theirs.
    """
    distinct = list({finding.message: finding for finding in findings}.values())
    most = max(_HANDFUL, _SMALL_SHARE * rows)
    odd = [finding for finding in distinct if finding.brief and not finding.serious and finding.rows <= most]
    if len(odd) < 2:
        return distinct
    checks = {finding.check for finding in odd}
    folded = Finding(
        checks.pop() if len(checks) == 1 else "odd_rows",
        None,
        sum(finding.rows for finding in odd),
        " ".join(["A few rows look odd, and may be slips in the file.", *(finding.brief for finding in odd)]),
    )
    return [*(finding for finding in distinct if finding not in odd), folded]
