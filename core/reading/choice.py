"""Which of a file's tables is meant."""

from collections.abc import Sequence

from ..errors import InputError
from ..settings import nearest
from ..words import count, quoted
from .raw_table import name_key
from .settings import answer

_MOST_LISTED = 12


def choose_table(file: str, noun: str, names: Sequence[str], chosen: str | None) -> str:
    """The only table, or the chosen one of several. Without a choice it is a question."""
    if len(names) == 1:
        return names[0]
    if chosen is None:
        raise _question(f'"{file}" holds {count(len(names), noun)}.', names)
    return named_table(file, noun, names, chosen)


def named_table(file: str, noun: str, names: Sequence[str], chosen: str) -> str:
    if chosen in names:
        return chosen
    for name in names:
        if name_key(name) == name_key(chosen):
            return name
    raise _question(f'"{file}" has no {noun} "{chosen}".{nearest(chosen, names)}', names)


def _question(seen: str, names: Sequence[str]) -> InputError:
    known = quoted(names, "or", _MOST_LISTED)
    remedies = [answer(f'Read "{name}"', sheet=name) for name in names]
    return InputError(f"{seen} Choose {known}.", remedies, ("data.sheet",))
