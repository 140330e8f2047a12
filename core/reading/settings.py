"""The settings with which the analyst decides how an ambiguous file is read."""

from typing import Literal

from pydantic import Field, field_validator

from ..errors import Remedy
from ..settings import Settings

Mark = Literal[".", ","]
DayCountOrigin = Literal[1900, 1960, 1970]

PROGRAMS_BY_ORIGIN: dict[DayCountOrigin, str] = {1900: "Excel", 1960: "SAS or Stata", 1970: "R"}


class ReadSettings(Settings):
    """The keys of the study's `[data]` table that govern reading. A key left out is worked out from the file."""

    sheet: str | None = None
    missing_values: tuple[float | str, ...] = ()
    missing_values_in: dict[str, tuple[float | str, ...]] = Field(default_factory=dict)
    decimal: Mark | None = None
    day_first: bool | None = None
    days_since: DayCountOrigin | None = None
    """The year from which dates that are written as numbers count their days."""
    swapped_dates: bool | None = None
    """Whether to swap back the day and month of dates that a spreadsheet seems to have converted the wrong way."""
    encoding: str | None = None
    layout: Literal["long", "wide"] | None = None

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'"{encoding}" is not a known encoding. Try "utf-8" or "windows-1252".') from None
        return encoding

    def treating_as_missing(self, value: float | str) -> Remedy:
        """A remedy that makes the value mean missing in every column."""
        return answer(f"Treat {_shown(value)} as missing in every column", missing_values=[*self.missing_values, value])

    def treating_as_missing_in(self, column: str, value: float | str) -> Remedy:
        """A remedy that makes the value mean missing in one column."""
        codes = [*self.missing_values_in.get(column, ()), value]
        return answer(f"Treat {_shown(value)} as missing in this column", missing_values_in={column: codes})


def _shown(value: float | str) -> str:
    return f'"{value}"' if isinstance(value, str) else f"{value:.15g}"


def answer(label: str, **keys: object) -> Remedy:
    """A remedy with this button label, which sets the given keys of the study's `[data]` table."""
    return Remedy(label, {"data": keys})
