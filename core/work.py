"""Runs long work in threads or on a Dask cluster, reports its progress, and lets it be stopped cleanly.

Nothing here changes a result. A step wraps slow work in `stage`, and passes independent items to `side_by_side` or
`parallel_map`. Whatever it keeps on an object that other steps share goes through `cached_property` or `compute_once`.
The command or the dashboard decides who is told of the progress (`watched_by`) and where the items run (`workers`).
"""

import functools
import operator
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakValueDictionary

from threadpoolctl import ThreadpoolController

from .errors import InputError
from .version import VERSION

Item = TypeVar("Item")
Result = TypeVar("Result")

Advance = Callable[[float], None]
"""A function that is called with the share of a task that is done, from 0 to 1."""
Watcher = Callable[[str], AbstractContextManager[Advance]]
"""A function that takes a task's label, and returns a context that shows the task's progress while it is open."""
_Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""A function like the built-in `map`, which may apply its function in other processes."""

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60
"""How long to wait for a cluster that has no worker, at the start of a run or during it."""
_POLL_SECONDS = 1.0
_TERMINATION_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stopped(BaseException):
    """Ends work whose result is no longer wanted. Like `KeyboardInterrupt`, it passes every `except Exception`."""


@dataclass(frozen=True)
class _Threads:
    """The threads of one `workers` context."""

    executor: ThreadPoolExecutor
    count: int
    caller: threading.Thread
    """The thread that opened the context. It only waits for the others, so that it sees Ctrl-C at once."""
    stopping: threading.Event = field(default_factory=threading.Event)


def _unwatched(_label: str) -> AbstractContextManager[Advance]:
    return nullcontext(lambda _share: None)


_watcher: ContextVar[Watcher] = ContextVar("watcher", default=_unwatched)
_threads: ContextVar[_Threads | None] = ContextVar("threads", default=None)
_cluster: ContextVar[_Mapper | None] = ContextVar("cluster", default=None)

_locks: WeakValueDictionary[Hashable, AbstractContextManager[Any]] = WeakValueDictionary()
"""A lock for each value that is being computed. They are kept here, because an object with a lock cannot be pickled."""
_locks_guard = threading.Lock()

heavy_import = threading.RLock()
"""Held for a late import of SciPy or of a library built on it. Its packages import each other, so two threads that
start from different ones can be handed a module that is only half loaded.
"""


def lock_for(owner: object, key: Hashable) -> AbstractContextManager[Any]:
    """The lock that a thread holds while it computes the value that `owner` keeps under `key`.

    Each value has its own lock, and no value depends on itself, so two threads can never wait for each other.
    """
    with _locks_guard:
        return _locks.setdefault((id(owner), key), threading.RLock())


def compute_once(store: dict[Any, Any], key: Hashable, compute: Callable[[], Result]) -> Result:
    """Return `store[key]`, and compute it if it is absent. A second thread that asks waits for the first."""
    if key not in store:
        with lock_for(store, key):
            if key not in store:
                store[key] = compute()
    result: Result = store[key]
    return result


if TYPE_CHECKING:
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """A cached property that is computed once for each object, however many threads ask for it.

        The standard one makes all objects of a class share one lock in Python 3.11, and has no lock from 3.12.
        """

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return compute_once(vars(instance), self.attrname, partial(self.func, instance))


@contextmanager
def _temporarily_set(variable: ContextVar[Item], value: Item) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watched_by(watcher: Watcher) -> AbstractContextManager[None]:
    """Inside this context, long work reports its progress to `watcher`."""
    return _temporarily_set(_watcher, watcher)


def stage(label: str) -> AbstractContextManager[Advance]:
    """Show the user this label while a slow step runs. The context gives a function for reporting the share done."""
    _stop_if_asked()
    return _watcher.get()(label)


def _stop_if_asked() -> None:
    threads = _threads.get()
    if threads and threads.stopping.is_set():
        raise Stopped


@contextmanager
def exit_cleanly_on_signals() -> Iterator[None]:
    """Inside this context, SIGTERM and SIGHUP raise `SystemExit`, so that `finally` blocks run before the process ends.

    A signal that the program already handles, or ignores as it does under `nohup`, is left alone.
    """
    taken = []
    if threading.current_thread() is threading.main_thread():  # Python lets no other thread set a handler.
        taken = [number for number in _TERMINATION_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]

    def exit_once(received: int, _frame: object) -> None:
        # A closing terminal often sends a second SIGHUP, which must not interrupt the cleaning up.
        for number in taken:
            signal.signal(number, signal.SIG_IGN)
        raise SystemExit(128 + received)

    try:
        for number in taken:
            signal.signal(number, exit_once)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


class _BlasLimit:
    """A context that limits linear algebra to one thread.

    The matrices are too narrow to gain from more, and the last digits of a sum would depend on the number of threads.
    The limit applies to the whole process, so it is lifted only when the last thread has left the context.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limits = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            # An import can have loaded another library since the first thread entered.
            libraries = ThreadpoolController().select(user_api="blas")
            if any(library["num_threads"] != 1 for library in libraries.info()):
                self._limits.enter_context(libraries.limit(limits=1))
            self._users += 1

    def __exit__(self, *_error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.close()


one_blas_thread = _BlasLimit()


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def workers(jobs: int | None = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside this context, independent work runs in `jobs` threads, or in one for each core if `jobs` is None.

    With the address of a `scheduler`, the items of `parallel_map` go to that Dask cluster. No thread outlives the
    context: after an error or Ctrl-C, each one stops at the start of its next stage or item.
    """
    count = jobs or available_cores()
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread)
        if scheduler:
            client = stack.enter_context(_connect(scheduler))
            _check_cluster(client, scheduler)
            on_cluster: _Mapper = partial(_map_on_cluster, client, scheduler)
            stack.enter_context(_temporarily_set(_cluster, on_cluster))
        if count > 1:
            # Libraries save and restore the process's warning filters, which can leave a wrong one if threads overlap.
            stack.enter_context(warnings.catch_warnings())
            executor = stack.enter_context(ThreadPoolExecutor(count, "defaultlab"))
            threads = _Threads(executor, count, threading.current_thread())
            stack.callback(threads.stopping.set)
            stack.enter_context(_temporarily_set(_threads, threads))
        yield


def side_by_side(function: Callable[[Item], Result], items: Iterable[Item], label: str | None = None) -> list[Result]:
    """Apply `function` to independent items in the threads of `workers`, and return the results in the items' order.

    If several items raise an error, that of the first is raised, as it would be in one thread. With a `label`, the user
    sees the progress.
    """
    items = list(items)
    results = _map_in_threads(function, items)
    if label is None:
        return list(results)
    return _collect(results, len(items), label)


def parallel_map(
    function: Callable[[Item], Result], items: Sequence[Item], label: str, isolated: bool = False
) -> list[Result]:
    """Like `side_by_side`, for long work that can be pickled. The user sees `label`, and a cluster may do the work.

    Set `isolated` if `function` runs a user's code, which may not be safe in threads. It then runs in processes.
    """
    return _collect(_apply(function, items, isolated), len(items), label)


def _collect(results: Iterable[Result], count: int, label: str) -> list[Result]:
    collected = []
    with stage(label) as advance:
        for result in results:
            collected.append(result)
            advance(len(collected) / count)
            _stop_if_asked()
    return collected


def _apply(function: Callable[[Item], Result], items: Sequence[Item], isolated: bool) -> Iterable[Result]:
    if len(items) < 2:
        return map(function, items)
    cluster = _cluster.get()
    if cluster:
        return cluster(function, items)
    threads = _threads.get()
    if threads and isolated:
        return _map_in_processes(function, items, threads.count)
    return _map_in_threads(function, items)


def _map_in_threads(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Yield the results in the items' order. `function` may map items of its own. No item runs after this has ended."""
    threads = _threads.get()
    if threads is None:
        yield from map(function, items)
        return
    calls = [partial(function, item) for item in items]

    def run(position: int) -> Result:
        _stop_if_asked()
        return calls[position]()

    # A copy of the context carries the watcher, the workers and NumPy's error state into the other thread.
    futures = [threads.executor.submit(copy_context().run, run, position) for position in range(len(calls))]
    try:
        if threading.current_thread() is threads.caller:
            yield from (future.result() for future in futures)
        else:
            yield from _helping_with(futures, run)
    except (KeyboardInterrupt, SystemExit):
        threads.stopping.set()
        raise
    finally:
        wait([future for future in futures if not future.cancel()])
        # A cancelled item stays in the executor's queue for a while, and must not keep its arrays alive.
        calls.clear()


def _helping_with(futures: list[Future[Result]], run: Callable[[int], Result]) -> Iterator[Result]:
    """Yield the futures' results in order, and call `run` in this thread for each position that has not started.

    One of the executor's own threads must not wait for such an item, because no other thread may be free to start it.
    """
    yielded = 0
    for position, future in enumerate(futures):
        if future.cancel():
            futures[position] = _run_here(run, position)
        while yielded <= position and futures[yielded].done():
            yield futures[yielded].result()
            yielded += 1
    yield from (future.result() for future in futures[yielded:])


def _run_here(function: Callable[[Item], Result], item: Item) -> Future[Result]:
    """Call `function` in this thread, and return a finished future with its result or its error."""
    future: Future[Result] = Future()
    try:
        future.set_result(function(item))
    except Exception as error:
        future.set_exception(error)
    return future


def _map_in_processes(function: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> Iterable[Result]:
    from joblib import Parallel, delayed, parallel_config

    with parallel_config("loky", n_jobs=jobs, inner_max_num_threads=1):
        yield from Parallel(return_as="generator")(delayed(function)(item) for item in items)


def _connect(address: str) -> Any:
    """Return a Dask client for the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed. Install defaultlab's cluster extra, or run: "
            'pip install "dask[distributed]"'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(
            f'No Dask scheduler answers at "{address}". Check the address and that the scheduler is running, '
            "or leave out --scheduler to run on this machine."
        ) from None


def _check_cluster(client: Any, address: str) -> None:
    """Raise `InputError` unless the cluster has a worker, and this version of defaultlab on every machine.

    Dask waits for ever on work that its scheduler cannot import, and another version could change a result.
    """
    version = f"{__package__}.version:VERSION"
    try:
        found = {client.run_on_scheduler(resolve_name, version)}
        client.submit(resolve_name, version).result(timeout=_WORKER_SECONDS)
        found |= set(client.run(resolve_name, version).values())
    except ImportError:
        found = set()
    except TimeoutError:
        raise InputError(f'The Dask cluster at "{address}" has no free worker. Start one, and try again.') from None
    if found != {VERSION}:
        raise InputError(
            f'The Dask cluster at "{address}" does not have this defaultlab, so it cannot do the work. Install version '
            f"{VERSION} for its scheduler and every worker, in the same way as here: all editable, or none."
        )


def _map_on_cluster(
    client: Any, address: str, function: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[Result]:
    """Yield the results in the items' order. Raise `InputError` if the cluster can no longer compute them.

    joblib's Dask backend is not used, because it gives no way to stop waiting when the last worker has gone.
    """
    import dask
    from distributed import KilledWorker

    cure = "or leave out --scheduler to run on this machine."
    try:
        _require_scheduler(client)
        # Dask would look inside an item that is a list or a tuple, so each item travels inside its own call.
        calls = [partial(function, item) for item in items]
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            futures = client.map(operator.call, calls, pure=False)
        for future in futures:
            yield _wait_for_result(client, address, future)
    except KilledWorker:
        raise InputError(
            f'Workers of the Dask cluster at "{address}" died again and again on the same piece of work, probably for '
            f"lack of memory. Give them more, {cure}"
        ) from None
    except (CancelledError, OSError):
        raise InputError(
            f'The connection to the Dask cluster at "{address}" was lost during the run. Check that its scheduler is '
            f"running and try again, {cure}"
        ) from None


def _wait_for_result(client: Any, address: str, future: Any) -> Any:
    """Wait for as long as the cluster has a worker, and for `_WORKER_SECONDS` after its last one has gone."""
    worker_last_seen = time.monotonic()
    while True:
        _stop_if_asked()
        try:
            if future.status != "finished":
                future.exception(timeout=_POLL_SECONDS)
            # The result lies on a worker, which can still be lost before the result has arrived.
            return future.result(timeout=_WORKER_SECONDS)
        except TimeoutError:
            # The work may have raised this itself. It may also have failed otherwise just after the wait ran out.
            if future.status == "error":
                raise future.exception() from None
        _require_scheduler(client)
        if client.nthreads():
            worker_last_seen = time.monotonic()
        elif time.monotonic() - worker_last_seen > _WORKER_SECONDS:
            raise InputError(
                f'The Dask cluster at "{address}" lost its last worker during the run, and no other has joined in '
                f"{_WORKER_SECONDS} seconds. Start a worker and try again, or leave out --scheduler to run on this "
                "machine."
            )


def _require_scheduler(client: Any) -> None:
    if client.status != "running":
        raise ConnectionError
