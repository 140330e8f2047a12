"""Where a frozen model's inputs came from, and how the same inputs are read from another file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from ..errors import InputError
from ..models.inputs import LOOK_BACK
from ..models.storage import Storable, require
from ..panel.calendar import PERIODS_PER_YEAR
from ..panel.fields import FIELDS, OUTCOME_FIELDS, Quantity, phrase_of
from ..panel.panel import Filtering, Panel
from ..panel.settings import PanelSettings
from ..preparation.formulas.columns import with_formulas
from ..preparation.formulas.syntax import Operation, parse
from ..reading.raw_table import name_key
from ..reading.table import Table
from ..settings import nearest
from ..words import listing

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
        the model was developed without stays unmapped if it can, because mapping it could change a derived input.
        """
        own = self.settings
        available = {*map(name_key, table.columns), *map(name_key, given.formulas), *map(name_key, own.formulas)}
        offered = {
            field: column
            for field, column in given.columns.items()
            if field not in OUTCOME_FIELDS.values() and (field in own.columns or name_key(column) in available)
        }
        columns = {field: offered.get(field, column) for field, column in own.columns.items()}
        columns |= {field: offered[field] for field in (*KEY_FIELDS, *own.constants) if field in offered}
        absent = [field for field, column in columns.items() if name_key(column) not in available]
        if set(absent) - set(KEY_FIELDS) or set(given.formulas) - set(own.formulas):
            columns = offered | columns
        constants = {field: value for field, value in own.constants.items() if field not in columns}
        constants |= {field: value for field, value in given.constants.items() if field in own.columns | own.constants}
        columns = {field: column for field, column in columns.items() if field not in constants}

        formulas = _formulas_behind([*columns.values(), *self.own_columns], given.formulas, own.formulas, table)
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

    def absent_columns(self, table: Table, settings: PanelSettings) -> dict[str, str | None]:
        """Return the columns of inputs that the table lacks, each with the field that it is mapped to, if any."""
        wanted: dict[str, str | None] = {name: None for name in self.own_columns if name not in settings.columns}
        wanted |= {column: field for field, column in settings.columns.items() if field not in KEY_FIELDS}
        formulas = set(map(name_key, settings.formulas))
        return {
            column: field
            for column, field in wanted.items()
            if table.find(column) is None and name_key(column) not in formulas
        }

    def missing_columns_error(self, table: Table, settings: PanelSettings) -> InputError:
        """Return the error that names the absent columns, and for each the nearest column that the table has."""
        taken = set(map(table.find, [*settings.columns.values(), *self.own_columns]))
        free = [column for column in table.columns if column not in taken]
        absent = self.absent_columns(table, settings)
        described = [f'"{column}" ({phrase_of(field)})' if field else f'"{column}"' for column, field in absent.items()]
        hints = "".join(dict.fromkeys(nearest(column, free) for column in list(absent)[:12]))
        return InputError(
            f"The model needs {listing(described, most=12)}, which {table.name} lacks.{hints} "
            "Give the file the development file's column names, or give a study that maps or joins its columns."
        )

    def view_of(self, panel: Panel) -> Panel:
        """Return a later study's panel, with the same rows, as the model reads it. Raise `InputError` if it cannot."""
        whole = panel.unfiltered
        # The panel's own units hold even where its study leaves them to their defaults.
        data = whole.settings.data
        stated = data.model_validate(data.model_dump())
        units = dict.fromkeys(self.settings.units.keys() - _FIELDS_IN_MONEY_UNIT, 1.0) | whole.settings.units
        given = whole.settings.model_copy(update={"data": stated, "units": units})
        settings = self.settings_for(whole.table, given)
        settings = without_fields(settings, self.absent_columns(whole.table, settings).values())
        view = replace(whole, settings=settings)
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


def without_fields(settings: PanelSettings, fields: Iterable[str | None]) -> PanelSettings:
    """Return the settings with these fields unmapped."""
    unmapped = set(fields)
    columns = {field: column for field, column in settings.columns.items() if field not in unmapped}
    return settings.model_copy(update={"columns": columns})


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
