"""The base class of all settings. It is frozen and validated, and reports invalid values in plain words."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .errors import InputError
from .words import shortened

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
    """A sentence such as ' Did you mean "sales"?' that suggests the closest known word, or "" if none is close.

    Names with different numbers are never suggested: X18 is another column than X10, and not a misspelling of it.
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
        """Validate `given` and return the settings. Raise `InputError` about the first key that is invalid."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise _input_error(error.errors()[0]) from None


def _input_error(fault: Mapping[str, Any]) -> InputError:
    """Turn one of pydantic's errors into an `InputError`.

    The key goes into `keys` and not into the message, because the value may have come from a control on a page.
    """
    # Pydantic puts the members of a union, such as `float` or `literal[...]`, in the path too.
    path = [key for key in fault["loc"] if isinstance(key, str) and "[" not in key and key not in _UNION_MEMBERS]
    if fault["type"] == "missing":
        return InputError(f"The study lacks {'.'.join(path)}, which is required. Add it.")
    if fault["type"] == "value_error":
        cause = fault["ctx"]["error"]
        message = str(cause)
        if isinstance(cause, InputError):
            path.extend(cause.keys)
            message = cause.message
        message = message[:1].upper() + message[1:]
    else:
        expected = _EXPECTED.get(fault["type"].split("_")[0])
        rule = f"should be {expected}" if expected else str(fault["msg"]).partition(" ")[2].replace("'", '"')
        message = f"The value {_as_written(fault['input'])} cannot be used: it {rule}."
    return InputError(message, keys=(".".join(path),) if path else ())


_UNION_MEMBERS = frozenset({"int", "float", "str", "bool", "date", "constrained-float", "constrained-int"})


def _as_written(value: object) -> str:
    return shortened(f'"{value}"' if isinstance(value, str) else str(value))
