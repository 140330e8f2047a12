"""The tables of the study file that say how a file becomes a panel."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from ..errors import InputError
from ..reading.raw_table import name_key
from ..reading.settings import Mark, ReadSettings
from ..settings import Settings, nearest
from .fields import FIELDS, Quantity

Frequency = Literal["annual", "quarterly", "monthly"]
FirstOfMonth = Literal["period", "snapshot"]
ExitKind = Literal["bankruptcy", "distress", "merger", "liquidation", "other", "active"]
ExitReading = Literal[ExitKind, "unclear"]
Cell = str | bool | int | float

FIRM_SERIES = ("market_equity", "share_price")
MARKET_SERIES = ("market_index", "market_value", "risk_free_rate", "price_index")
COMPANIONS = (*FIRM_SERIES, *MARKET_SERIES, "events")
MAX_FORMULAS = 200
MAX_JOINS = 20
MAX_EVENT_FILES = 20
MAX_MORE_ROWS_FILES = 400

_KEYS_WITH_SEVERAL_FILES = ("events", "more_rows")
_NUMERIC = tuple(name for name, field in FIELDS.items() if field.is_numeric)
_SERIES_UNITS = tuple(f"{name}_series" for name in (*FIRM_SERIES, *MARKET_SERIES) if name in FIELDS)


class DataSettings(ReadSettings):
    """The study's [data] table: how the file is parsed, its money unit and frequency, and which rows are used."""

    money_unit: PositiveFloat = 1
    duplicates: Literal["refuse", "first", "last", "drop"] = "refuse"
    frequency: Frequency | None = None
    first_of_month: FirstOfMonth | None = None
    """Whether period dates that are all the first of a month name the period that they open, or date a snapshot."""
    flows: Literal["annual", "per_period", "year_to_date"] | None = None
    rows: str | None = None
    oversampled: bool | None = None
    """Whether only some of the survivors were kept. If None, the default rate and a column of weights decide."""


class OutcomeSettings(Settings):
    """The study's [outcome] table: what counts as a default, and over which horizon.

    Detection sets the flag's timing or an exit type to `unclear` where it cannot tell, and the analyst is then asked.
    """

    flag: Literal["ahead", "during", "ever", "within_horizon", "unclear"] = "ahead"
    default_values: tuple[Cell, ...] | None = None
    horizon_months: Annotated[int, Field(ge=1, le=600)] = 12
    reporting_lag_months: Annotated[int, Field(ge=0, le=60)] = 0
    after_default: Literal["drop", "keep", "cure"] = "drop"
    observed_until: date | None = None
    exit_kinds: dict[str, ExitReading] = Field(default_factory=dict)
    default_kinds: tuple[ExitKind, ...] | None = None
    severe_kinds: tuple[ExitKind, ...] = ("bankruptcy",)
    ask: bool = True
    """Whether an ambiguity about who defaulted stops the study with a question. If not, it is a serious finding."""

    @property
    def allows_cures(self) -> bool:
        return self.after_default == "cure" and self.flag == "during"

    @field_validator("observed_until", mode="before")
    @classmethod
    def _a_year_ends_on_31_december(cls, given: object) -> object:
        # Left alone, pydantic would take a whole number for seconds since 1970.
        return date(given, 12, 31) if isinstance(given, int) else given


class EventColumns(Settings):
    """The columns of a file of events. A column left as None is detected, and "" says that there is none."""

    firm: str | None = None
    date: str | None = None
    flag: str | None = None
    type: str | None = None


class EventFile(EventColumns):
    """The columns and the meanings of values for one file of events, which override those for all files."""

    default_values: tuple[Cell, ...] | None = None
    exit_kinds: dict[str, ExitReading] | None = None


class EventSettings(EventColumns):
    files: dict[str, EventFile] | None = None


class FilterSettings(Settings):
    first_period: int | str | None = None
    last_period: int | str | None = None
    segments: tuple[str | int, ...] = ()
    exclude_segments: tuple[str | int, ...] = ()
    where: str | None = None


class JoinSettings(Settings):
    """How another table is joined to the panel. With `firm = ""`, its entries apply to every firm."""

    file: str | None = None
    sheet: str | None = None
    firm: str | None = None
    period: str | None = None
    lag_months: Annotated[int, Field(ge=0, le=600)] = 0
    max_age_months: Annotated[int, Field(ge=0, le=6_000)] | None = None
    prefix: str = ""
    rows: str | None = None
    decimal: Mark | None = None
    day_first: bool | None = None

    @property
    def name(self) -> str:
        """The name of the joined file or sheet, as shown in messages and tables."""
        file = re.split(r"[/\\]", self.file or "")[-1]
        if not file:
            return f"Sheet “{self.sheet}”"
        return f"{file} ({self.sheet})" if self.sheet else file

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.file is None and self.sheet is None:
            raise ValueError("a join needs a file, or a sheet of the panel's own workbook.")
        if self.period is None and (self.lag_months or self.max_age_months is not None):
            raise ValueError("a lag or a maximum age needs the column that dates the joined entries.")
        if self.period is None and self.firm == "":
            raise ValueError("a join needs a column of firms, a column of dates, or both.")
        return self


class UserRatio(Settings):
    numerator: str
    denominator: str


class PanelSettings(Settings):
    """All the tables of the study that decide how the files become a panel."""

    data: DataSettings = Field(default_factory=DataSettings)
    columns: dict[str, str] = Field(default_factory=dict)
    constants: dict[str, float] = Field(default_factory=dict)
    units: dict[str, PositiveFloat] = Field(default_factory=dict)
    files: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    events: EventSettings = Field(default_factory=EventSettings)
    outcome: OutcomeSettings = Field(default_factory=OutcomeSettings)
    filter: FilterSettings = Field(default_factory=FilterSettings)
    ratios: dict[str, UserRatio] = Field(default_factory=dict)
    formulas: dict[str, str] = Field(default_factory=dict)
    joins: tuple[JoinSettings, ...] = ()

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        _refuse_unknown("columns", self.columns, FIELDS)
        _refuse_unknown("constants", self.constants, _NUMERIC)
        _refuse_unknown("units", self.units, _NUMERIC + _SERIES_UNITS)
        _refuse_unknown("files", self.files, (*COMPANIONS, "more_rows"))
        for name in self.constants.keys() & self.columns.keys():
            raise ValueError(f"The field {name} has both a column and a constant value. Remove one of them.")
        for name in self.ratios:
            if name in FIELDS or not name.strip():
                raise ValueError(f'A ratio of your own cannot be called "{name}". Give it a name that no field has.')
        return self

    @model_validator(mode="after")
    def _additions_are_usable(self) -> Self:
        for noun, given, most in (("formulas", self.formulas, MAX_FORMULAS), ("joins", self.joins, MAX_JOINS)):
            if len(given) > most:
                raise ValueError(f"The study has {len(given):,} {noun}, and the limit is {most}. Remove some.")
        taken = set(map(name_key, self.ratios))
        for name in self.formulas:
            if not name_key(name) or "`" in name:
                raise ValueError("A formula needs a name, and one without a backtick.")
            if name_key(name) in taken:
                raise ValueError(f'There is a formula or a ratio called "{name}" already. Choose another name.')
            taken.add(name_key(name))
        return self

    @model_validator(mode="after")
    def _files_are_usable(self) -> Self:
        for key, name in self.files.items():
            if key not in _KEYS_WITH_SEVERAL_FILES and not isinstance(name, str):
                raise ValueError(
                    f"The study lists several files for {key}. Only events and more_rows can have more than one."
                )
        more_rows = self.more_row_files()
        if len(more_rows) > MAX_MORE_ROWS_FILES:
            raise ValueError(
                f"The study has {len(more_rows):,} files of more rows, and the limit is {MAX_MORE_ROWS_FILES}. "
                "Merge some."
            )
        files = len(self.event_files())
        if files > MAX_EVENT_FILES:
            raise ValueError(
                f"The study has {files:,} files of events, and the limit is {MAX_EVENT_FILES}. Merge some."
            )
        for name in (self.events.files or {}).keys() - self.event_files():
            raise ValueError(f'The study says how to read "{name}", which is not one of its files of events.')
        return self

    def event_files(self) -> tuple[str, ...]:
        names = self.files.get("events", ())
        return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))

    def more_row_files(self) -> tuple[str, ...]:
        """The names of the files whose rows are appended to the panel's, in order."""
        names = self.files.get("more_rows", ())
        return (names,) if isinstance(names, str) else names

    def without_more_rows(self, name: str) -> dict[str, Any]:
        """The change to the study that takes one file of more rows out. Of a file listed twice, the last goes."""
        names = list(self.more_row_files())
        del names[len(names) - 1 - names[::-1].index(name)]
        return {"files": {"more_rows": names or None}}

    def settings_key(self, name: str) -> str | None:
        """The key under `events.files` for this file of events, or None if a single file uses the shared settings."""
        return name if len(self.event_files()) > 1 or name in (self.events.files or {}) else None

    def companions(self) -> dict[str, str]:
        """The names of the files of series and events, by key. Files of events have the keys `events`, `events 2`…"""
        series = {key: str(name) for key, name in self.files.items() if key not in _KEYS_WITH_SEVERAL_FILES}
        return series | {f"events {n}" if n > 1 else "events": name for n, name in enumerate(self.event_files(), 1)}

    def file_names(self) -> tuple[str, ...]:
        """The names of all files but the panel: the companions, the joined files and the files of more rows."""
        joined = [join.file for join in self.joins if join.file]
        return tuple(dict.fromkeys([*self.companions().values(), *joined, *self.more_row_files()]))

    def renaming(self, names: Mapping[str, str]) -> Self:
        """A copy in which files are renamed by the mapping from old to new `names`. Each file keeps its settings."""

        def renamed(name: str) -> str:
            return names.get(name, name)

        keys = self.model_dump(exclude_unset=True)
        for key, named in self.files.items():
            keys["files"][key] = renamed(named) if isinstance(named, str) else tuple(map(renamed, named))
        if self.events.files:
            keys["events"]["files"] = {renamed(name): own for name, own in keys["events"]["files"].items()}
        for join in keys.get("joins", ()):
            if join.get("file"):
                join["file"] = renamed(join["file"])
        return self.parse(keys)

    def with_file(self, key: str, name: str | None) -> dict[str, Any]:
        """The changes to the study that put a file under a key of `companions`, or remove it if `name` is None.

        The other files of events keep their settings.
        """
        if not is_events_key(key):
            return {"files": {key: name}}
        before = {other: file for other, file in self.companions().items() if is_events_key(other)}
        shared = self.events.model_dump(exclude={"files"}, exclude_none=True) if len(before) == 1 else {}
        readings = {file: shared | own.model_dump(exclude_none=True) for file, own in (self.events.files or {}).items()}
        names = list(dict.fromkeys(filter(None, (before | {key: name}).values())))
        if len(names) == len(before) == 1 and not readings:
            return {"files": {"events": names[0]}}
        if not names:
            return {"files": {"events": None}, "events": None}
        files: dict[str, Any] = dict.fromkeys(readings)
        for file in names:
            # A file that takes another's place is read as that one was.
            predecessor = before.get(key) if file == name else file
            reading = readings.get(predecessor, shared) if predecessor else readings.get(file, {})
            if reading:
                files[file] = reading
        return {
            "files": {"events": names if len(names) > 1 else names[0]},
            "events": dict.fromkeys(shared) | {"files": files or None},
        }

    def panel_settings(self) -> "PanelSettings":
        """A copy with only the panel's settings, without those that a subclass such as `Study` adds."""
        return PanelSettings.model_construct(**{name: getattr(self, name) for name in PanelSettings.model_fields})

    def read_settings(self) -> ReadSettings:
        """The keys of `data` that change how a file is read."""
        return ReadSettings(**{key: getattr(self.data, key) for key in ReadSettings.model_fields})

    def scale(self, name: str, series: bool = False) -> float:
        """The factor that converts a field's cells, or its `series`, to `money_unit` for money and to fractions for
        rates.
        """
        unit = self.units.get(f"{name}_series" if series else name, self.units.get(name))
        if unit is None:
            return 1.0
        in_money_unit = FIELDS[name].is_money or FIELDS[name].quantity is Quantity.SHARES
        return unit / self.data.money_unit if in_money_unit else unit


def is_events_key(key: str) -> bool:
    """Whether a key of `companions` is that of a file of events."""
    return key.startswith("events")


def _refuse_unknown(table: str, given: Iterable[str], known: Iterable[str]) -> None:
    for key in given:
        if key not in known:
            cure = nearest(key, known) or f" The keys are {', '.join(known)}."
            raise InputError(f'"{key}" is not a known key.{cure}', keys=(table,))


def spelling(cell: Cell) -> str:
    """Normalise a cell for matching: drop case, outer spaces and quotes, and turn `1.0`, `01` and `true` into `1`."""
    # A data set that went from ARFF through Python to CSV holds b'1'.
    text = re.sub(r"""^(?:b(?=')|)["'“‘„]+(.*?)["'”’“]+$""", r"\1", str(cell).strip().casefold()).strip()
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return {"true": "1", "false": "0"}.get(text, text)
