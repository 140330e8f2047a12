"""The cache of one visitor's computed results."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from functools import partial
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from ..errors import InputError, NotApplicable
from ..settings import Settings
from ..work import lock_for, stage

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NOT_CACHED = object()

MAX_ENTRIES = 600
MAX_BYTES = 1_500_000_000


class Cache:
    """Memoises pure functions by their arguments, including any `InputError` or `NotApplicable` that they raise.

    Settings and plain values are compared by value. Anything else, such as a panel, is compared by identity. That is
    safe because such objects are frozen and come from this cache, so the same file and settings give the very same
    object. No data is ever hashed or sampled. A thread that asks for a step that another is computing waits for it.
    """

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, Any] = OrderedDict()
        self._in_use: set[Hashable] = set()
        self._grown = False
        self._lock = threading.Lock()

    def call(self, function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = (function, _key(args), _key(kwargs))
        result = self._recall(key)
        if result is _NOT_CACHED:
            with stage("Computing"), lock_for(self, key):
                result = self._recall(key)
                if result is _NOT_CACHED:
                    result = self._compute(key, partial(function, *args, **kwargs))
        if isinstance(result, InputError | NotApplicable):
            raise copy(result)
        return result  # type: ignore[no-any-return]

    def _recall(self, key: Hashable) -> Any:
        """Return the entry and mark it as just used, or return `_NOT_CACHED`."""
        with self._lock:
            if key not in self._entries:
                return _NOT_CACHED
            self._entries.move_to_end(key)
            self._in_use.add(key)
            return self._entries[key]

    def _compute(self, key: Hashable, step: Callable[[], object]) -> Any:
        try:
            result = step()
        except (InputError, NotApplicable) as error:
            result = copy(error)
        with self._lock:
            self._entries[key] = result
            self._in_use.add(key)
            self._grown = True
        return result

    def copy(self) -> "Cache":
        """Return an independent cache that starts with the same entries."""
        other = Cache()
        with self._lock:
            other._entries = self._entries.copy()
        return other

    def of_files(self, files: Iterable[object]) -> "Cache":
        """Return a new cache with only the entries whose first argument is one of these files."""
        other = Cache()
        read = set(map(_key, files))
        with self._lock:
            entries: list[tuple[Any, Any]] = list(self._entries.items())
        other._entries.update((key, result) for key, result in entries if read.intersection(key[1][:1]))
        return other

    def trim(self, max_bytes: int = MAX_BYTES) -> None:
        """Evict the least recently used entries beyond `max_bytes` or `MAX_ENTRIES`, except those used since the last
        trim.
        """
        with self._lock:
            if self._grown:
                seen: set[int] = set()
                total = 0
                for position, key in enumerate(list(reversed(self._entries))):
                    total += _size(self._entries[key], seen)
                    if (total > max_bytes or position >= MAX_ENTRIES) and key not in self._in_use:
                        del self._entries[key]
            self._in_use = set()
            self._grown = False


class _Identity:
    """A key that compares an object by identity, through a weak reference that does not keep it alive."""

    def __init__(self, target: object) -> None:
        self._target = weakref.ref(target)
        self._id = id(target)

    def __hash__(self) -> int:
        return self._id

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, _Identity) and self._target() is other._target() is not None)


def _key(value: Any) -> Hashable:
    if isinstance(value, Settings):
        return type(value), repr(value)
    if isinstance(value, NotApplicable):
        return NotApplicable, value.message
    if isinstance(value, tuple | list):
        return tuple(map(_key, value))
    if isinstance(value, Mapping):
        return tuple((name, _key(item)) for name, item in value.items())
    if value is None or isinstance(value, str | int | float | frozenset):
        return value
    return _Identity(value)


def _size(value: Any, seen: set[int]) -> int:
    """Estimate the bytes of the arrays inside `value`, skipping objects whose ids are in `seen`."""
    if id(value) in seen or value is None or isinstance(value, str | int | float | type | Settings):
        return 0
    seen.add(id(value))
    if isinstance(value, pd.DataFrame):
        return int(value.size) * 8
    if isinstance(value, bytes):
        return len(value)
    if isinstance(getattr(value, "nbytes", None), int):
        return int(value.nbytes)
    return sum(_size(part, seen) for part in _parts(value))


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, Mapping):
        return list(value.values())
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, partial):
        return value.args
    return list(getattr(value, "__dict__", {}).values())
