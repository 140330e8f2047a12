"""Where a frozen model's inputs came from, and how the same inputs are read from another file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from ..errors import InputError
from ..models.inputs import LOOK_BACK
from ..models.storage import Storable, require
from ..panel.calendar import PERIODS_PER_YEAR
from ..panel.extended import ExtendedTable
from ..panel.fields import FIELDS, OUTCOME_FIELDS, Quantity, phrase_of
from ..panel.panel import Filtering, Panel
from ..panel.ratios import DERIVATIONS
from ..panel.settings import FIRM_SERIES, MARKET_SERIES, PanelSettings
from ..preparation.formulas.columns import with_formulas
from ..preparation.formulas.syntax import Operation, parse
from ..reading.raw_table import name_key
from ..reading.table import Table
from ..settings import nearest
from ..words import listing
from ..work import cached_property

KEY_FIELDS = ("firm", "period")

_STORED_TABLES = {"data", "columns", "constants", "units", "ratios", "formulas", "outcome"}
_STORED_DATA_KEYS = {"money_unit", "missing_values", "missing_values_in", "frequency", "first_of_month", "flows"}
_STORED_OUTCOME_KEYS = {"horizon_months", "reporting_lag_months"}
_FIELDS_IN_MONEY_UNIT = [name for name, field in FIELDS.items() if field.is_money or field.quantity is Quantity.SHARES]


@dataclass(frozen=True, eq=False)
class Sources(Storable):
    """The part of the development study that leads from a file's columns to the model's inputs. It names no file."""

    study: dict[str, Any]
    """The columns, constants, units, ratios and formulas that the inputs need, with the keys of a study."""
    own_columns: tuple[str, ...]
    """The columns and formulas that are read by their own names, and not through a mapped field."""
    stand_ins: tuple[str, ...]
    """A sentence for each field that was derived from others."""
    has_flag: bool
    """Whether defaults were known by their period only, which decides up to which day a series is read."""

    @classmethod
    def of(cls, panel: Panel, variables: Iterable[str]) -> Self:
        """Record what these fields, ratios and columns of the development panel are built from."""
        settings, variables = panel.settings, list(variables)
        names = names_behind(panel, [*variables, *(key for key in KEY_FIELDS if key in settings.columns)])
        if panel.sums_flows:
            names += names_behind(panel, filter(panel.is_given, ["year_end_month"]))
        read = {name_key(column) for column in map(panel.resolver.column, names) if column}

        data = settings.data.model_dump(mode="json", include=_STORED_DATA_KEYS, exclude_defaults=True)
        data["missing_values_in"] = {
            column: codes for column, codes in data.get("missing_values_in", {}).items() if name_key(column) in read
        }
        # One period's file does not show its own frequency.
        for frequency, periods in PERIODS_PER_YEAR.items():
            if periods == panel.calendar.periods_per_year > 1:
                data["frequency"] = frequency
        study = {
            "data": data,
            "outcome": settings.outcome.model_dump(include=_STORED_OUTCOME_KEYS),
            "formulas": {name: text for name, text in settings.formulas.items() if name_key(name) in read},
        }
        for table, entries in settings.model_dump(include={"columns", "constants", "units", "ratios"}).items():
            study[table] = {name: entry for name, entry in entries.items() if name in names}
        own = [panel.resolver.column(name) for name in names if name not in settings.columns]
        return cls(study, tuple(dict.fromkeys(filter(None, own))), panel.stand_ins(variables), panel.has_flag)

    @cached_property
    def settings(self) -> PanelSettings:
        return PanelSettings.parse(self.study)

    def settings_for(self, table: Table, given: PanelSettings) -> PanelSettings:
        """Return the settings under which this table gives the model's inputs, in the model's own money unit.

        `given` is the analyst's study for the table, which may be empty. Its columns replace the model's. A field that
        the model was developed without could change a derived input, so it is mapped only in place of an absent one.
        """
        own = self.settings
        offered = {field: column for field, column in given.columns.items() if field not in OUTCOME_FIELDS.values()}
        columns = {field: offered.get(field, column) for field, column in own.columns.items()}
        columns |= {field: offered[field] for field in (*KEY_FIELDS, *own.constants) if field in offered}
        constants = {field: value for field, value in own.constants.items() if field not in columns}
        constants |= {field: value for field, value in given.constants.items() if field in own.columns | own.constants}
        columns = {field: column for field, column in columns.items() if field not in constants}

        available = {*map(name_key, table.columns), *map(name_key, given.formulas), *map(name_key, own.formulas)}
        for field, column in list(columns.items()):
            if field not in offered and name_key(column) not in available:
                substitutes = {other: offered[other] for other in _related_fields(field) if other in offered}
                if substitutes or _may_come_from_series(field, given):
                    columns = substitutes | columns
                    del columns[field]
        formulas = _formulas_behind([*columns.values(), *self.own_columns], given.formulas, own.formulas, table)
        for name, text in formulas.items():
            if text != own.formulas.get(name):
                named = {part for used in parse(text).names() for part in _parts_of(used)}
                columns = {field: column for field, column in offered.items() if field in named} | columns
        formula_keys = set(map(name_key, formulas))
        ratios = {name: ratio for name, ratio in given.ratios.items() if name_key(name) not in formula_keys}
        data = own.data.model_dump() | given.data.model_dump(exclude_unset=True)
        outcome = own.outcome.model_dump(include=_STORED_OUTCOME_KEYS)
        outcome |= given.outcome.model_dump(include={"reporting_lag_months"}, exclude_unset=True)
        return PanelSettings.parse(
            {
                "data": data | {"money_unit": own.data.money_unit},
                "columns": columns,
                "constants": constants,
                "units": self._units_for(given),
                "ratios": ratios | own.ratios,
                "formulas": formulas,
                "outcome": outcome,
                "files": given.files,
                "joins": given.joins,
            }
        )

    def require_columns(self, table: Table, settings: PanelSettings) -> None:
        """Raise `InputError` if the table lacks a column of an input. The message names the nearest that it has."""
        wanted: dict[str, str | None] = {name: None for name in self.own_columns if name not in settings.columns}
        wanted |= {column: field for field, column in settings.columns.items() if field not in KEY_FIELDS}
        formulas = set(map(name_key, settings.formulas))
        absent = [column for column in wanted if table.find(column) is None and name_key(column) not in formulas]
        if not absent:
            return
        taken = set(map(table.find, [*settings.columns.values(), *self.own_columns]))
        free = [column for column in table.columns if column not in taken]
        described = []
        for column in absent:
            field = wanted[column]
            described.append(f'"{column}" ({phrase_of(field)})' if field else f'"{column}"')
        hints = "".join(dict.fromkeys(nearest(column, free) for column in absent[:12]))
        raise InputError(
            f"The model needs {listing(described, most=12)}, which {table.name} lacks.{hints} "
            "Use the development file's column names, or map or join the columns in a study."
        )

    def view_of(self, panel: Panel) -> Panel:
        """Return a later study's panel, with the same rows, as the model reads it. Raise `InputError` if it cannot.

        The model computes its own formulas, even where the study has one of the same name.
        """
        whole = panel.unfiltered
        # The panel's own units hold even where its study leaves them to their defaults.
        data = whole.settings.data
        stated = data.model_validate(data.model_dump())
        units = dict.fromkeys(self.settings.units.keys() - _FIELDS_IN_MONEY_UNIT, 1.0) | whole.settings.units
        given = whole.settings.model_copy(update={"data": stated, "units": units, "formulas": {}})
        # A formula that the study maps to a field is the study's way to that field, and so it stays.
        mapped = set(map(name_key, given.columns.values()))
        replaced = set(map(name_key, self.settings.formulas)) & set(map(name_key, whole.settings.formulas)) - mapped
        table = _without_added_columns(whole.table, replaced)
        settings = self.settings_for(table, given)
        self.require_columns(table, settings)
        view = replace(whole, table=table, settings=settings)
        view = replace(view, table=with_formulas(view).table)
        if panel.filtering is None:
            return view
        return replace(view, firm_periods=panel.firm_periods, filtering=Filtering(view, panel.filtering.kept))

    def validate(self) -> None:
        require(self.study.keys() <= _STORED_TABLES, "its study has tables that a model does not store")
        try:
            settings = self.settings
            for text in settings.formulas.values():
                parse(text)
        except InputError as error:
            require(False, f"the sources of its inputs are not valid ({error.message.rstrip('.')})")
        are_known = (
            settings.data.model_fields_set <= _STORED_DATA_KEYS
            and settings.outcome.model_fields_set <= _STORED_OUTCOME_KEYS
        )
        require(are_known, "its study has keys that a model does not store")

    def _units_for(self, given: PanelSettings) -> dict[str, float]:
        """Return the units that convert the amounts of a file in another money unit to the model's."""
        own = self.settings
        if "money_unit" not in given.data.model_fields_set:
            return own.units | given.units
        if given.data.money_unit == own.data.money_unit and not given.columns:
            return own.units | given.units
        return own.units | dict.fromkeys(_FIELDS_IN_MONEY_UNIT, given.data.money_unit) | given.units


def names_behind(panel: Panel, variables: Iterable[str]) -> list[str]:
    """Return these variables, and every field, ratio, column and formula that they are built from."""
    formulas = {name_key(name): text for name, text in panel.settings.formulas.items()}
    found: list[str] = []
    waiting = list(variables)
    while waiting:
        for name in panel.resolver.sources(waiting.pop(0)):
            if name in found:
                continue
            found.append(name)
            column = name_key(panel.resolver.column(name) or "")
            if column in formulas:
                waiting += parse(formulas[column]).names()
    return found


def reads_earlier_rows(panel: Panel, variables: Iterable[str]) -> bool:
    """Return whether any of these variables needs the same firm's rows of earlier periods."""
    formulas = {name_key(name): text for name, text in panel.settings.formulas.items()}
    for name in names_behind(panel, variables):
        if name in LOOK_BACK and not panel.is_given(name):
            return True
        if panel.sums_flows and name in panel.settings.columns and FIELDS[name].quantity is Quantity.FLOW:
            return True
        column = name_key(panel.resolver.column(name) or "")
        nodes = parse(formulas[column]).nodes() if column in formulas else ()
        if any(isinstance(node, Operation) and node.operator == "lag" for node in nodes):
            return True
    return False


def _formulas_behind(columns: list[str], given: dict[str, str], own: dict[str, str], table: Table) -> dict[str, str]:
    """Return the formulas that these columns need, in an order in which they can be computed.

    A given formula replaces the model's own of the same name, and a column of the table replaces both.
    """
    own_keys = set(map(name_key, own))
    candidates = {name_key(name): (name, text) for name, text in given.items() if name_key(name) not in own_keys}
    for formulas in (own, given):
        candidates |= {name_key(name): (name, text) for name, text in formulas.items()}
    needed = set()
    waiting = list(columns)
    while waiting:
        column = waiting.pop()
        key = name_key(column)
        if key in candidates and key not in needed and table.find(column) is None:
            needed.add(key)
            waiting += parse(candidates[key][1]).names()
    return dict(formula for key, formula in candidates.items() if key in needed)


def _parts_of(name: str) -> set[str]:
    """Return a name, and every field or ratio from which it could be derived."""
    parts = set()
    waiting = [name]
    while waiting:
        part = waiting.pop()
        if part not in parts:
            parts.add(part)
            waiting += [need for derivation in DERIVATIONS.get(part, ()) for need in derivation.needs]
    return parts


def _related_fields(field: str) -> list[str]:
    """Return the fields that could take this one's place: those that it follows from, and the ratios built on it."""
    parts = _parts_of(field)
    return [other for other in FIELDS if other in parts or field in _parts_of(other)]


def _may_come_from_series(field: str, given: PanelSettings) -> bool:
    has_series = any(key in given.files for key in (*FIRM_SERIES, *MARKET_SERIES))
    return has_series and any(not derivation.needs for derivation in DERIVATIONS.get(field, ()))


def _without_added_columns(table: Table, keys: set[str]) -> Table:
    if not isinstance(table, ExtendedTable):
        return table
    return replace(table, added={name: column for name, column in table.added.items() if name_key(name) not in keys})
