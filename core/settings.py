"""The base of every package's settings: frozen, validated, and plain about what it refuses."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .errors import InputError

_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
    "dict": "a table",
    "model": "a table",
}


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that suggests the closest known word. Empty if none is close.

    X18 is no slip for X10, but another column.
    """
    digits = re.findall(r"\d+", word)
    by_folded = {name.casefold(): name for name in known if not digits or re.findall(r"\d+", name) in ([], digits)}
    close = get_close_matches(word.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""


class Settings(BaseModel):
    """One table of the study file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            for key in given:
                if key not in cls.model_fields:
                    cure = nearest(str(key), cls.model_fields) or f" The keys are {', '.join(cls.model_fields)}."
                    raise ValueError(f'"{key}" is not a known key.{cure}')
        return given

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        """These settings, or an InputError about the first key that is wrong."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise InputError(_explain(error.errors()[0])) from None


def _explain(fault: Mapping[str, Any]) -> str:
    # Pydantic puts the members of a union, such as `float` or `literal[...]`, in the path too.
    keys = [key for key in fault["loc"] if isinstance(key, str) and "[" not in key and key not in _UNION_MEMBERS]
    where = ".".join(keys)
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
        return f"Under {where} in the study: {cause}" if where else cause
    if fault["type"] == "missing":
        return f"The study lacks {where}, which is required. Add it."
    expected = _EXPECTED.get(fault["type"].split("_")[0])
    rule = f"should be {expected}" if expected else str(fault["msg"]).partition(" ")[2].replace("'", '"')
    return f"In the study, {where} is {_as_written(fault['input'])}, but it {rule}. Correct it."


_UNION_MEMBERS = frozenset({"int", "float", "str", "bool", "date", "constrained-float", "constrained-int"})


def _as_written(value: object) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:60]}…"
