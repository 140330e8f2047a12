"""The three ways in which `core` reports a problem: `InputError`, `Finding` and `NotApplicable`.

A message is in plain words, without the study file's syntax. The study keys that would fix the problem, such as
`outcome.flag`, are given separately in `keys`: the command prints them, and a page names the controls that set them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Remedy:
    """A fix that a page offers as a button. `changes` is merged into the study, where None removes a key."""

    label: str
    changes: Mapping[str, Any]


class InputError(ValueError):
    """Raised for a file or a study that cannot be used. The message names the cause and how to fix it."""

    def __init__(self, message: str, remedies: Iterable[Remedy] = (), keys: tuple[str, ...] = ()) -> None:
        super().__init__(with_keys(message, keys))
        self.message = message
        self.remedies = tuple(remedies)
        self.keys = keys


@dataclass(frozen=True)
class Finding:
    """A warning about the data that does not stop the study. A serious one could overturn the verdict."""

    check: str
    """The name of the check that raised it, such as "leak"."""
    column: str | None
    rows: int
    """The number of rows, firms or events that it concerns."""
    message: str
    serious: bool = False
    remedies: tuple[Remedy, ...] = ()
    keys: tuple[str, ...] = ()
    brief: str = ""
    """A one-sentence version of the message. Findings that have one and concern few rows are combined into one note."""


class NotApplicable(Exception):
    """Raised by a step that cannot run on these data. Its table or section is left out, and the rest goes on."""

    def __init__(self, reason: str, remedies: Iterable[Remedy] = (), keys: tuple[str, ...] = ()) -> None:
        super().__init__(reason)
        self.reason = reason
        self.remedies = tuple(remedies)
        self.keys = keys


def attempt(
    step: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | NotApplicable:
    """Call `step` and return its result. If it raises `NotApplicable`, return that exception instead."""
    try:
        return step(*args, **kwargs)
    except NotApplicable as reason:
        # A copy has no traceback, which would keep the step's arrays alive.
        return copy(reason)


def applicable(step: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Call `step` on each item and return the results, skipping the items for which it raises `NotApplicable`.

    If it raises for every item, the first exception is raised again.
    """
    results, reasons = [], []
    for item in items:
        try:
            results.append(step(item))
        except NotApplicable as reason:
            reasons.append(copy(reason))
    if reasons and not results:
        raise reasons[0]
    return results


def with_keys(message: str, keys: Sequence[str]) -> str:
    """The message, followed by the study keys that would fix the problem, for a user who edits the study file."""
    return f"{message} (In the study: {', '.join(keys)}.)" if keys else message
