"""The three ways in which `core` says that something is amiss: an error, a finding, and a test that cannot run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Remedy:
    """A cure that one click applies: `changes` is merged into the study, and None removes a key."""

    label: str
    changes: Mapping[str, Any]


class InputError(ValueError):
    """A file or a study that cannot be used. The message names the cause and the cure."""

    def __init__(self, message: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.remedies = tuple(remedies)


@dataclass(frozen=True)
class Finding:
    """Something about the data that the analyst should know. A serious one could overturn the verdict."""

    check: str
    column: str | None
    rows: int
    message: str
    serious: bool = False
    remedies: tuple[Remedy, ...] = ()


@dataclass(frozen=True)
class NotApplicable:
    """The result of a test that cannot run on these data. The rest of the study goes on."""

    reason: str
    remedies: tuple[Remedy, ...] = ()
