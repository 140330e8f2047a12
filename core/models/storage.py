"""Writing a fitted model as plain JSON data, and reading it back from a file that nobody has vouched for.

A model is made of frozen dataclasses whose fields have the types below. Pydantic checks those types only when a model
is read, so building one during a fit costs nothing extra.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, GetPydanticSchema, PlainSerializer, TypeAdapter, ValidationError

from ..arrays import Floats, Ints
from ..errors import InputError
from ..words import shortened

Item = TypeVar("Item")

Number = Annotated[float, Field(strict=True, allow_inf_nan=False), PlainSerializer(float)]
Count = Annotated[int, Field(strict=True, ge=0, lt=2**31), PlainSerializer(int)]
_List = Annotated[list[Item], Field(fail_fast=True)]
_NumberOrWord = Number | Literal["inf", "-inf", "nan"]


def _stored_as(plain_type: Any, dtype: Any, write: Callable[[Any], Any] = np.ndarray.tolist) -> GetPydanticSchema:
    """Return the annotation of an array that is stored as lists of `plain_type`."""

    def read(lists: list[Any]) -> Any:
        try:
            return np.array(lists, dtype=dtype)
        except ValueError:
            raise ValueError("its rows differ in length") from None

    stored_type = Annotated[plain_type, AfterValidator(read), PlainSerializer(write)]
    return GetPydanticSchema(lambda _array_type, handler: handler(stored_type))


def _with_words(array: Floats) -> Any:
    """Return the array as lists, with "inf", "-inf" and "nan" for the numbers that JSON cannot hold."""
    cells = array.astype(object)
    not_finite = ~np.isfinite(array)
    cells[not_finite] = [str(value) for value in array[not_finite].tolist()]
    return cells.tolist()


FiniteVector = Annotated[Floats, _stored_as(_List[Number], np.float64)]
FiniteMatrix = Annotated[Floats, _stored_as(_List[_List[Number]], np.float64)]
Vector = Annotated[Floats, _stored_as(_List[_NumberOrWord], np.float64, _with_words)]
Matrix = Annotated[Floats, _stored_as(_List[_List[_NumberOrWord]], np.float64, _with_words)]
CountVector = Annotated[Ints, _stored_as(_List[Count], np.int64)]
CountMatrix = Annotated[Ints, _stored_as(_List[_List[Count]], np.int64)]


class Storable:
    """The base of a dataclass that can be written as JSON data and read back."""

    __pydantic_config__ = ConfigDict(extra="forbid")

    def to_dict(self) -> dict[str, Any]:
        """Return this object as dicts, lists, text and finite numbers, which `json.dumps` accepts."""
        data: dict[str, Any] = self._adapter().dump_python(self, mode="json")
        return data

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Rebuild an object from the result of `to_dict`. Raise `InputError` if the data are damaged in any way."""
        try:
            stored: Self = cls._adapter().validate_python(data)
        except ValidationError as error:
            fault = error.errors(include_url=False, include_input=False)[0]
            place = shortened(".".join(map(str, fault["loc"]))) or "its content"
            raise _damaged(f"{place} is not valid ({fault['msg'].removeprefix('Value error, ')})") from None
        stored.validate()
        return stored

    def validate(self) -> None:
        """Check with `require` what the fields' types cannot express, such as that the arrays' shapes agree.

        An object that holds other `Storable` objects must call their `validate` too.
        """

    @classmethod
    @cache
    def _adapter(cls) -> TypeAdapter[Any]:
        return TypeAdapter(cls)


def require(condition: bool | np.bool_, fault: str) -> None:
    """Raise `InputError` about a stored model unless `condition` holds. `fault` says what is wrong otherwise."""
    if not condition:
        raise _damaged(fault)


def _damaged(fault: str) -> InputError:
    return InputError(f"The model is damaged or was edited: {fault}. Use an unchanged copy, or fit the model again.")
