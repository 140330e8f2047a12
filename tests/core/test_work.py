import io
import os
import pickle
import signal
import socket
import threading
import time
from collections import Counter
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from core.errors import InputError
from core.report.pack import pack
from core.study.cache import Cache
from core.study.sample_study import sample_files, sample_study
from core.topics.analysis import Analysis
from core.work import cached_property, one_blas_thread, parallel_map, side_by_side, stage, watched_by, workers


def tables():
    """Windows of a series model, walk-forward refits and resamples: every kind of independent work."""
    models = [{"kind": "merton_iterative"}, {"kind": "hazard", "covariates": ["tl_ta", "ni_ta"]}]
    study = sample_study().edit({"models": models, "methods": ["lending"], "verdict": None})
    return Analysis(sample_files(), study).tables()


@pytest.fixture(scope="module")
def serial():
    with workers():
        return tables()


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        yield cluster


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name, table in expected.items():
        pd.testing.assert_frame_equal(found[name], table, check_exact=True)


def test_two_local_cores_give_the_same_tables_as_one(serial):
    with workers(jobs=2):
        assert threading.get_ident() not in parallel_map(lambda _: threading.get_ident(), range(4), "Asking")
        assert_same(tables(), serial)


def test_one_thread_and_several_give_byte_identical_packs():
    def files(jobs):
        study = sample_study().edit({"methods": None})
        with workers(jobs):
            writers = pack(Analysis(sample_files(), study))
        contents = {name: io.BytesIO() for name in writers}
        for name, write in writers.items():
            write(contents[name])
        return {name: content.getvalue() for name, content in contents.items()}

    one, several = files(1), files(6)
    assert {"report.html", "results.xlsx", "committee.pptx", "tables/portfolio_loss.csv"} <= one.keys()
    assert list(several) == list(one)
    assert [name for name in one if several[name] != one[name]] == []


def all_at_once(function, threads=4):
    """The results of calling `function` in several threads that start together."""
    start = threading.Barrier(threads)

    def call(position):
        start.wait(timeout=60)
        return function(position)

    with workers(threads):
        return side_by_side(call, range(threads))


class Slow:
    def __init__(self):
        self.calls = 0

    def compute(self):
        self.calls += 1
        time.sleep(0.05)
        return [self.calls]

    value = cached_property(compute)


def test_the_cache_computes_a_step_once_however_many_threads_ask():
    cache, slow = Cache(), Slow()
    results = all_at_once(lambda _: cache.call(Slow.compute, slow))
    assert slow.calls == 1
    assert all(result is results[0] for result in results)


def test_a_cached_property_is_computed_once_and_its_object_can_still_be_pickled():
    slow = Slow()
    assert all_at_once(lambda _: slow.value) == [[1]] * 4
    assert pickle.loads(pickle.dumps(slow)).value == [1]


def test_two_objects_compute_the_same_cached_property_at_the_same_time():
    both_inside = threading.Barrier(2)

    class Meeting:
        @cached_property
        def place(self):
            return both_inside.wait(timeout=60)

    assert sorted(all_at_once(lambda _: Meeting().place, threads=2)) == [0, 1]


def test_items_can_have_items_of_their_own_although_every_thread_is_busy():
    def row(tens):
        return side_by_side(lambda units: 10 * tens + units, range(10))

    with workers(2):
        assert np.ravel(side_by_side(row, range(10))).tolist() == list(range(100))


def test_the_first_items_error_is_raised_although_a_later_one_fails_sooner():
    later_has_failed = threading.Event()

    def fail(position):
        if position == 0:
            later_has_failed.wait(timeout=60)
        later_has_failed.set()
        raise InputError(f"Item {position}")

    with workers(2), pytest.raises(InputError, match="Item 0"):
        side_by_side(fail, range(2))


def test_one_job_uses_no_other_thread():
    with workers(1):
        assert set(side_by_side(lambda _: threading.get_ident(), range(4))) == {threading.get_ident()}


def test_threads_report_their_progress_and_share_numpys_error_state():
    shares = Counter()

    @contextmanager
    def watcher(label):
        yield lambda share: shares.update([(label, share)])

    def work(label):
        return parallel_map(lambda _: np.geterr()["divide"], range(2), label)

    with watched_by(watcher), workers(2), np.errstate(divide="raise"):
        assert side_by_side(work, "ab") == [["raise", "raise"]] * 2
    assert shares == Counter([("a", 0.5), ("a", 1), ("b", 0.5), ("b", 1)])


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send a signal to one thread.")
def test_ctrl_c_stops_every_thread_at_its_next_stage():
    running = threading.Barrier(2)
    finished = []

    def work(position):
        running.wait(timeout=60)
        if position == 0:
            time.sleep(0.1)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        for _ in range(6000):
            with stage("Working"):
                time.sleep(0.01)
        finished.append(position)

    before = set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), workers(2):
            side_by_side(work, range(4))
    finally:
        signal.signal(signal.SIGINT, handler)
    assert finished == []
    assert not [thread for thread in set(threading.enumerate()) - before if thread.name.startswith("defaultlab")]


def test_linear_algebra_stays_on_one_thread_until_the_last_user_has_left():
    def blas_threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    limit = type(one_blas_thread)()
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        limit.__enter__()
        limit.__enter__()
        limit.__exit__()
        assert blas_threads() <= {1}
        limit.__exit__()
        assert blas_threads() == before


def test_a_users_code_runs_in_other_processes():
    with workers(jobs=2):
        assert os.getpid() not in parallel_map(lambda _: os.getpid(), range(4), "Asking", isolated=True)


def test_a_cluster_gives_the_same_tables(serial, cluster):
    with workers(scheduler=cluster.scheduler_address):
        assert os.getpid() not in parallel_map(lambda _: os.getpid(), range(4), "Asking")
        assert_same(tables(), serial)


def test_a_worker_lost_halfway_changes_no_result(serial, cluster, tmp_path, monkeypatch):
    import core.work

    mark, apply = tmp_path / "lost", core.work._apply

    def dies_once(function, middle, numbered):
        if numbered[0] == middle > 2 and not mark.exists():
            mark.touch()
            os._exit(1)
        return function(numbered[1])

    def apply_with_a_death(function, items, isolated):
        return apply(partial(dies_once, function, len(items) // 2), list(enumerate(items)), isolated)

    monkeypatch.setattr(core.work, "_apply", apply_with_a_death)
    with workers(scheduler=cluster.scheduler_address):
        assert_same(tables(), serial)
    assert mark.exists()


@pytest.mark.parametrize(("name", "value"), [("VERSION", "0.0.0"), ("__package__", "not_installed")])
def test_a_cluster_without_this_version_is_refused(cluster, monkeypatch, name, value):
    monkeypatch.setattr(f"core.work.{name}", value)
    with pytest.raises(InputError, match="does not have this defaultlab"), workers(scheduler=cluster.scheduler_address):
        pass


def test_a_cluster_without_workers_is_refused(monkeypatch):
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        monkeypatch.setattr("core.work._WORKER_SECONDS", 0.5)
        with pytest.raises(InputError, match="no free worker"), workers(scheduler=empty.scheduler_address):
            pass


@pytest.fixture
def lone_worker(monkeypatch):
    """A cluster with one worker, which is not restarted if it dies."""
    import dask
    from distributed import LocalCluster

    monkeypatch.setattr("core.work._POLL_SECONDS", 0.1)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False, "protocol": "tcp://"}
    cluster = LocalCluster(n_workers=1, threads_per_worker=1, **options)
    yield cluster
    # Closing would otherwise wait half a minute for a scheduler that the test has stopped.
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        cluster.close()


def when_a_task_has_started(mark, action):
    """Run `action` in a thread, as soon as a task has made the file `mark`."""

    def wait_and_act():
        while not mark.exists():
            time.sleep(0.01)
        action()

    threading.Thread(target=wait_and_act, daemon=True).start()


@pytest.mark.parametrize(("lost", "message"), [("worker", "lost its last worker"), ("scheduler", "was lost")])
def test_a_run_ends_with_a_message_when_its_cluster_goes_away(lone_worker, tmp_path, monkeypatch, lost, message):
    mark = tmp_path / "started"
    losses = {
        "worker": lambda: lone_worker.scale(0),
        "scheduler": lambda: lone_worker.sync(lone_worker.scheduler.close),
    }
    when_a_task_has_started(mark, losses[lost])
    with workers(scheduler=lone_worker.scheduler_address):
        monkeypatch.setattr("core.work._WORKER_SECONDS", 0.5)
        with pytest.raises(InputError, match=message):
            parallel_map(lambda _: (mark.touch(), time.sleep(0.2)), range(200), "Sleeping")


def test_a_run_goes_on_if_a_new_worker_joins_after_the_last_has_gone(lone_worker):
    with workers(scheduler=lone_worker.scheduler_address):
        lone_worker.scale(0)
        while lone_worker.scheduler.workers:
            time.sleep(0.01)
        threading.Timer(0.5, lone_worker.scale, [1]).start()
        assert parallel_map(sum, [(1, 2), [3, 4]], "Adding") == [3, 7]


def test_an_error_in_a_task_reaches_the_caller_as_itself(lone_worker):
    with workers(scheduler=lone_worker.scheduler_address), pytest.raises(ZeroDivisionError):
        parallel_map(lambda number: 1 / number, [1, 0], "Dividing")


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("core.work._CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler"), workers(scheduler=address):
            pass
