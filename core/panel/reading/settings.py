"""The analyst's answers to what a file leaves open."""

from typing import Literal

from pydantic import field_validator

from ...errors import Remedy
from ...settings import Settings

Mark = Literal[".", ","]


class ReadSettings(Settings):
    """The keys of the study's `[data]` table that govern reading. A key left out is worked out from the file."""

    sheet: str | None = None
    missing_values: tuple[float | str, ...] = ()
    decimal: Mark | None = None
    day_first: bool | None = None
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
        shown = f'"{value}"' if isinstance(value, str) else f"{value:.15g}"
        return answer(f"Treat {shown} as missing", missing_values=[*self.missing_values, value])


def answer(label: str, **keys: object) -> Remedy:
    """A remedy that sets keys of the `[data]` table."""
    return Remedy(label, {"data": keys})
