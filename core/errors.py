"""The three ways in which `core` reports a problem: `InputError`, `Finding` and `NotApplicable`.

A message is in plain words, without the study file's syntax. The study keys that would fix the problem, such as
`outcome.flag`, are given separately in `keys`: the command prints them, and a page names the controls that set them.

A finding, and the reason why a step cannot run, each come in two parts. The statement says what was seen and why it
matters, and is for every reader. The `advice` says what to try, and is for the analyst alone. The pages and the command
show the `message`, which is both. The deck and the report show only the statement.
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
    statement: str
    """What was seen and why it matters, with no instruction."""
    serious: bool = False
    remedies: tuple[Remedy, ...] = ()
    keys: tuple[str, ...] = ()
    brief: str = ""
    """A one-sentence version of the message. Findings that have one and concern few rows are combined into one note."""
    advice: str = ""
    """What the analyst should try. The deck and the report leave it out."""

    @property
    def message(self) -> str:
        """The statement followed by the advice, as the analyst reads them."""
        return with_advice(self.statement, self.advice)


class NotApplicable(Exception):
    """Raised by a step that cannot run on these data. Its table or section is left out, and the rest goes on."""

    def __init__(
        self, reason: str, remedies: Iterable[Remedy] = (), keys: tuple[str, ...] = (), advice: str = ""
    ) -> None:
        """`reason` is the statement for every reader, and `advice` is what the analyst should try."""
        super().__init__(with_advice(reason, advice))
        self.reason = reason
        self.advice = advice
        self.remedies = tuple(remedies)
        self.keys = keys

    @property
    def message(self) -> str:
        """The reason followed by the advice, as the analyst reads them."""
        return with_advice(self.reason, self.advice)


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


def with_advice(statement: str, advice: str) -> str:
    """A statement followed by its advice, which may be empty."""
    return f"{statement} {advice}" if advice else statement


def with_keys(message: str, keys: Sequence[str]) -> str:
    """The message, followed by the study keys that would fix the problem, for a user who edits the study file."""
    return f"{message} (In the study: {', '.join(keys)}.)" if keys else message
