"""Runs long work on local cores or a Dask cluster, reports its progress, and lets it be stopped cleanly.

Nothing here changes a result. A step wraps slow work in `stage`, and passes independent items to `parallel_map`. The
command or the dashboard decides who is told of the progress (`watched_by`) and where the items run (`workers`).
"""

import operator
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from pkgutil import resolve_name
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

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


def _unwatched(_label: str) -> AbstractContextManager[Advance]:
    return nullcontext(lambda _share: None)


_watcher: ContextVar[Watcher] = ContextVar("watcher", default=_unwatched)
_mapper: ContextVar[_Mapper] = ContextVar("mapper", default=map)


@contextmanager
def _temporarily_set(variable: ContextVar[Item], value: Item) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watched_by(watcher: Watcher) -> AbstractContextManager[None]:
    """Inside this context, long work in this thread reports its progress to `watcher`."""
    return _temporarily_set(_watcher, watcher)


def stage(label: str) -> AbstractContextManager[Advance]:
    """Show the user this label while a slow step runs. The context gives a function for reporting the share done."""
    return _watcher.get()(label)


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


@contextmanager
def workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside this context, `parallel_map` uses `jobs` local cores, or the Dask cluster at the address `scheduler`.

    Linear algebra is limited to one thread. The matrices are too narrow to gain from more, and the last digits of a sum
    would depend on the number of threads.
    """
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1, "blas"))
        if scheduler:
            client = stack.enter_context(_connect(scheduler))
            _check_cluster(client, scheduler)
            on_cluster: _Mapper = partial(_map_on_cluster, client, scheduler)
            stack.enter_context(_temporarily_set(_mapper, on_cluster))
        elif jobs > 1:
            from joblib import parallel_config

            stack.enter_context(parallel_config("loky", n_jobs=jobs, inner_max_num_threads=1))
            stack.enter_context(_temporarily_set(_mapper, _map_on_local_cores))
        yield


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item], label: str) -> list[Result]:
    """Apply `function` to independent items, and return the results in the items' order. The user sees `label`."""
    results = []
    with stage(label) as advance:
        for result in _apply(function, items):
            results.append(result)
            advance(len(results) / len(items))
    return results


def _apply(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterable[Result]:
    if len(items) < 2:
        return map(function, items)
    return _mapper.get()(function, items)


def _map_on_local_cores(function: Callable[[Item], Result], items: Sequence[Item]) -> Iterable[Result]:
    from joblib import Parallel, delayed

    results: Iterable[Result] = Parallel(return_as="generator")(delayed(function)(item) for item in items)
    return results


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
        try:
            if future.status != "finished":
                future.exception(timeout=_POLL_SECONDS)
            # The result lies on a worker, which can still be lost before the result has arrived.
            return future.result(timeout=_WORKER_SECONDS)
        except TimeoutError:
            if future.status == "error":  # The work itself raised it.
                raise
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
